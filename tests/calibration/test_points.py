"""Tables of points as laboratories head them and lay them out."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hoistlab.calibration.points import calibrate_table
from hoistlab.daq import InputError
from logger_files import old_workbook, workbook


def calibrated(tmp_path, text, encoding="utf-8"):
    (tmp_path / "p.csv").write_text(text, encoding)
    return calibrate_table(tmp_path / "p.csv", 1)


@pytest.mark.parametrize(
    ("load", "reading", "encoding"),
    [
        ("F [kN]", "U [mV/V]", "ascii"),
        ("kN", "mV/V", "ascii"),
        ("Applied force (kN)", "Load cell output (mV/V)", "ascii"),
        ("Reference [kN]", "Force [kN]", "ascii"),
        ("Force [kN]", "Deflection [mm]", "ascii"),
        ("Obciążenie [kN]", "Wskazanie", "cp1250"),
        ("Prüfkraft in kN", "Anzeige", "cp1252"),
        ("Нагрузка, кН", "Показание, мВ/В", "cp1251"),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_headings_are_told_apart_by_their_units_or_names(tmp_path, load, reading, encoding, order):
    rows = [(load, reading), ("0", "0,5"), ("1,5", "2"), ("3", "3,5")]
    found = calibrated(tmp_path, "".join(";".join(row[::order]) + "\n" for row in rows), encoding)
    assert (found.coefficients, found.load_unit) == (pytest.approx((0.5, 0.001)), "N")


POINTS = [[0, 0.1, 0.1], [10, 0.6, 0.62], [20, 1.1, None]]
IN_ORDER = ((0, 10_000, 20_000, 10_000, 0), (0.1, 0.6, 1.1, 0.62, 0.1))


@pytest.mark.parametrize(
    "names",
    [
        ["Load [kN]", "Up [V]", "Down [V]"],
        ["Siła [kN]", "Rosnąco", "Malejąco"],
        ["Last [kN]", "Belastung [V]", "Entlastung [V]"],
        ["Нагрузка, кН", "Прямой ход", "Обратный ход"],
        ["F [kN]", "U ↑ [V]", "U ↓ [V]"],
    ],
)
def test_columns_for_up_and_down_give_the_hysteresis(tmp_path, names):
    rows = [names, *POINTS]
    text = "".join(";".join("" if c is None else str(c) for c in row) + "\n" for row in rows)
    found = calibrated(tmp_path, text)
    assert (found.loads, found.readings) == IN_ORDER
    assert found.hysteresis == pytest.approx(0.02)


def test_the_way_down_may_have_its_own_loads(tmp_path):
    head = "Load up [kN],Output [V],Load down [kN],Output [V]\n"
    found = calibrated(tmp_path, head + "0,0.1,10,0.62\n10,0.6,0,0.1\n20,1.1,,\n")
    assert (found.loads, found.readings) == IN_ORDER


@pytest.mark.parametrize("write", [workbook, old_workbook])
def test_a_certificate_in_a_workbook_gives_only_its_points(tmp_path, write):
    names = ["No.", "Force [kN]", "Up [V]", "Down [V]", "Mean [V]", "Error [%]", "Temp. [°C]"]
    rows = [[n, *point, 0.5, 0.1, 20] for n, point in enumerate(POINTS, 1)]
    sheet = [["Certificate 17"], [], names, *rows, ["Total", 30, 1.8, 0.72], [], ["Signed", "AB"]]
    found = calibrate_table(write(tmp_path / "p", [["Notes"]], sheet), 1)
    assert (found.loads, found.readings, found.reading_unit) == (*IN_ORDER, "V")


def test_of_two_sheets_of_points_neither_is_chosen(tmp_path):
    sheet = [["load", "reading"], [0, 0], [1, 1], [2, 2]]
    with pytest.raises(InputError, match="points in the sheets"):
        calibrate_table(workbook(tmp_path / "p.xlsx", sheet, sheet), 1)


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ("a,b,c", "do not tell"),
        ("F [kN],Ring [V],Lever [V]", "do not tell"),
        ("Mass [kg],Force [kN],U [V]", "do not tell"),
        ("Time [s],Force [kN],Temperature [°C]", "do not tell"),
        ("F [kN],Up [V],Down [mV]", "different units"),
    ],
)
def test_headings_that_leave_a_doubt_are_refused(tmp_path, names, cause):
    with pytest.raises(InputError, match=cause):
        calibrated(tmp_path, f"{names}\n0,0,0\n1,1,1\n2,2,2\n")


def test_a_remark_may_stand_under_the_headings_and_units_in_the_cells(tmp_path):
    found = calibrated(
        tmp_path, "load,reading\n# after a preload\n0 kN,0.5 V\n1 kN,1.5 V\n2 kN,2.5 V\n"
    )
    assert (found.coefficients, found.reading_unit) == (pytest.approx((0.5, 0.001)), "V")


@given(st.integers(0, 70), st.text('0159,;.-#" \n[]aV', max_size=4), st.integers(0, 3))
def test_a_mistyped_table_gives_a_calibration_or_our_own_error(tmp_path_factory, at, typed, lost):
    text = "F [kN];Up [V];Down [V]\n0;0,1;0,1\n10;0,6;0,62\n20;1,1;1,12\n30;1,6;\n"
    try:
        found = calibrated(tmp_path_factory.getbasetemp(), text[:at] + typed + text[at + lost :])
    except InputError:
        return
    assert 3 <= len(found.loads) == len(found.readings) <= 8

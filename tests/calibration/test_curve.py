import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from desk import STORED
from hoistlab.calibration import fit_calibration
from hoistlab.calibration.curve import parse_calibration
from hoistlab.calibration.points import calibrate_table
from hoistlab.daq import InputError
from support import hoist_text

TABLE = "load [kN],reading [mV/V]\n0,0.1\n10,0.6\n20,1.1\n30,1.6\n20,1.13\n10,0.61\n0,0.1\n"


def test_pontius_gives_nists_certified_values_to_nine_digits(run, samples):
    path = samples / "calibration" / "Pontius.dat"
    text = path.read_text()
    values, sds = np.array(re.findall(r"B\d +(\S+E\S+) +(\S+E\S+)", text), dtype=float).T
    found = run("calibrate", path, "--degree", 2, "--json").json
    assert found["coefficients"] == pytest.approx(values, rel=1e-10, abs=0)
    assert found["coefficient_sd"] == pytest.approx(sds, rel=1e-10, abs=0)
    certified = float(re.search(r"Standard Deviation +(0\S+)", text)[1])
    assert found["residual_sd"] == pytest.approx(certified, rel=1e-10, abs=0)


def test_the_covariance_is_numpys():
    load = np.linspace(0, 50, 12)
    reading = 0.1 + 0.02 * load + np.random.default_rng(0).normal(0, 0.002, 12)
    coefficients, covariance = np.polyfit(load, reading, 2, cov=True)
    found = fit_calibration(load, reading, 2)
    assert found.coefficients == pytest.approx(coefficients[::-1])
    np.testing.assert_allclose(found.covariance, covariance[::-1, ::-1], rtol=1e-8)


@given(st.floats(-2, 2), st.sampled_from([-1, 1]), st.floats(-0.2, 0.2), st.integers(0, 7))
def test_a_curve_gives_back_its_loads_after_a_trip_through_its_file(offset, sign, bend, decade):
    share = np.linspace(0, 1, 7)
    found = fit_calibration(share * 10**decade, offset + sign * (share + bend * share**2), 2)
    reading = offset + sign * (0.4 + bend * 0.16)
    load = parse_calibration(found.to_json(), "file").load_at(reading)
    assert load == pytest.approx(0.4 * 10**decade, rel=1e-6)


def test_non_linearity_and_hysteresis_are_shares_of_the_range():
    assert fit_calibration([0, 1, 2], [0, 0.53, 1]).nonlinearity == pytest.approx(0.02)
    assert fit_calibration([0, 1, 2, 1, 0], [0, 5, 10, 5.2, 0]).hysteresis == pytest.approx(0.02)
    assert fit_calibration([0, 1, 2, 0, 1, 2], [0, 5, 10, 0.1, 5, 10]).hysteresis is None


@pytest.mark.parametrize(
    "text",
    [
        "load [kN],reading [V]\n0,0.5\n1.5,2\n3,3.5\n",
        "\ufeffSensor 7\r\nReading (V);Note;LOAD (kN)\r\n0,5;a;0\r\n2;;1,5\r\n3,5;;3\r\n;;\r\n",
        "load,reading\n[kN],V\n0,0.5\n1.5,2\n3,3.5\n",
        "load [N]  reading [V]\n0 .5\n# again\n1500 2\n3e3 3.5",
        '"load / daN"\t"reading / V"\n0\t0.5\n150\t2\n300\t3.5\n',
        "load [kN],reading [V]\n0.000,0.500\n1.500,2.000\n3.000,3.500\n",
        "load [kN];reading [V]\n0,000;0,500\n1,500;2,000\n3,000;3,500\n",
    ],
)
def test_a_table_is_read_as_people_write_it(tmp_path, text):
    (tmp_path / "p.csv").write_bytes(text.encode())
    found = calibrate_table(tmp_path / "p.csv", 1)
    assert found.coefficients == pytest.approx((0.5, 0.001))
    assert (found.load_unit, found.reading_unit) == ("N", "V")


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        ("0,0\n1,1", "", "too few points"),
        ("", "", "too few points"),
        ("1,0\n1,1\n1,2", "", "too few points"),
        ("0,0\n1,1\n2,0.7\n3,3", "", "not monotonic"),
        ("0,0\n1,1\n2,2\n3,2", "", "saturated"),
        ("0,0\n1,0.01\n2,0.02\n3,3", "--degree 2", "fitted curve is not monotonic"),
        ("0,1\n1,1\n2,1", "", "does not change"),
        ("0,0\n1,oops\n2,2", "", "line 3"),
        ('0,0.5\n"1,500",1\n3000,2', "", "Write 1500 or 1,5000"),
        ("0,0\n1\n2,2", "", "line 3 of p.csv has an empty cell"),
        ("0,0\n1,1\n#DIV/0!,5\n2,2", "", "line 4 of p.csv has '#DIV/0!'"),
        ("0,0\n1,0,5\n2,1", "", "semicolons"),
        ("0,0\n1,1\n2,2", "--degree 0", "degree"),
        ("0,0\n1,1\n2,2", "--load-unit V", "loads cannot be"),
        ("0,0\n1,1\n2,2", "--date 2026-05-01 --due 2026-04-01", "before"),
        ("0,0\n1,1\n2,2", "--tolerance 0.1", "percentage"),
    ],
)
def test_bad_points_are_refused_and_the_earlier_calibration_stays(run, rows, options, cause):
    Path("p.csv").write_text(f"load,reading\n{rows}\n")
    earlier = (STORED / "calibration-1.json").read_text()
    Path("c.json").write_text(earlier)
    assert cause in run("calibrate", "p.csv", "--out", "c.json", *options.split()).error
    assert Path("c.json").read_text() == earlier


def test_calibrate_saves_the_label_and_draws_the_residuals(run):
    Path("p.csv").write_text(TABLE)
    label = ["--serial", "R17", "--date", "2026-03-01", "--due", "2026-09-01"]
    assert "2.000 %" in run("calibrate", "p.csv", "--out", "c.json", "--plot", "c.png", *label).out
    saved = json.loads(Path("c.json").read_text())
    assert [saved[key] for key in ("serial", "date", "due")] == label[1::2]
    assert Path("c.png").read_bytes().startswith(b"\x89PNG")


def test_points_are_read_live_and_never_overwritten(run):
    cell = '\n[channels.rope_force.cell]\ncapacity = "100 kN"\nrated_output = "2 mV/V"\n'
    Path("rig.toml").write_text(hoist_text() + cell, "utf-8")
    live = ["--live", "rig.toml", "--mock", "--channel", "rope_force", "--load-unit", "kN"]
    arguments = ["calibrate", "p.csv", *live, "--loads", "0 30 60 30", "--json"]
    found = run(*arguments).json
    assert abs(found["coefficients"][1]) == pytest.approx(2e-5, rel=1e-3)
    assert found["simulated"]
    assert "never overwritten" in run(*arguments).error
    assert Path("p.csv").read_text().splitlines()[3].startswith("30,")  # as typed, in kN


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--live r.toml --channel rope_force --load-unit kN --loads 5", "too few points"),
        ("--live r.toml --channel rope_force --load-unit kN --loads 0,5,10", "spaces between"),
        ("--live r.toml --channel rope_force", "--live needs --loads and --load-unit"),
        ("--channel rope_force", "--channel goes with --live"),
        ("--distance 5m --degree 2", "--degree does not go with --distance"),
    ],
)
def test_options_that_cannot_work_are_refused_before_any_reading(run, options, cause):
    assert cause in run("calibrate", "p.csv", *options.split()).error


def test_a_calibration_of_format_1_opens():
    text = (Path(__file__).parents[1] / "stored" / "calibration-1.json").read_text()
    assert parse_calibration(text, "file").load_at([1.6])[0] == pytest.approx(3e4, 0.01)


@pytest.mark.parametrize("damage", [{"covariance": [[1]]}, {"loads": []}, {"coefficients": [1, 0]}])
def test_a_damaged_calibration_is_refused(damage):
    text = json.dumps(json.loads(fit_calibration([0, 1, 2], [0, 1, 2.1]).to_json()) | damage)
    with pytest.raises(InputError):
        parse_calibration(text, "file")

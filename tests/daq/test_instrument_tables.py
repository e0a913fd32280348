"""Tables as oscilloscopes, PLCs, historians and data loggers export them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hoistlab.daq import read
from hoistlab.daq.units import factor
from logger_files import workbook


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    path = tmp_path_factory.mktemp("instruments") / "log.csv"

    def save_and_read(*parts, **options):
        path.write_text("".join(part for each in parts for part in each), "utf-8")
        return read(path, **options)

    return save_and_read


def headings(recording):
    return [(channel.name, channel.unit) for channel in recording.channels]


def codes(recording):
    return [each.code for each in recording.warnings]


def scope(names="Source,CH1,CH2\nSecond,Value,Value"):
    return [
        "Sample Interval,Analog:2.0E-04,\nVertical Units,CH1:V, CH2:A,,\n",
        f"Vertical Scale,CH1:+1.0E+00, CH2:+5.0E-01,,\nHorizontal Units,us,\n{names}\n",
        *(f"{i * 2e-4:.6E},{i % 3},{i % 5}\n" for i in range(30)),
    ]


def test_an_oscilloscopes_screen_does_not_set_the_unit_of_its_time(opened):
    recording = opened(scope())
    assert (headings(recording), codes(recording)) == ([("CH1", "V"), ("CH2", "A")], [])
    assert recording.channels[0].rate == pytest.approx(5000)


def test_a_time_that_has_only_the_screens_unit_is_warned_of(opened):
    recording = opened(scope(names="Time,CH1,CH2"))
    assert (recording.channels[0].rate, codes(recording)) == (pytest.approx(5000), ["screen_unit"])


@pytest.mark.parametrize(
    ("header", "contradicted"),
    [
        *((header, True) for header in ("Sample rate: 1 kHz", "dt = 2 s", "Interval,Analog:0.5")),
        *((header, False) for header in ("Sample rate: 500 Hz", "dt = 2", "dt = 0.002")),
        ("Frequency: 50 Hz", False),
    ],
)
def test_a_rate_that_the_header_contradicts_is_warned_of(opened, header, contradicted):
    rows = (f"{2 * i + 900 * (i > 20)},{i % 3}\n" for i in range(30))  # with a pause
    recording = opened(f"{header}\ntime [ms],F\n", rows)
    assert codes(recording) == ["contradicted_rate"] * contradicted
    assert recording.channels[0].time[1] == 0.002


@st.composite
def groups(draw):
    """Return the step and the start (ms), the length and the number of channels of each group."""
    group = st.tuples(
        st.sampled_from([1, 2, 10]), st.integers(0, 30), st.integers(5, 70), st.integers(1, 3)
    )
    return draw(st.lists(group, min_size=1, max_size=3))


@given(groups(), st.sampled_from(";\t,"))
def test_channels_side_by_side_keep_their_names_units_rates_and_offsets(opened, groups, separator):
    settings = {
        "Name": lambda g, c: f"signal{g}{c}",
        "Data-Type": lambda g, c: "REAL32",
        "SampleTime[ms]": lambda g, c: groups[g][0],
        "BitMask": lambda g, c: "0xffff",
        "Unit": lambda g, c: ["kN (Force)", "(None)", "m/s (Velocity)"][c],
        "Unit Offset": lambda g, c: 0,
    }
    rows = [["Name", "Winder"], ["File", "stop.csv"], []]
    for key, value in settings.items():
        parts = ([key, *(value(g, c) for c in range(each[3]))] for g, each in enumerate(groups))
        rows.append([cell for part in parts for cell in part])
    rows.append([])
    for i in range(max(each[2] for each in groups)):
        parts = (
            [t0 + i * dt, *[i % 7 + 0.5] * n] if i < end else [""] * (n + 1)
            for dt, t0, end, n in groups
        )
        rows.append([cell for part in parts for cell in part])
    lines = (separator.join(map(str, row)).rstrip(separator) + "\n" for row in rows)
    recording = opened(lines, "EOF\n")
    assert sum(each[3] for each in groups) == len(recording.channels)
    for g, (step, start, length, count) in enumerate(groups):
        for c in range(count):
            channel = recording.channel(f"signal{g}{c}")
            assert channel.unit == ["kN", "", "m/s"][c]
            assert channel.time == pytest.approx((start + step * np.arange(length)) / 1000)


@pytest.mark.parametrize(
    ("names", "row"),
    [
        ("t rope [s],F,t drum [s],v", "{a},1,{b},2"),
        ("t1 [s],F,t2 [ms],v", "{a},1,{b}E3,2"),
        ("F,time [s],v,time [s]", "1,{a},2,{b}"),
        ("t_F [s],t_v [s],F,v", "{a},{b},1,2"),
        ("time,F,time,v", "171040860{a},1,171040860{b},2"),
        ("time,F,time,v", "09:30:0{a},1,09:30:0{b},2"),
        ("time,F,time,v", "2024-03-14 09:30:0{a},1,2024-03-14 09:30:0{b},2"),
    ],
)
def test_a_second_time_column_keeps_its_offset(opened, names, row):
    rows = (row.format(a=f"{i / 100:.3f}", b=f"{i / 100 + 0.024:.3f}") + "\n" for i in range(20))
    recording = opened(f"{names}\n", rows)
    starts = [recording.channel(name).span[0] for name in "Fv"]
    assert (starts, codes(recording)) == (pytest.approx([0, 0.024], abs=1e-6), [])


def test_a_clock_that_is_not_used_and_tells_another_time_is_warned_of(opened):
    rows = (f"{i / 100},{i / 100 + 0.024},1,2\n" for i in range(20))
    assert codes(opened("t1,t2,F,v\n", rows)) == ["unused_clock"]


@pytest.mark.parametrize("parts", [["us"], ["ms", "us"], ["Millitm"], ["Microseconds"]])
def test_a_stamp_may_be_split_over_columns(opened, parts):
    def row(i):
        second, micros = divmod(i * 125_000, 10**6)
        cells = {"ms us": divmod(micros, 1000), "Millitm": [micros // 1000]}.get(" ".join(parts))
        rest = ";".join(map(str, cells or [micros]))
        return f"{i + 1};14/03/2024;09:30:{second:02d};{rest};+{i % 3},500\n"

    recording = opened(f"Number;Date;Time;{';'.join(parts)};CH1\n", map(row, range(20)))
    (channel,) = recording.channels
    assert (list(channel.time), codes(recording)) == ([i / 8 for i in range(20)], [])


def test_units_come_from_a_table_of_settings_with_a_row_for_each_channel(opened):
    settings = (
        "AMP settings\nCH;Signal name;Range;Unit;Color\nCH2;Tacho;10V;m/s;9\nCH1;Rope;10V;kN;3\n"
    )
    rows = (f"{i / 10};1;2;3\n" for i in range(30))
    recording = opened(settings, "CH3;Spare;1V;;4\nData\nTime;CH1;CH2;CH3\n", rows)
    assert headings(recording) == [("CH1", "kN"), ("CH2", "m/s"), ("CH3", "")]


@pytest.mark.parametrize("header", ["Unit,Color\nt,a,b", "t,a,b\ns,Value,Average"])
def test_a_word_that_does_not_parse_is_no_unit(opened, header):
    recording = opened(f"{header}\n0,1,2\n0.1,3,4\n")
    assert headings(recording) == [("a", ""), ("b", "")]
    assert set(codes(recording)) == {"not_a_unit"}


def test_a_unit_in_brackets_is_kept_though_it_is_unknown(opened):
    assert headings(opened("t,a [blips]\n0,1\n0.1,3\n")) == [("a", "blips")]


def test_units_may_be_spelled_as_words(opened):
    head = (
        '"TOA5","Shaft","CR6","1","Std","CPU:a.CR6","2","Fast"\n"TIMESTAMP","RECORD","U","T","F"\n'
    )
    head += '"TS","RN","Volts","Deg C","Kilonewtons"\n"","","Avg","Min","Smp"\n'
    recording = opened(head, (f'"2024-03-14 09:30:0{i}",{i},12.5,31,6\n' for i in range(9)))
    assert headings(recording) == [("U", "Volts"), ("T", "Deg C"), ("F", "Kilonewtons")]
    pairs = [("Volts", "mV"), ("Deg C", "degC"), ("Kilonewtons", "N"), ("Meters/Second", "m/s")]
    assert [factor(*pair) for pair in pairs] == pytest.approx([1000, 1, 1000, 1])


@pytest.mark.parametrize(
    ("names", "row"),
    [
        ("Timestamp,Tag,Value,Unit", "2024-03-14 09:30:{t:06.3f},{tag},{value},{unit}"),
        ("Timestamp,Tag,Value,Unit", "14 Mar 2024 09:30:{t:06.3f},{tag},{value},{unit}"),
        ("Name;Wert;Zeit [s]", "{tag} [{unit}];{value};{t}"),
        ("Время, с\tТег\tЗначение\tЕд. изм.", "{t}\t{tag}\t{value}\t{unit}"),
    ],
)
@pytest.mark.parametrize("in_turns", [True, False])
def test_a_log_with_a_row_for_each_tag_gives_a_channel_for_each(opened, names, row, in_turns):
    samples = [(i / 10, "rope", 60.5 + i, "kN") for i in range(20)]
    samples += [(0.024 + i / 2, "speed", 4.5 - i, "m/s") for i in range(4)]
    keys = ("t", "tag", "value", "unit")
    rows = (
        dict(zip(keys, each, strict=True)) for each in (sorted(samples) if in_turns else samples)
    )
    recording = opened(f"{names}\n", (row.format(**each) + "\n" for each in rows))
    assert (headings(recording), codes(recording)) == ([("rope", "kN"), ("speed", "m/s")], [])
    assert recording.channel("speed").time == pytest.approx([0.024, 0.524, 1.024, 1.524])
    assert list(recording.channel("rope").values) == [60.5 + i for i in range(20)]


def test_winccs_log_goes_by_its_finer_clock_and_leaves_out_what_it_calls_invalid(opened):
    def row(tag, i, valid=1):
        ticks = f"{(45365 + (34200 + i / 4) / 86400) * 1e6:.4f}".replace(".", ",")
        return f'"{tag}";"14.03.2024 09:30:0{i // 4}";{i},5;{valid};{ticks}\n'

    rows = [row(tag, i, int(i != 2)) for i in range(12) for tag in ("rope", "speed")]
    head = '"VarName";"TimeString";"VarValue";"Validity";"Time_ms"\n'
    recording = opened(head, rows, row("$RT_OFF$", 12, 2), '"$RT_COUNT$";26;;;\n')
    assert (headings(recording), codes(recording)) == (
        [("rope", ""), ("speed", "")],
        ["bad_quality"],
    )
    assert list(recording.channel("speed").time) == [i / 4 for i in range(12)]
    np.testing.assert_array_equal(recording.channel("rope").values[:4], [0.5, 1.5, np.nan, 3.5])


def test_tags_may_be_numbers_in_a_workbook_with_a_quality_in_words(tmp_path):
    rows = [[i // 2, 7 + i % 2, i, "Bad" if i == 3 else "Good"] for i in range(6)]
    path = workbook(tmp_path / "a.xlsx", [["t [s]", "TagIndex", "Val", "Quality"], *rows])
    np.testing.assert_array_equal(read(path).channel("TagIndex 8").values, [1, np.nan, 5])


def test_sensors_that_take_turns_keep_their_axes_apart_but_phases_do_not(opened):
    turns = opened("t,sensor,x,y\n", (f"{i // 2 / 10},{'ab'[i % 2]},{i},0\n" for i in range(8)))
    assert [name for name, _ in headings(turns)] == ["a x", "a y", "b x", "b y"]
    assert list(turns.channel("b x").values) == [1, 3, 5, 7]
    phases = opened("t,name,value,F\n", (f"{i / 10},{'ab'[i // 4]},{i},1\n" for i in range(8)))
    assert headings(phases) == [("value", ""), ("F", "")]
    contact = opened("t,signal,value\n", (f"{i / 10},{i // 4},{i}\n" for i in range(8)))
    assert headings(contact) == [("signal", ""), ("value", "")]

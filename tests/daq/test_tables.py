"""Delimited text and workbooks."""

import zipfile
from datetime import datetime, time, timedelta

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from hoistlab.app.ways_out import with_flags
from hoistlab.daq import InputError, read
from logger_files import CLOCKS, HEADINGS, Dialect, workbook

NAN = np.nan
LANGUAGES = {
    "cp1250": ("Czas", [("Siła w linie", "kN"), ("Prędkość", "m/s"), ("Napięcie", "mV/V")]),
    "cp1251": ("Время", [("Сила", "кН"), ("Скорость", "м/с"), ("Тормоз 2", "В")]),
    "cp1252": ("Zeit", [("Seilkraft", "kN"), ("Verzögerung", "m/s²"), ("Öl", "°C")]),
}


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "file"

    def save_and_read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(path, **options)

    return save_and_read


@st.composite
def tables(draw):
    page = draw(st.sampled_from(list(LANGUAGES)))
    decimal = draw(st.sampled_from(".,"))
    dialect = Dialect(
        separator=draw(st.sampled_from(",;\t |")),
        decimal=decimal,
        thousands=draw(st.sampled_from(["", "", " ", "\xa0", "'", ".,"[decimal == "."]])),
        encoding=draw(st.sampled_from([page, page, "utf-8", "utf-8-sig", "utf-16", "utf-16-be"])),
        line_end=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        heading=draw(st.sampled_from(HEADINGS)),
        clock=draw(st.sampled_from(CLOCKS)),
        time_name=LANGUAGES[page][0],
        **{key: draw(st.booleans()) for key in ("title", "trailing", "blank_rows", "upper")},
    )
    assume(not (dialect.upper and dialect.clock == "µs" and dialect.encoding == page))
    random = np.random.default_rng(draw(st.integers(0, 999)))
    rows, columns = draw(st.integers(6, 60)), []
    for name, unit in LANGUAGES[page][1][: draw(st.integers(1, 3))]:
        values = random.normal(0, 10.0 ** draw(st.integers(-1, 6)), rows).round(4)
        values[random.integers(0, rows - 1, draw(st.integers(0, 2)))] = NAN
        columns.append((name, unit, values))
    # Alone on its line, 1 234,5 cannot be told from two numbers.
    assume(not (dialect.thousands and dialect.clock == "rate" and len(columns) == 1))
    return dialect, draw(st.sampled_from([0.0005, 0.002, 0.1])), columns


@settings(max_examples=300)
@given(tables())
def test_a_random_table_reads_back_in_a_random_dialect(opened, table):
    dialect, step, columns = table
    channels = opened(dialect.content(step, columns)).channels
    assert [(c.name.lower(), c.unit) for c in channels] == [(n.lower(), u) for n, u, _ in columns]
    for channel, (*_, values) in zip(channels, columns, strict=True):
        np.testing.assert_allclose(channel.values, values, rtol=1e-12)
        np.testing.assert_allclose(channel.time, step * np.arange(len(values)), atol=1e-9)


@pytest.mark.parametrize(
    ("text", "times", "values"),
    [
        ("0.0 5\n0.1 6\n0.2 4\n", [0, 0.1, 0.2], [5, 6, 4]),
        ("t,a,b\n0,1,5\n.1,,6\n.1,ovf,7\n.4,4,8\n", [0, 0.1, 0.1, 0.4], [1, NAN, NAN, 4]),
        ("a,time_ms\n5,0\n6,10\n", [0, 0.01], [5, 6]),
        ("t/ms;F/kN\n0;57,186\n1;57,201\n", [0, 0.001], [57.186, 57.201]),
        ("t;F\n0.5;1,25\n0.6;−2,5\n0.7;(3,5)\n", [0.5, 0.6, 0.7], [1.25, -2.5, -3.5]),
        ("1 V,2,5 V\nt,F,G\n0,1\n.1,2\n.2,3\n", [0, 0.1, 0.2], [1, 2, 3]),
        ("t,F\n0 ms,1.5 kN\n2 ms,2.5 kN\n", [0, 0.002], [1.5, 2.5]),
        ("time,1,2\n0,7,8\n.5,9,8\n", [0, 0.5], [7, 9]),
        ("Время, с,Сила, кН\n0,7.5\n.5,9\n", [0, 0.5], [7.5, 9]),
        ("fs=2 Hz\nF\n1,5\n2,25\n", [0, 0.5], [1.5, 2.25]),
        ("# time [s]  rope force [kN]\n0  1\n.5  2\n", [0, 0.5], [1, 2]),
        ("time F\n2024-01-31 23:59:59.5 1\n2024-02-01 00:00:00.0 2\n", [0, 0.5], [1, 2]),
        ("Time,F\n01/02/2024 11:59:59 PM,1\n01/03/2024 12:00:00 AM,2\n", [0, 1], [1, 2]),
        ("Time,F\n59:59.9,1\n00:00.1,2\n", [0, 0.2], [1, 2]),
        ("Time,ms,F\n10:00:00,900,1\n10:00:01,0,2\n", [0, 0.1], [1, 2]),
        ("timestamp,F\n1700000000000,1\n1700000000020,2\n", [0, 0.02], [1, 2]),
        ("Rate,500\ntime,F\n0,1\n2,2\n4,3\n", [0, 0.002, 0.004], [1, 2, 3]),
        ("dt=0.5\nn,F\n1,7\n2,8\n3,9\n4,5\n5,5\n7,6\n", [0, 0.5, 1, 1.5, 2, 3], [7, 8, 9, 5, 5, 6]),
        ('t,F,note\n0,1,\n.1,2,"open\n.2,3,\n.3,4,shut"\n', [0, 0.1, 0.2, 0.3], [1, 2, 3, 4]),
        ("t,F\n0,1\nTRIP\n.1,2\n.2,3\nMean,2\n", [0, 0.1, 0.2], [1, 2, 3]),
        ("t,F\n0,1\n.1,2\0005\n.2,3\n\0\0\0", [0, 0.1, 0.2], [1, NAN, 3]),
        ("t,F\n0,1.25\n.1,2.25\n.2,3.25\n.3,4.2", [0, 0.1, 0.2], [1.25, 2.25, 3.25]),
        ("t,F\n0,1.25\n.1,2.25\n.2,3.25", [0, 0.1, 0.2], [1.25, 2.25, 3.25]),
        ("t F G\n0 1 5\n.1 6\n.2 3 7\n.3 4 8\n", [0, 0.2, 0.3], [1, 3, 4]),
        ("t,F\n0,1\n.1,2\n.2,3.3,4\n.4,5\n", [0, 0.1, 0.4], [1, 2, 5]),
        ("Rate: 1,000 Hz\nF,G\n1,5.5\n2,5.5\n", [0, 0.001], [1, 2]),
        ("x-axis,1\nsecond,Volt\n0,+ 1.5\n.1,- 2.5\n", [0, 0.1], [1.5, -2.5]),
        (
            "load,mV\n0,0\n5,1\n7,2\n9,3\n\nt [s],F\n" + "".join(f"{i},7\n" for i in range(12)),
            range(12),
            [7] * 12,
        ),
        ("Sample rate:,500,Hz\nF\n1.5\n2.5\n", [0, 0.002], [1.5, 2.5]),
        ("Rate\t500\nF\n1,5\n2,5\n", [0, 0.002], [1.5, 2.5]),
        ("dt = 0,5 ms\nF\n1,5\n2,5\n", [0, 0.0005], [1.5, 2.5]),
        ("t F\n0 1\xa0234,5\n0,1 2\xa0234,5\n", [0, 0.1], [1234.5, 2234.5]),
        ("t F\n0.0D+00 1.5D+01\n1.0D-01 -2.5D+00\n", [0, 0.1], [15, -2.5]),
        ("t;trip\n0;NIE\n0,1;Tak\n", [0, 0.1], [0, 1]),
        ("No,t,trip\n1,0,open\n2,.1,CLOSED\n", [0, 0.1], [0, 1]),
        ("Time,F\n10:00:02,7\n10:00:01,8\n10:00:00,9\n", [0, 1, 2], [9, 8, 7]),
        ("Time,F\n3824786517.25,1\n3824786517.5,2\n", [0, 0.25], [1, 2]),
        ("Time;F\nMar 31, 2025 23:59:59;1\nApril 1, 2025 00:00:00;2\n", [0, 1], [1, 2]),
        ("Time,F\n20250331 23:59:59,1\n20250401 00:00:00,2\n", [0, 1], [1, 2]),
        ("Time,F\n0 days 00:00:00,1\n0 days 00:00:00.5,2\n", [0, 0.5], [1, 2]),
        ("Header:,Time,F,G\nData,9:00:00;250,1,5\nData,9:00:00;750,2,5\n", [0, 0.5], [1, 2]),
        ("t,F\n0,1\n.1,9.9E+37\n.2,3\n", [0, 0.1, 0.2], [1, NAN, 3]),
        ("fs=2\nF,G\n1,5\n# brake on\n2,6\n#N/A,7\n3,8\n", [0, 0.5, 1, 1.5], [1, 2, NAN, 3]),
        ("fs=2\nF,G\n1,5\n2,6\nF,G\n3,8\n4,9\n", [0, 0.5, 1, 1.5], [1, 2, 3, 4]),
        ("t,trip\n0,FALSE\n.1,TRUE\n", [0, 0.1], [0, 1]),
        ("t,F,Dead time [ms]\n0,1,80\n.1,2,80\n", [0, 0.1], [1, 2]),
        (
            "Length,4,,0.0,5\nStep,0.1,,0.1,6\nSource,CH1,,0.2,7\n,,,0.3,8\n",
            [0, 0.1, 0.2, 0.3],
            None,
        ),
    ],
)
def test_a_layout_is_worked_out(opened, text, times, values):
    channel = opened(text).channels[0]
    np.testing.assert_allclose(channel.time, times, atol=1e-9)
    np.testing.assert_allclose(channel.values, values or [5, 6, 7, 8])


@pytest.mark.parametrize(
    ("text", "flag", "options", "end", "last"),
    [
        ("a,b\n1,2\n0,4\n", "--rate", {"rate": 4}, 0.25, 4),
        ("time,a\n0,1\n1000,2\n", "--time-unit", {"time_unit": "ms"}, 1, 2),
        ("t [ticks],time [ticks],a\n3,0,1\n1,5,2\n", "--time-unit", {"time_unit": "ms"}, 0.005, 2),
        ("t [ms]\tF\n0\t1,234\n1\t1,250\n", "--decimal", {"decimal": "."}, 0.001, 1250),
        ("t [ms];F\n0;998\n1;1.002\n", "--decimal", {"decimal": ","}, 0.001, 1002),
        ("5,25\n5,75\n4,5\n", "--separator", {"separator": ";", "rate": 1}, 2, 4.5),
        ("fs=10 Hz\ndt=1 ms\nF\n1\n2\n", "--rate", {"rate": 10}, 0.1, 2),
        ("time,a\n1,1\n2,1\n0,7\n", "backwards after 2 s", {"rate": 1}, 2, 7),
        ("t,F\n0,0,1,5\n0,1,2,5\n", "decimal mark", {"names_row": 0, "rate": 1}, 1, 5),
    ],
)
def test_an_ambiguous_table_names_the_option_that_settles_it(
    opened, text, flag, options, end, last
):
    with pytest.raises(InputError) as refused:
        opened(text)
    assert flag in with_flags(refused.value.notice)
    channel = opened(text, **options).channels[-1]
    assert (channel.span[1], channel.values[-1]) == pytest.approx((end, last))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Messrate: 1.200 Hz\nF;G\n1.5;2\n3;2\n", "--rate"),
        ("Speed=4\nF;G\n1;2\n3;2\n", "--rate"),
        ("fs=10\nF;G\n1;2\n;\n3;2\n", "1 blank row among"),
        ("t F\n0,1 57 100,5\n0,2 57 200,5\n", "does not fit"),
        ("t,F\nabout 0,1\n.1,2\n.2,3\n", "--data-row"),
        ("fs=2\nF,G\n1,5\n2,6\nF,G\n3,8\n4,9\n", "headings stand again"),
        ("t,F\n0,1\n.1,ovf\n.2,3\n", "'F' has 1 cell with no reading, such as 'ovf'."),
        ("t,F\n0,1\n.1,ovf\n.2,3\n.3,ovf\n.4,5\n", "'F' has 2 cells"),
        ("t;F\n0,5;57.186\n0,6;57.190\n", "thousands"),
    ],
)
def test_a_doubtful_reading_is_warned_of(opened, text, warning):
    assert warning in " ".join(map(with_flags, opened(text).warnings))


def test_a_summary_under_the_table_is_no_sample(opened, tmp_path):
    rows = [["fs=10"], ["F", "G"], *([n % 5, 7] for n in range(9)), [], ["Sum", 63], ["Max", 7]]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    for recording in (opened(text), read(workbook(tmp_path / "a.xlsx", rows))):
        assert (list(recording.channel("G").values), recording.warnings) == ([7] * 9, ())
    overloaded = opened("fs=10\nF,G\n1,7\n0,7\n3,7\nOVER,7\nOVER,7\n")
    assert len(overloaded.channel("G").values) == 5


def test_a_channel_called_second_is_not_lost_as_a_clock(opened):
    recording = opened("First rope,Second rope\n5,6\n4,3\n6,7\n", rate=10)
    assert [channel.name for channel in recording.channels] == ["First rope", "Second rope"]


def test_a_second_table_is_not_joined_to_the_first(opened):
    rows = "".join(f"{i / 10},1\n" for i in range(40))
    with pytest.raises(InputError) as refused:
        opened(f"t,a\n{rows}t,b\n{rows}")
    assert "--data-row 43" in with_flags(refused.value.notice)
    assert opened(f"t,a\n{rows}t,b\n{rows}", data_row=43).channels[0].name == "b"


def test_options_overrule_every_guess(opened):
    text = "a:b:c\nN:s:V\n9:9:9\n1:0:é\n2:1:5\n".encode("cp1250")
    rows = {"names_row": 1, "units_row": 2, "data_row": 4}
    options = {"separator": ":", "decimal": ",", "encoding": "cp1250", "units": {"a": "kN"}}
    recording = opened(text, time_column="b", time_unit="ms", **rows, **options)
    channel = recording.channel("a")
    assert (channel.unit, list(channel.values), channel.span) == ("kN", [1, 2], (0, 0.001))
    assert recording.guesses == ()


def test_channels_with_a_time_column_each_keep_their_own_rates(opened):
    fast, slow = opened("t,a,t,b\n0,1,0,5\n.1,2,.5,6\n.2,3,,\n").channels
    assert (fast.rate, slow.rate, list(slow.values)) == (10, 2, [5, 6])


def test_a_slow_channel_among_fast_rows_has_gaps_only_where_its_own_samples_lack(opened):
    rows = [f"{i / 100},{i},{i if i % 5 == 0 and i != 50 else ''}\n" for i in range(101)]
    slow = opened("time,fast,slow\n" + "".join(rows)).channel("slow")
    assert slow.rate == pytest.approx(20)
    assert list(slow.time[np.isnan(slow.values)]) == [0.5]


def test_catmans_text_export_takes_its_clock_from_dt_and_not_from_rounded_stamps(opened):
    head = "HBM_CATMAN_DATAFILE_40\n\n13.11.2024\n14:06\nCHANNELS: 2\nSEPARATOR: 9\n\n"
    head += "Seil\tTime  1 - default sample rate\nµm/m\ts\nT0 =05.11.2024 12:13:58\tT0 =05.11.2024 "
    head += "12:13:58\ndt =5 ms\tdt =5 ms\nfg = 20 Hz ID=945\t-\n\n"
    rows = "".join(f"{i % 7}.5\t{i / 200:.2f}\t\n".replace(".", ",") for i in range(50))
    (channel,) = opened((head + rows).encode("cp1252")).channels
    assert (channel.name, channel.unit, channel.rate) == ("Seil", "µm/m", 200)


def test_what_changes_far_down_a_long_file_is_still_read_or_reported(opened):
    rows = [f"{i / 1000:.3f};{i % 900},5;".replace(".", ",") for i in range(400_000)]
    rows[-3:] = ["400;1 234,5;", "401;OVER;7", "402;2.345,5;8"]
    recording = opened("time;F;late\n" + "\n".join(rows) + "\n")
    np.testing.assert_array_equal(recording.channel("F").values[-3:], [1234.5, NAN, 2345.5])
    assert recording.channel("late").values[-1] == 8
    assert "'OVER'" in recording.warnings[0]


@pytest.mark.parametrize(
    "stamps",
    [
        [0, 0.25, 0.5],
        ["0", "0,25", "0,5"],
        [time(9, 0, 0, 250_000 * i) for i in range(3)],
        [timedelta(seconds=i / 4) for i in range(3)],
        [datetime(2024, 3, 1, 23, 59, 59, 750_000) + timedelta(seconds=i / 4) for i in range(3)],
    ],
)
def test_a_workbook_is_laid_out_as_text_is(tmp_path, stamps):
    data = [[None, stamp, value] for stamp, value in zip(stamps, [1.234, "#N/A", 3], strict=True)]
    table = [["Próba 3"], [], [None, "Czas", "Siła"], [None, "s", "kN"], *data]
    (channel,) = read(workbook(tmp_path / "a.xlsx", [["Notes"]], table)).channels
    assert (channel.name, channel.unit, list(channel.time)) == ("Siła", "kN", [0, 0.25, 0.5])
    np.testing.assert_array_equal(channel.values, [1.234, NAN, 3])


def test_of_several_sheets_of_numbers_the_user_is_told_and_may_choose(tmp_path):
    sheets = [[["t", "a"], *([i / 10, n] for i in range(n))] for n in (2, 3)]
    path = workbook(tmp_path / "a.xlsx", *sheets)
    assert "--sheet" in with_flags(read(path).warnings[0])
    assert list(read(path, sheet=1).channel("a").values) == [2, 2]


def test_a_workbook_that_unpacks_out_of_all_proportion_is_refused(tmp_path):
    path = workbook(tmp_path / "a.xlsx", [["t", "a"], [0, 1]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(20 << 20))
    with pytest.raises(InputError, match="unpacks"):
        read(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (bytes(range(256)) * 4, "no format"),
        (bytes(4096), "zeros only"),
        (b"\x1f\x8b\x08" + bytes(range(99)), "Unpack it"),
        (b'{"t": 0, "F": 1}\n' * 9, "JSON"),
        (b"t,tag,value,unit\n0,a,1,N\n1,a,2,kN\n", "changes its unit"),
        (b"time,F\n09h41m57,5\n09h41m58,4\n", "such as '09h41m57'"),
        (b"time,a\n", "no rows of numbers"),
        (b"1," * 5000 + b"\n", "limit is 4096"),
        (b"1," * 600_000, "line of over"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), r"\.xls"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_table_is_refused_with_its_cause(opened, content, cause):
    with pytest.raises(InputError, match=cause):
        opened(content)

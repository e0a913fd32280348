import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter

from hoistlab.daq import InputError, read

LVM = """LabVIEW Measurement\t
Separator\tTab
Decimal_Separator\t,
***End_of_Header***\t
\t
Channels\t2\t\t
Y_Unit_Label\tV\tN\t
X0\t-1,0E+0\t-1,0E+0\t
Delta_X\t0,5\t0,5\t
***End_of_Header***\t\t\t
X_Value\tA\tB\tComment
{}\t1,5\t10\tfirst
{}\t2,5\t20
{}\t3,5\t30
"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("readers") / "file"

    def save(content, encoding="utf-8"):
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@given(
    st.lists(st.floats(-1e6, 1e6), min_size=2, max_size=20),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", "."), (" ", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n"]),
)
def test_a_table_reads_back_in_any_dialect(saved, values, dialect, encoding, line_end):
    separator, mark = dialect
    rows = [f"{i * 2.5}{separator}{v!r}".replace(".", mark) for i, v in enumerate(values)]
    text = line_end.join([f"time [ms]{separator}siła [kN]", *rows])
    (channel,) = read(saved(text, encoding)).channels
    assert (channel.name, channel.unit) == ("siła", "kN")
    assert channel.values == pytest.approx(values)
    assert channel.time == pytest.approx(np.arange(len(values)) * 0.0025)


def test_a_missing_cell_is_a_gap_and_not_a_zero(saved):
    recording = read(saved("t,a,b\n0,1,5\n1,,6\n2,ovf,7\n3,4,8\n"))
    np.testing.assert_array_equal(recording.channel("a").values, [1, np.nan, np.nan, 4])


def test_a_table_with_no_time_needs_a_rate(saved):
    path = saved("a,b\n1,2\n3,4\n")
    with pytest.raises(InputError, match="--rate"):
        read(path)
    assert list(read(path, rate=4).channel(2).time) == [0, 0.25]


def test_time_that_runs_backwards_is_refused(saved):
    with pytest.raises(InputError, match="backwards after 2 s"):
        read(saved("time,a\n1,1\n2,1\n0,1\n"))


@pytest.mark.parametrize(
    ("stamps", "times"), [(("", "", ""), [-1, -0.5, 0]), (("0", "0,3", "0,9"), [0, 0.3, 0.9])]
)
def test_lvm_takes_time_from_its_column_or_else_its_header(saved, stamps, times):
    first, second = read(saved(LVM.format(*stamps))).channels
    assert (first.name, first.unit, second.unit) == ("A", "V", "N")
    assert list(first.values) == [1.5, 2.5, 3.5]
    assert list(second.time) == times


def test_another_programs_tdms_opens(tmp_path):
    properties = {"wf_increment": 0.01, "wf_start_offset": 2.0, "unit_string": "V"}
    with TdmsWriter(tmp_path / "a.tdms") as writer:
        writer.write_segment([ChannelObject("g", "x", np.array([1, 2, 3]), properties)])
    channel = read(tmp_path / "a.tdms").channel("X")
    assert (channel.unit, channel.rate, channel.span) == ("V", 100, (2.0, 2.02))


@given(st.sampled_from([b"", b"TDSm", b"time,a\n0,1\n", LVM.encode()]), st.binary(max_size=60))
def test_damaged_files_give_samples_or_our_own_error(saved, start, rest):
    try:
        recording = read(saved(start + rest))
    except InputError:
        return
    assert any(len(channel.values) for channel in recording.channels)

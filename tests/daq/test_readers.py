import io
import struct
import sys
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from hoistlab.daq import InputError, read
from logger_files import Dialect, catman, lvm, windaq, workbook

COLUMNS = [("rope", "kN", 50.25 + np.arange(40) % 7), ("speed", "m/s", 4.5 - np.arange(40) / 8)]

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


def tdms(*channels):
    file = io.BytesIO()
    with TdmsWriter(file) as writer:
        writer.write_segment([ChannelObject(*each) for each in channels])
    return file.getvalue()


def mat(variables):
    file = io.BytesIO()
    savemat(file, variables, do_compression=True)
    return file.getvalue()


def test_lvm_segments_keep_the_pause_between_them(saved):
    first = LVM.format("", "", "").replace("X0\t", "Time\t9:00:00\t9:00:00\nX0\t")
    second = first[first.index("Channels") :].replace("9:00:00", "9:00:10")
    assert list(read(saved(first + second)).channel("A").time) == [-1, -0.5, 0, 9, 9.5, 10]


def test_tdms_groups_keep_their_own_clocks(saved):
    values, noon = np.array([5.0, 4, 6]), np.datetime64("2024-01-01T12:00:00", "us")
    later = noon + np.timedelta64(500, "ms")
    recording = read(
        saved(
            tdms(
                ("a", "F", values, {"wf_increment": 0.1, "wf_start_time": noon}),
                ("b", "F", values, {"wf_increment": 0.2, "wf_start_time": later}),
                ("c", "Time (ms)", np.array([0, 3, 9])),
                ("c", "v", values, {"wf_increment": 1.0}),
                ("d", "settings", values),
            )
        )
    )
    spans = {channel.name: channel.span for channel in recording.channels}
    assert spans == {"a/F": (0, 0.2), "b/F": (0.5, 0.9), "v": (0, 0.009)}
    assert "'settings'" in recording.warnings[0]


def test_mat_takes_time_from_a_vector_or_a_rate_in_each_struct(saved):
    values = np.array([5.0, 4, 6])
    variables = {
        "t": [0, 0.1, 0.3],
        "rope": values,
        "rope_unit": "kN",
        "tacho": {"Fs": 50, "data": values, "unit": "V"},
        "out": {"time": [1, 1.5, 2], "signals": {"values": values, "label": "brake"}},
    }
    found = {c.name: (c.unit, c.span[1]) for c in read(saved(mat(variables))).channels}
    assert found == {"rope": ("kN", 0.3), "tacho": ("V", 0.04), "brake": ("", 2)}


def test_a_mat_file_that_unpacks_to_gigabytes_is_refused(saved):
    packed = zlib.compress(struct.pack("<II", 14, 3 << 30))
    with pytest.raises(InputError, match="unpacks to 3072 MB"):
        read(saved(mat({})[:128] + struct.pack("<II", 15, len(packed)) + packed))


@pytest.mark.parametrize("write", [catman, lambda *table: catman(*table, storage=1), windaq, lvm])
def test_a_loggers_file_reads_back(saved, write):
    channels = read(saved(write(0.002, COLUMNS))).channels
    for channel, (name, unit, values) in zip(channels, COLUMNS, strict=True):
        assert (channel.name, channel.unit, channel.span) == (name, unit, (0, 0.078))
        assert channel.values == pytest.approx(values, abs=0.002)


def test_catmans_mark_for_no_reading_is_a_gap(saved):
    (channel,) = read(saved(catman(0.1, [("Siła", "kN", [1, -1e6, 3])]))).channels
    assert channel.name == "Siła"
    np.testing.assert_array_equal(channel.values, [1, np.nan, 3])


@pytest.mark.parametrize(
    "content",
    [
        windaq(0.002, COLUMNS)[: 1156 + 4 * 25 + 3],
        lvm(0.002, [(n, u, v[:25]) for n, u, v in COLUMNS]).replace(
            b"Y_", b"Samples\t40\t40\r\nY_"
        ),
        tdms(("g", "rope", COLUMNS[0][2], {"wf_increment": 0.002}))[: -8 * 15],
    ],
    ids=["windaq", "lvm", "tdms"],
)
def test_a_cut_file_opens_and_says_once_that_it_is_cut(saved, caplog, content):
    recording = read(saved(content))
    assert recording.channels[0].values == pytest.approx(COLUMNS[0][2][:25], abs=0.002)
    assert (["cut:" in each for each in recording.warnings], caplog.text) == ([True], "")


def test_a_cut_imc_file_is_not_filled_up(saved):
    pytest.importorskip("imctermite")
    keys = [
        *("CF,2,1", "CK,1,1,1", "CG,1,1,1,1", "CD,2,0.005,1,1,s,0,0,0,0.0,1", "CC,1,1,1"),
        *("CP,1,1,4,7,32,0,0,1,0", "CR,1,0,1.0,0.0,1,1,N", "CN,1,0,0,0,4,rope,0,"),
        "Cb,1,1,0,1,1,0,160,0,160,1,0.0,0.0,",
    ]
    blocks = [key.encode() for key in keys] + [b"CS,1,1," + COLUMNS[0][2].astype("<f4").tobytes()]
    whole = b"".join(b"|%b%d,%b;" % (each[:5], len(each[5:]), each[5:]) for each in blocks)
    assert list(read(saved(whole)).channel("rope").values) == list(COLUMNS[0][2])
    with pytest.raises(InputError, match="fewer samples than it declares"):
        read(saved(whole[:-50]))


def test_the_last_set_of_a_uff_file_needs_no_line_end(tmp_path):
    pyuff = pytest.importorskip("pyuff")
    ends = {f"{end}_{key}": 1 for end in ("rsp", "ref") for key in ("node", "dir")}
    axes = ("abscissa", "ordinate", "orddenom")
    kinds = {f"{axis}_spec_data_type": 0 for axis in axes} | {"func_type": 1, "abscissa_spacing": 1}
    time, path = np.arange(40) / 500, tmp_path / "a.uff"
    sets = [{"type": 58, "id1": n, "data": v, "x": time, **ends, **kinds} for n, _, v in COLUMNS]
    pyuff.UFF(str(path)).write_sets(sets, "overwrite")
    path.write_bytes(path.read_bytes().rstrip() + b" " * 74)  # a line of 80 columns
    recording = read(path)
    assert (list(recording.channel("speed").values), recording.warnings) == (
        list(COLUMNS[1][2]),
        (),
    )


def test_mdf_keeps_each_rate_and_marks_invalid_samples(tmp_path):
    asammdf = pytest.importorskip("asammdf")
    with asammdf.MDF() as file:
        for name, step in (("fast", 0.001), ("slow", 0.1)):
            invalid = np.array([False, True, False])
            times = step * np.arange(3)
            file.append([asammdf.Signal(np.ones(3), times, "V", name, invalidation_bits=invalid)])
        file.save(tmp_path / "a.mf4")
    fast, slow = read(tmp_path / "a.mf4").channels
    assert (fast.rate, slow.rate, slow.unit) == (1000, 10, "V")
    np.testing.assert_array_equal(fast.values, [1, np.nan, 1])


@pytest.mark.parametrize(
    ("start", "module", "package"),
    [
        (b"MDF     4.10    \0", "asammdf", "asammdf"),
        (b"|CF,2,1,1;", "imctermite", "imctermite3"),
        (b"MULTI_STREAM_FILE_VER0210", "dwdatareader", "dwdatareader"),
        (b"    -1\n    58\n", "pyuff", "pyuff"),
    ],
)
def test_an_extra_refuses_damage_and_names_its_install_command_when_missing(
    saved, monkeypatch, start, module, package
):
    path = saved(start + bytes(range(200)))
    with pytest.raises(InputError, match=r"damaged|no whole set|no samples|pip install"):
        read(path)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=f"pip install {package}$"):
        read(path)


@pytest.fixture(scope="module")
def sound_file(tmp_path_factory):
    rows = [
        ["t", "rope", "speed"],
        *zip(np.arange(40) / 500, *(c[2] for c in COLUMNS), strict=True),
    ]
    book = workbook(tmp_path_factory.mktemp("book") / "a.xlsx", rows)
    polish = Dialect(";", ",", heading="units row", clock="date and time", title=True)
    tagged = [f"{i / 500},{name},{v[i]:.3f}\n" for i in range(40) for name, _, v in COLUMNS]
    files = {
        "text": Dialect().content(0.002, COLUMNS),
        "dated text": polish.content(0.002, COLUMNS),
        "spaced text": Dialect(" ", clock="rate", encoding="utf-16").content(0.002, COLUMNS),
        "tags": b"t,tag,value\n" + "".join(tagged).encode(),
        "lvm": lvm(0.002, [(n, u, [f"{x:.3f}" for x in v]) for n, u, v in COLUMNS]),
        "catman": catman(0.002, COLUMNS),
        "windaq": windaq(0.002, COLUMNS),
        "xlsx": book.read_bytes(),
        "tdms": tdms(*(("g", n, v, {"wf_increment": 0.002}) for n, _, v in COLUMNS)),
    }
    return lambda kind: files[kind]  # a failure would print the whole of a dict


KINDS = ["text", "dated text", "spaced text", "tags", "lvm", "catman", "windaq", "xlsx", "tdms"]


@pytest.mark.parametrize("kind", KINDS)
@given(lost=st.integers(1, 700))
def test_a_cut_file_gives_the_start_of_its_data_or_our_own_error(saved, sound_file, kind, lost):
    try:
        channels = read(saved(sound_file(kind)[:-lost])).channels
    except InputError:
        return
    for channel, (_, _, values) in zip(channels, COLUMNS, strict=False):
        rounding = 0.002 if kind == "windaq" else 1e-9
        # It takes three whole lines to show that the next has lost a digit.
        sound = channel.values if len(channel.values) > 3 else channel.values[:-1]
        assert sound == pytest.approx(values[: len(sound)], abs=rounding)


@pytest.mark.parametrize("kind", KINDS)
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.binary(max_size=9)), max_size=4))
def test_a_damaged_file_gives_samples_or_our_own_error(saved, sound_file, kind, wounds):
    content = bytearray(sound_file(kind))
    for where, length, junk in wounds:
        at = int(where**2 * len(content))  # headers come first, and have more to go wrong
        content[at : at + (len(junk) if length % 2 else length)] = junk
    try:
        recording = read(saved(bytes(content)))
    except InputError:
        return
    assert all(len(channel.time) == len(channel.values) for channel in recording.channels)
    assert not any(np.isinf(channel.values).any() for channel in recording.channels)

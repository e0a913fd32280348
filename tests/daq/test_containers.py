"""TDMS files with odd types and clocks, MAT 7.3, old workbooks and zip archives."""

import io
import math
import struct
import zipfile
from datetime import UTC, datetime, timedelta

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter

from hoistlab.daq import InputError, read
from logger_files import old_workbook

NOON = np.datetime64("2024-03-14T12:00:00", "us")
NOON_IN_LABVIEW = (NOON - np.datetime64("1904-01-01")) / np.timedelta64(1, "s")


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    path = tmp_path_factory.mktemp("containers") / "file"

    def save_and_read(content):
        path.write_bytes(content)
        return read(path)

    return save_and_read


def group(name, clock, delay):
    values, times = np.array([5.0, 4, 6]), delay + np.arange(3) / 100
    stamps = NOON + np.round(times * 1e6).astype("m8[us]")
    if clock == "waveform":
        return [
            ChannelObject(name, name, values, {"wf_increment": 0.01, "wf_start_time": stamps[0]})
        ]
    times = stamps if clock == "stamps" else NOON_IN_LABVIEW + times
    return [ChannelObject(name, "Absolute Time", times), ChannelObject(name, name, values)]


@pytest.mark.parametrize("late", ["waveform", "stamps", "seconds"])
@pytest.mark.parametrize("early", ["waveform", "stamps", "seconds"])
def test_tdms_groups_keep_their_offsets_whichever_way_each_tells_the_time(opened, early, late):
    with TdmsWriter(file := io.BytesIO()) as writer:
        writer.write_segment([*group("a", late, 0.024), *group("b", early, 0)])
    recording = opened(file.getvalue())
    spans = [recording.channel(name).span for name in "ab"]
    np.testing.assert_allclose(spans, [(0.024, 0.044), (0, 0.02)], atol=2e-6)
    assert recording.started == datetime(2024, 3, 14, 12, tzinfo=UTC)


def tdms(order, channels):
    """Return one segment of three samples a channel, from (name, type code, bytes)."""

    def text(words):
        return struct.pack(f"{order}I", len(words)) + words.encode()

    about = struct.pack(f"{order}I", len(channels))
    for name, code, _ in channels:
        about += text(f"/'g'/'{name}'") + struct.pack(f"{order}IIIQI", 20, code, 1, 3, 1)
        about += text("wf_increment") + struct.pack(f"{order}Id", 10, 0.01)
    data = b"".join(each for *_, each in channels)
    flags = struct.pack("<I", 0x0E | 0x40 * (order == ">"))
    sizes = struct.pack(f"{order}IQQ", 4713, len(about + data), len(about))
    return b"TDSm" + flags + sizes + about + data


def extended(number, order):
    fraction, exponent = math.frexp(abs(number))
    top = (number < 0) << 15 | (exponent + 16382 if number else 0)
    return (top << 64 | int(fraction * 2**64)).to_bytes(10, "little" if order == "<" else "big")


@given(st.lists(st.floats(-1e30, 1e30), min_size=3, max_size=3), st.sampled_from("<>"))
def test_extended_floats_are_read_and_complex_ones_cost_only_themselves(opened, numbers, order):
    channels = [
        ("ext", 0x0B, b"".join(extended(each, order) for each in numbers)),
        ("complex", 0x10000D, bytes(48)),
        ("dbl", 0x0A, struct.pack(f"{order}3d", 1, 2, 3)),
    ]
    recording = opened(tdms(order, channels))
    assert {c.name: list(c.values) for c in recording.channels} == {
        "ext": numbers,
        "dbl": [1, 2, 3],
    }
    assert "'complex'" in " ".join(recording.guesses)


def test_a_tdms_type_of_unknown_size_is_named_as_a_cause(opened):
    with pytest.raises(InputError, match="fixed point"):
        opened(tdms("<", [("fxp", 0x4F, b"\1" * 24)]))


def mat_7_3(path, fill):
    with h5py.File(path, "w", userblock_size=512) as file:
        fill(file)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def variable(group, name, value):
    is_text = isinstance(value, str)
    data = np.array([ord(c) for c in value], "u2") if is_text else np.asarray(value, float)
    made = group.create_dataset(name, data=np.atleast_2d(data).T)
    made.attrs["MATLAB_class"] = np.bytes_("char" if is_text else "double")
    return made


def test_mat_7_3_gives_vectors_structs_and_arrays_of_structs(tmp_path):
    def fill(file):
        for name, value in {"t": [0, 0.1, 0.3], "rope": [5, 4, 6], "rope_unit": "µm/m"}.items():
            variable(file, name, value)
        variable(file, "when", [3707764736, 2, 1]).attrs["MATLAB_object_decode"] = 3
        for name, value in {"Fs": 50, "data": [1, 2, 3], "unit": "V"}.items():
            variable(file.require_group("tacho"), name, value)
        for field, values in {"Fs": [10, 20], "y": [[1, 2], [3, 4]]}.items():
            parts = [variable(file, f"#refs#/{field}{n}", v).ref for n, v in enumerate(values)]
            file.create_dataset(f"pair/{field}", data=[parts], dtype=h5py.ref_dtype)

    channels = read(mat_7_3(tmp_path / "a.mat", fill)).channels
    assert {c.name: (c.unit, c.span[1], c.values[-1]) for c in channels} == {
        "rope": ("µm/m", 0.3, 6),
        "tacho": ("V", 0.04, 3),
        "pair1": ("", 0.1, 2),
        "pair2": ("", 0.05, 4),
    }


def test_mat_7_3_that_unpacks_to_gigabytes_is_refused(tmp_path):
    def fill(file):
        file.create_dataset("x", (1, 1 << 28), "f8", compression="gzip")

    with pytest.raises(InputError, match="unpacks to 2048 MB"):
        read(mat_7_3(tmp_path / "a.mat", fill))


def test_an_old_workbook_is_laid_out_as_text_is(tmp_path):
    stamps = [timedelta(seconds=86399.75 + i / 4) for i in range(3)]
    data = [[None, *cells] for cells in zip(stamps, [1.234, "#N/A", 3], strict=True)]
    table = [["Próba 3"], [], [None, "Czas", "Siła [kN]"], *data]
    (channel,) = read(old_workbook(tmp_path / "a.xls", [["Notes"]], table)).channels
    assert (channel.name, channel.unit, list(channel.time)) == ("Siła", "kN", [0, 0.25, 0.5])
    np.testing.assert_array_equal(channel.values, [1.234, np.nan, 3])


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


PHYPHOX = {
    "Accelerometer.csv": '"Time (s)","z (m/s^2)"\n0.0E0,9.8E0\n1.0E-2,9.9E0\n',
    "Gyroscope.csv": '"Time (s)","z (rad/s)"\n2.4E-2,1.0E0\n4.4E-2,2.0E0\n',
    "meta/device.csv": '"property","value"\n"version","1.1.16"\n',
    "meta/time.csv": '"event","experiment time","system time"\n"START",0.0E0,1710417600.000,""\n',
}


def test_phyphoxs_sensors_make_one_record(opened):
    recording = opened(zipped(PHYPHOX))
    assert [(c.name, c.unit, c.span) for c in recording.channels] == [
        ("Accelerometer/z", "m/s^2", (0, 0.01)),
        ("Gyroscope/z", "rad/s", (0.024, 0.044)),
    ]
    assert (recording.started, recording.warnings) == (datetime(2024, 3, 14, 12, tzinfo=UTC), ())


def test_phyphoxs_pauses_and_tables_without_time_are_warned_of(opened):
    events = PHYPHOX["meta/time.csv"] + '"START",1.0E-2,1710417660.000,""\n'
    more = {"meta/time.csv": events, "FFT.csv": "f (Hz),size\n1,5\n2,4\n"}
    warnings = opened(zipped(PHYPHOX | more)).warnings
    assert [each.code for each in warnings] == ["table_left_out", "paused"]


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"a.csv": "t,F\n0,1\n", "b.csv": "t,F\n0,1\n"}, "Unpack it"),
        ({"a.csv": "F,G\n1,2\n0,1\n"}, r"^a\.csv in .*file: it has no time column"),
        ({"a.csv": bytes(20 << 20)}, "unpacks"),
    ],
    ids=["two records", "no clock", "bomb"],
)
def test_a_zip_archive_that_is_not_one_record_is_refused(opened, members, cause):
    with pytest.raises(InputError, match=cause):
        opened(zipped(members))


@given(st.integers(4, 700), st.binary(min_size=1, max_size=4))
def test_a_damaged_zip_archive_gives_true_samples_or_our_own_error(opened, at, junk):
    content = bytearray(zipped(PHYPHOX))
    content[at : at + len(junk)] = junk
    try:
        channels = opened(bytes(content)).channels
    except InputError:
        return
    assert all(list(channel.values) in ([9.8, 9.9], [1, 2]) for channel in channels)

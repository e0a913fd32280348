import threading
import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsFile, TdmsWriter

from hoistlab.daq import InputError, read
from hoistlab.daq.drivers.base import DeviceInfo, Input
from hoistlab.daq.live.wording import notice
from hoistlab.daq.readers.tdms_damage import open_tdms
from hoistlab.daq.storage import RecordingFile

INFO = DeviceInfo(100.0, (Input("a", 0, "bridge", "mV/V"), Input("b", 1, "contact", "V")))
SAMPLES = np.array([np.arange(1, 301) / 7, np.arange(300) // 150])  # b starts as true zeros


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A closed recording's bytes, and its length after each tenth of a second."""
    path = tmp_path_factory.mktemp("storage") / "whole.tdms"
    file, lengths = RecordingFile(path, INFO, {"rig": "ż"}), []
    for part in np.hsplit(SAMPLES, 30):
        file.append(part)
        lengths.append(path.stat().st_size)
    file.close(())
    return path, path.read_bytes(), lengths


@given(st.floats(0, 1, exclude_max=True), st.sampled_from(["cut", "zeros", "more zeros"]))
def test_a_damaged_tail_costs_two_segments_at_most_and_is_never_data(written, share, damage):
    path, data, lengths = written
    kept = lengths[2] + int(share * (len(data) - lengths[2]))
    zeros = {"cut": 0, "zeros": len(data) - kept, "more zeros": len(data)}[damage]
    (path := path.with_stem("damaged")).write_bytes(data[:kept] + bytes(zeros))
    with open_tdms(path) as (tdms, warnings):
        rows = np.array([channel[:] for channel in tdms["raw"].channels()])
        assert not tdms.properties.get("hoistlab_closed")
    np.testing.assert_array_equal(rows, SAMPLES[:, : rows.shape[1]])
    assert rows.shape[1] >= 10 * (np.searchsorted(lengths, kept, "right") - 1)
    assert len(warnings) == 1 or (damage == "cut" and kept in lengths)


@pytest.mark.parametrize("padding", [0, 4096])
def test_a_closed_file_is_whole(written, tmp_path, padding):
    (path := tmp_path / "a.tdms").write_bytes(written[1] + bytes(padding))
    with open_tdms(path) as (tdms, warnings):
        assert (len(tdms["raw"]["b"][:]), warnings) == (300, ())


@pytest.mark.parametrize("zeros", [0, 5000])
def test_another_programs_one_long_segment_is_kept_as_far_as_it_goes(tmp_path, zeros):
    with TdmsWriter(path := tmp_path / "other.tdms") as writer:
        writer.write_segment([ChannelObject("g", "c", SAMPLES[0])])
    path.write_bytes(path.read_bytes()[: -8 * 100 - 3] + bytes(zeros))
    with open_tdms(path) as (tdms, warnings):
        np.testing.assert_array_equal(tdms["g"]["c"][:], SAMPLES[0, :199])
    assert "was cut" in warnings[0]


def test_another_programs_file_may_end_in_true_zeros(tmp_path):
    with TdmsWriter(path := tmp_path / "other.tdms") as writer:
        writer.write_segment([ChannelObject("g", "c", np.zeros(9))])
    with open_tdms(path) as (tdms, warnings):
        assert (len(tdms["g"]["c"]), warnings) == (9, ())


def test_a_file_cut_in_its_header_is_refused(written, tmp_path):
    (path := tmp_path / "a.tdms").write_bytes(written[1][:200])
    with pytest.raises(InputError, match="before its first sample"), open_tdms(path):
        pass


@pytest.mark.parametrize("segments", [1, 1100])
def test_nis_programs_find_the_time_of_the_first_sample(tmp_path, segments):
    before = time.time()
    file = RecordingFile(tmp_path / "a.tdms", INFO, {}, age=10)
    after = time.time()
    for _ in range(segments):
        file.append(SAMPLES[:, :2])
    file.close([notice("end_of_range", "a")])
    tdms = TdmsFile(tmp_path / "a.tdms")
    about = tdms["raw"]["a"].properties
    assert about["wf_start_time"] == tdms.properties["datetime"]
    assert before - 10.001 < about["wf_start_time"].astype(int) / 1e6 < after - 9.999
    axis = [about[f"wf_{key}"] for key in ("xname", "xunit_string", "increment", "samples")]
    assert axis == ["Time", "s", 0.01, 1]
    assert [each.code for each in read(tmp_path / "a.tdms").warnings] == ["end_of_range"]


def test_a_stored_recording_with_notes_a_gap_and_a_doubted_clock_opens():
    recording = read(Path(__file__).parents[1] / "stored" / "recording-1-annotated.tdms")
    np.testing.assert_array_equal(recording.channel("a").values, [1, np.nan, 3])
    assert recording.attachments == {"notes": "0.0 s: cage loaded"}
    assert (recording.device, recording.warnings) == ({"measured_rate": 80}, ("a gap",))


def test_writing_goes_on_while_the_disk_is_slow_to_sync(tmp_path, monkeypatch):
    synced = threading.Event()
    monkeypatch.setattr("os.fsync", lambda _: synced.wait(60))
    file = RecordingFile(tmp_path / "a.tdms", INFO, {})
    file.append(SAMPLES)
    assert len(read(tmp_path / "a.tdms").channel("a").values) == 300
    synced.set()
    file.close(())

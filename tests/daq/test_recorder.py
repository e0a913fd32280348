import errno
import io
import threading
from pathlib import Path

import numpy as np
import pytest

from emulated import Patient, Replay, record
from hoistlab.daq import DeviceError, InputError, read
from hoistlab.daq.live.recorder import Plan, Recorder
from hoistlab.daq.live.stream import Stream
from hoistlab.daq.readers.tdms_damage import segments


def replay(seconds, *switches):
    """Return a stream at 100 Hz of each sample's time, and of a contact that switches then."""
    time = np.arange(round(100 * seconds)) / 100
    contact = 24.0 - 24 * (np.searchsorted(switches, time, "right") % 2)
    return Stream(Replay([time, contact]), clock=Patient())


def span(path):
    times = read(path).channel("c0").values
    np.testing.assert_allclose(np.diff(times), 0.01)
    return round(times[0], 2), round(times[-1] + 0.01, 2)


def test_it_writes_from_arming_and_stops_itself_after_the_last_switch(tmp_path):
    states = []
    with replay(30, 4.03, 5.5) as stream:
        recorder = Recorder(stream, tmp_path / "a.tdms", {}, Plan(after=3))
        states.append(recorder.state)
        recorder.run(lambda: states.append(recorder.state))
    assert span(tmp_path / "a.tdms") == (0, 8.5)
    assert list(dict.fromkeys([*states, recorder.state])) == ["idle", "armed", "recording", "saved"]


def test_a_switch_the_other_way_is_no_stop(tmp_path):
    with replay(30, 2, 12) as stream:
        Recorder(stream, tmp_path / "a.tdms", {}, Plan(after=3, edge="rising")).run()
    assert span(tmp_path / "a.tdms") == (0, 15)


def test_on_watch_each_stop_is_a_numbered_file_with_its_lead_in(tmp_path):
    (tmp_path / "a-002.tdms").write_text("earlier")
    with replay(60, 1, 20.07, 24, 48) as stream:
        plan = Plan(duration=49, after=3, lead_in=2)
        saved = Recorder(stream, tmp_path / "a.tdms", {"rig": "r"}, plan, ["shaft 2"]).run()
    assert [each.path.stem for each in saved] == ["a-001", "a-003", "a-004", "a-005"]
    assert [span(each.path) for each in saved] == [(0, 4), (18.07, 23.07), (22, 27), (46, 49)]
    assert read(saved[2].path).attachments == {"rig": "r", "notes": "0.0 s: shaft 2"}
    assert (tmp_path / "a-002.tdms").read_text() == "earlier"


def test_waiting_for_a_stop_needs_a_contact(tmp_path):
    with Stream(Replay([[1]], ["bridge"])) as stream, pytest.raises(InputError, match="contact"):
        Recorder(stream, tmp_path / "a.tdms", {}, Plan(after=1))


def test_a_lost_device_leaves_a_closed_file_with_all_that_came(tmp_path):
    with replay(0.35) as stream, pytest.raises(DeviceError, match=r"lost the replay\. The 0\.3 s"):
        record(stream, tmp_path / "a.tdms", {"rig": "ż"})
    recording = read(tmp_path / "a.tdms")
    assert (span(recording.path), recording.attachments) == ((0, 0.35), {"rig": "ż"})
    assert "ended early" in recording.warnings[-1]


def test_samples_and_notes_are_on_disk_while_it_records_and_the_stream_outlives_it(tmp_path):
    seen = []

    def look():
        if recorder.seconds == 1:
            recorder.note("cage loaded")
        if recorder.seconds == 2:
            seen.append(read(tmp_path / "a.tdms"))
            recorder.stop()

    with replay(30) as stream:
        recorder = Recorder(stream, tmp_path / "a.tdms", {}, Plan())
        recorder.run(look)
        following = stream.take(1).channel("c0").values[0]
    assert len(seen[0].channel("c0").values) == 200
    assert seen[0].attachments == {"notes": "1.1 s: cage loaded"}
    assert "was cut" in seen[0].warnings[0]
    assert (span(tmp_path / "a.tdms")[1], read(tmp_path / "a.tdms").warnings) == (following, ())


@pytest.mark.parametrize("room", [100, 5000, 5150, 5290])
def test_a_full_disk_ends_with_a_good_file_and_names_the_cause(tmp_path, monkeypatch, room):
    class SmallDisk(io.FileIO):
        def write(self, data):
            if self.tell() >= room:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data[: room - self.tell()])

    path = tmp_path / "a.tdms"
    with monkeypatch.context() as patch, replay(30) as stream:
        usual = Path.open
        patch.setattr(
            Path, "open", lambda p, *a, **k: SmallDisk(p, "xb") if p == path else usual(p, *a, **k)
        )
        with pytest.raises(InputError, match="No space left") as raised:
            record(stream, path, {})
    if room == 100:
        assert not path.exists()
    else:
        assert f"The {span(path)[1]:.1f} s recorded so far are kept" in str(raised.value)
        assert span(path)[1] > 1
        assert "left out" not in read(path).warnings[-1]


def test_reading_never_waits_for_a_taker_and_what_will_not_fit_is_a_gap(tmp_path):
    finished = threading.Event()
    driver = Replay([np.arange(3000.0)] * 2)
    driver.close = finished.set
    with Stream(driver, backlog=10_000) as stream:
        finished.wait()
        assert list(stream.latest(0.03).channel("c1").values) == [2997, 2998, 2999]
        assert stream.latest(0.03).channel("c1").start == 29.97
        record(stream, tmp_path / "a.tdms", {}, duration=30)
    recording = read(tmp_path / "a.tdms")
    values = recording.channel("c0").values
    np.testing.assert_array_equal(values, np.where(np.isnan(values), np.nan, np.arange(3000)))
    assert 100 < np.isfinite(values).sum() < 10_000 / 16
    assert "fell too far behind" in recording.warnings[0]


def test_a_long_recording_is_rewritten_with_few_segments(tmp_path):
    with replay(120.05) as stream:
        record(stream, tmp_path / "a.tdms", {"rig": "r"}, duration=120.05)
    recording = read(tmp_path / "a.tdms")
    assert (span(recording.path), recording.warnings) == ((0, 120.05), ())
    assert (recording.attachments, recording.channels[0].unit) == ({"rig": "r"}, "V")
    with recording.path.open("rb") as file:
        assert len(list(segments(file))) == 121 + 2
    assert list(tmp_path.iterdir()) == [recording.path]
    recording.path.write_bytes(recording.path.read_bytes()[:-1500])
    assert span(recording.path)[1] >= 119
    assert "was cut" in read(recording.path).warnings[0]

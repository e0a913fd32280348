"""What every driver must do, through the real pyserial or nidaqmx, whatever befalls its device."""

from contextlib import closing

import numpy as np
import pytest

from emulated import INPUTS, TRIP, emulated, emulator, record
from hoistlab.daq import DeviceError, HoistlabError, read
from hoistlab.daq.drivers import DRIVERS, open_driver
from hoistlab.daq.drivers.base import Input
from hoistlab.daq.live.checkup import check_stream
from hoistlab.mock_hw.devices import EMULATORS
from hoistlab.mock_hw.devices.base import Fault
from support import wait_for

every_device = pytest.mark.parametrize("device", DRIVERS)
SERIAL = [device for device in DRIVERS if "junk" in EMULATORS[device].FAULTS]


def true_times(recording):
    """Return the time at which each ramp's samples were really taken, by their values."""
    rope, lever, tacho = (recording.channel(name) for name in ("rope", "lever", "tacho"))
    rows = (rope.values - 0.5) / 0.2, (lever.values + 0.5) / -0.2, tacho.values + 6
    return np.array(rows)


def recorded(tmp_path, device, *faults, seconds=5, **keys):
    with emulated(device, *faults, **keys) as stream:
        record(stream, tmp_path / "a.tdms", {}, duration=seconds)
    return read(tmp_path / "a.tdms")


def assert_true(recording, *, gap=None, slip=0.0):
    """No sample is wrong. Only within `gap` are any missing, and after it time may slip so far."""
    times, stated = true_times(recording), recording.channels[0].time
    missing = np.isnan(times).any(axis=0)
    assert np.ptp(times[:, ~missing], axis=0).max() < 0.002  # no channel is swapped or shifted
    error = abs(times - stated).max(axis=0)
    if gap is None:
        assert not missing.any()
        assert error.max() < 0.002
        assert recording.warnings == ()
        return
    assert missing.any()
    assert gap[0] <= stated[missing].min() <= stated[missing].max() <= gap[1]
    assert error[: missing.argmax()].max() < 0.002
    assert error[~missing].max() < 0.002 + slip
    assert f"{missing.sum()} samples were lost" in recording.warnings[-1]
    assert recording.warnings[0].startswith("at ")


def test_every_driver_has_an_emulator():
    assert list(DRIVERS) == list(EMULATORS) == ["ni", "gsv", "dataq", "lines"]


@every_device
def test_channels_come_in_the_order_asked_for_and_on_one_time_axis(tmp_path, device):
    recording = recorded(tmp_path, device, seconds=2)
    assert [channel.name for channel in recording.channels] == [each.name for each in INPUTS]
    assert_true(recording)
    trip = recording.channel("trip")
    assert trip.time[np.argmax(trip.values > 2.5)] == pytest.approx(TRIP, abs=0.0011)
    assert recording.simulated
    assert recording.device["rate"] == pytest.approx(trip.rate)


@every_device
@pytest.mark.parametrize("kind", ["stall", "partial"])
def test_samples_that_are_only_late_are_not_a_gap(tmp_path, device, kind):
    lasts = 0.25 if (device, kind) == ("dataq", "partial") else 1.33
    assert_true(recorded(tmp_path, device, Fault(kind, 1.53, lasts), seconds=4))


def test_half_a_packet_that_stays_half_restarts_a_dataq(tmp_path):
    assert_true(recorded(tmp_path, "dataq", Fault("partial", 2, 1)), gap=(1.9, 3.2), slip=0.02)


@every_device
def test_an_overflow_is_a_gap_in_its_place(tmp_path, device):
    recording = recorded(tmp_path, device, Fault("overflow", 2, 0.5))
    assert_true(recording, gap=(1.85, 2.7), slip=0 if device == "lines" else 0.02)


@pytest.mark.parametrize("device", SERIAL)
@pytest.mark.parametrize("kind", ["junk", "lost-bytes"])
@pytest.mark.parametrize("at", [2, 2.017])
def test_damaged_bytes_never_become_samples(tmp_path, device, kind, at):
    keys = {"checksum": True} if device == "lines" else {}
    recording = recorded(tmp_path, device, Fault(kind, at), seconds=3, **keys)
    assert_true(recording, gap=(1.95, 2.45), slip=0.02 if device == "dataq" else 0)


@every_device
def test_an_unplugged_device_is_missed_at_once_and_taken_up_again(tmp_path, device):
    recording = recorded(tmp_path, device, Fault("unplug", 2, 1), seconds=6)
    assert_true(recording, gap=(1.85, 4), slip=0.04)
    lost, back = recording.warnings[:2]
    assert float(lost.split()[1]) == pytest.approx(2, abs=0.15)
    assert "Check" in lost
    assert "is back" in back


@every_device
def test_a_device_that_stays_away_ends_in_an_error_and_a_good_file(tmp_path, device):
    with pytest.raises(DeviceError, match=r"lost .* kept in"):
        recorded(tmp_path, device, Fault("unplug", 2, 99), seconds=2.3)
    recording = read(tmp_path / "a.tdms")
    assert np.isfinite(true_times(recording)[:, : round(1.85 * recording.channels[0].rate)]).all()
    assert not any("was cut" in warning for warning in recording.warnings)


@every_device
def test_a_long_stall_counts_as_a_lost_device(tmp_path, device):
    with emulated(device, Fault("stall", 1, 6)) as stream:
        recording = stream.take(9)
        kinds = [event.kind for event in stream.events.since()[0]]
    assert kinds[:3] == ["stall", "lost", "back"]
    error = abs(true_times(recording) - recording.channels[0].time)
    assert np.isnan(error[0, round(3 * stream.info.rate)])
    assert np.nanmax(error) < 0.05
    assert np.isfinite(error[:, -1]).all()


@every_device
def test_a_busy_device_says_to_close_the_other_program(device):
    with pytest.raises(DeviceError, match="other program"), emulated(device, Fault("busy")):
        pass


@every_device
def test_a_wrong_rate_is_refused_or_stored_as_a_warning(tmp_path, device):
    if device in ("gsv", "dataq"):
        with pytest.raises(DeviceError, match=r"set to 1000 .* delivers (79\d|80\d)"):
            recorded(tmp_path, device, Fault("wrong-rate"))
    else:
        recording = recorded(tmp_path, device, Fault("wrong-rate"))
        assert "every time is wrong" in recording.warnings[0]
        measured = recording.device["measured_rate"]
        assert measured == pytest.approx(0.8 * recording.channels[0].rate, rel=0.01)


@every_device
def test_saturation_is_told_and_the_limits_are_stored(tmp_path, device):
    inputs = [Input("rope", 1, "bridge", limits=(-5, 5)), INPUTS[3]]
    recording = recorded(tmp_path, device, Fault("saturation", 1, 0.2), seconds=2, inputs=inputs)
    rope = recording.channel("rope")
    assert rope.limits == pytest.approx((-5, 5), abs=0.001)
    clipped = rope.time[rope.values >= rope.limits[1]]
    assert (clipped.min(), clipped.max()) == pytest.approx((1, 1.2), abs=0.002)
    assert "at 1.00 s: rope is at the end of its range." in recording.warnings
    assert ("end_of_range", "rope") in [(each.code, each.role) for each in recording.warnings]


@every_device
def test_the_true_rate_is_measured(device):
    with emulated(device) as stream:
        checkup = check_stream(stream, 2.5)
    assert checkup.measured_rate == pytest.approx(stream.info.rate, rel=0.005)
    assert checkup.faults == ()


@every_device
@pytest.mark.parametrize("address", [99, "nowhere"])
def test_an_input_that_does_not_exist_is_named(device, address):
    with emulator(device) as mock, pytest.raises(HoistlabError, match="rope"):
        open_driver(mock.settings, [Input("rope", address, "bridge")], mock.clock)


@every_device
def test_closing_frees_the_device_and_never_raises(device):
    with emulator(device) as mock:
        open_driver(mock.settings, INPUTS, mock.clock).close()
        driver = open_driver(mock.settings, INPUTS, mock.clock)
        assert any(driver.read().samples.size for _ in range(5))
    driver.close()
    driver.close()


@pytest.mark.parametrize("device", SERIAL)
def test_a_device_without_a_shunt_says_to_shunt_by_hand(device):
    with emulated(device) as stream:
        with pytest.raises(DeviceError, match="by hand"):
            stream.shunt("rope", True)
        assert np.isfinite(stream.take(0.1).channel("rope").values).all()


@every_device
def test_it_works_on_the_real_clock(device):
    with (
        emulator(device, real_time=True) as mock,
        closing(open_driver(mock.settings, INPUTS)) as driver,
    ):
        readings = wait_for(lambda: driver.read().samples[2].tolist())
    assert readings[0] == pytest.approx(-6, abs=0.002)

from contextlib import closing

import numpy as np
import pytest

from emulated import INPUTS, TRIP, emulated, emulator, scripted, settings_for
from hoistlab.daq import DeviceError, HoistlabError
from hoistlab.daq.drivers import open_driver
from hoistlab.daq.drivers.base import Input
from hoistlab.mock_hw.devices.base import Fault


def talk(model, inputs, scan, rate="1 kHz"):
    """Return the commands that a logger hears, the driver's info, and its first samples."""
    heard, answers = [], {"info 1": f" {model}", "info 6": " 5A1B", "info 9": " 60000000"}

    def play(link, data, now):
        for command in data.decode().split("\r")[:-1]:
            heard.append(command)
            if command != "start 0":
                link.send(f"\0{command}{answers.get(command, '')}\r".encode())
        if heard[-1] == "start 0":
            link.send(bytes.fromhex(scan) * 20 * (round(now * 100) % 2))

    with scripted(play) as (port, clock):
        settings = settings_for("dataq", port=port, rate=rate)
        with closing(open_driver(settings, inputs, clock)) as driver:
            return heard, driver.info, driver.read().samples[:, 0]


def test_the_commands_and_the_scaling_on_the_wire():
    inputs = [Input("a", "ch2", "voltage", limits=(-4, 4)), Input("b", 0, "voltage")]
    heard, info, first = talk("4208", inputs, "00 40 00 C0")
    assert heard == [
        *("stop", "info 1", "info 6", "info 9", "encode 0", "ps 0", "slist 0 768", "slist 1 1025"),
        *("filter 0 1", "filter 1 1", "dec 1", "deca 1", "srate 60000", "start 0"),
    ]
    assert (list(first), info.details["serial"]) == ([-2.5, 5], "5A1B")


def test_a_1100_gets_no_decimation_and_loses_its_digital_bits():
    heard, info, first = talk("1100", INPUTS[:2], "03 40 00 C0")
    assert [each for each in heard if each.startswith(("dec", "filter"))] == []
    assert (list(first), info.inputs[0].limits[1]) == ([-5, 5], 10 * 32752 / 32768)


@pytest.mark.parametrize(
    ("model", "wanted", "cause"),
    [
        ("2008", INPUTS[0], "does not know"),
        ("1100", Input("a", "ch5", "voltage"), '"ch1" to "ch4"'),
        ("2108", Input("a", 0, "voltage", limits=(0, 24)), "divider"),
        ("2108", Input("a", "D0", "bridge"), "only a contact"),
    ],
)
def test_what_a_model_cannot_do_is_refused(model, wanted, cause):
    with pytest.raises(HoistlabError, match=cause):
        talk(model, [wanted], "")


def test_a_digital_trip_line_in_a_scan_that_is_padded_to_divide_a_packet():
    with emulated(
        "dataq", inputs=[Input("trip", "D3", "contact"), *INPUTS[:2]], rate="250 Hz"
    ) as s:
        trip = s.take(2).channel("trip")
    assert (s.info.details["scan_list"], s.info.rate) == ([0, 1, 2, 8], 250)
    np.testing.assert_array_equal(trip.values, trip.time >= TRIP)


def test_firmware_that_shares_its_clock_is_refused_until_the_rig_file_says_so():
    with emulator("dataq", shared_clock=True) as mock:
        unaware = mock.settings.model_copy(update={"shared_clock": False})
        with pytest.raises(DeviceError, match=r"delivers 2[45]\d.*shared_clock = true"):
            open_driver(unaware, INPUTS, mock.clock)
        with closing(open_driver(mock.settings, INPUTS, mock.clock)) as driver:
            assert driver.info.rate == 1000


def test_a_fast_scan_is_sent_in_packets_that_the_host_keeps_up_with():
    with emulated("dataq", rate="20 kHz") as stream:
        tacho = stream.take(1).channel("tacho")
        assert stream.events.since()[0] == []
    np.testing.assert_allclose(tacho.values, tacho.time - 6, atol=0.001)


@pytest.mark.parametrize(
    ("fault", "code"), [("overflow", "logger_overflow"), ("lost-bytes", "broken_packets")]
)
def test_a_restart_is_told_with_its_own_cause(fault, code):
    with emulated("dataq", Fault(fault, 1, 0.3)) as stream:
        stream.take(4)
        assert [event.message.code for event in stream.events.since()[0]] == [code]


def test_an_overflow_at_the_start_is_not_taken_for_a_wrong_rate():
    with pytest.raises(DeviceError, match="overflowed"), emulated("dataq", Fault("overflow", 0.1)):
        pass

import json
import struct
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emulated import INPUTS, Ramps, emulated, emulator, scripted, settings_for
from hoistlab.daq import DeviceError, InputError
from hoistlab.daq.drivers import open_driver
from hoistlab.daq.drivers.base import Gauge, Input
from hoistlab.daq.drivers.gsv_frames import Decoder


@pytest.mark.parametrize(
    ("frame", "values"),
    [
        ("AA 12 B0 3F800000 C0200000 3F000000 85", [1.0, -2.5, 0.5]),
        ("AA 12 90 8000 C000 0000 85", [0, 0.525, -1.05]),
        ("AA 12 A1 800000 C00000 000000 85", [0, 0.525, -1.05]),
    ],
)
def test_each_format_is_decoded(frame, values):
    decoder = Decoder(3)
    assert decoder.feed(bytes.fromhex(frame) * 2)[:, 0] == pytest.approx(values)
    assert decoder.overloaded == frame.startswith("AA 12 A1")


@given(st.integers(36, 400), st.integers(0, 11), st.binary(max_size=11), st.integers(1, 99))
def test_damage_gives_a_gap_and_no_wrong_value(at, lost, junk, batch):
    data = b"".join(b"\xaa\x11\xb0" + struct.pack(">ff", n, -n) + b"\x85" for n in range(50))
    if lost == len(junk):  # as many bytes as before: only a checksum could tell
        return
    data, decoder = data[:at] + junk + data[at + lost :], Decoder(2)
    rows = np.hstack([decoder.feed(data[n : n + batch]) for n in range(0, len(data), batch)])
    np.testing.assert_array_equal(rows[0], -rows[1])
    assert np.isnan(rows).any()
    assert np.nanmax(abs(rows[0] - np.arange(rows.shape[1]))) <= 1


def test_the_commands_on_the_wire():
    transcript = [
        ("AA 90 23 85", "AA 10 B0 AA500085 85 AA 50 00 85"),
        ("AA 90 26 85", "AA 54 00 00000103 85"),
        ("AA 94 27 00000102 85", "AA 50 01 85"),
        ("AA 91 80 00 85", "AA 52 00 0011 85"),
        ("AA 91 01 00 85", "AA 54 00 48 23 00 01 85"),
        ("AA 91 49 00 85", "AA 50 40 85"),
        ("AA 90 1F 85", "AA 50 40 85"),
        ("AA 92 A2 03 FF 85", "AA 55 00 00 000000C8 85"),
        ("AA 92 A3 03 03 85", "AA 50 01 85"),
        ("AA 92 A2 03 FF 85", "AA 55 00 03 000F4240 85"),
        ("AA 91 14 03 85", "AA 54 00 41200000 85"),
        ("AA 91 9A 03 85", "AA 54 00 00000000 85"),
        ("AA 90 8A 85", "AA 54 00 41200000 85"),
        ("AA 94 8B 44 7A 00 00 85", "AA 50 54 85"),
    ]

    def play(link, heard, now):
        if heard:
            asked, answer = transcript.pop(0)
            assert heard == bytes.fromhex(asked)
            link.send(bytes.fromhex(answer))

    with scripted(play) as (port, clock), pytest.raises(DeviceError, match="sample at 1000 Hz"):
        open_driver(settings_for("gsv", port=port), [Input("tacho", "ch3", "voltage")], clock)
    assert transcript == []


def opened_after(**left):
    """Return the info and first samples of a device in which an earlier program left these."""
    with emulator("gsv") as mock:
        vars(mock).update(left)
        with closing(open_driver(mock.settings, INPUTS, mock.clock)) as driver:
            return driver.info, driver.read().samples


@pytest.mark.parametrize(
    ("left", "codes"),
    [
        ({}, []),
        ({"mapping": [1, 2, 3, 4]}, []),
        ({"mapping": [0x11, 4, 3, 0x22, 2, 1]}, []),
        ({"mode": 0x03}, ["mode_switched_off"]),
        ({"mode": 0x0A}, ["mode_switched_off"]),
        ({"tx_mode": 0x04}, ["mode_switched_off"]),
        ({"tx_mode": 0x08}, ["mode_switched_off"]),
        ({"filters": 0x8080}, []),
        ({"filters": 0x0201}, ["digital_filter", "digital_filter"]),
        ({"mode": 0, "cut_off": 28}, ["analogue_filter"]),
    ],
)
def test_what_an_earlier_program_left_is_undone_or_told(left, codes):
    info, samples = opened_after(**left)
    time = np.arange(samples.shape[1]) / 1000
    np.testing.assert_allclose(samples, [Ramps().read(s.name, time) for s in INPUTS], atol=1e-4)
    assert [each.code for each in info.warnings] == codes


@pytest.mark.parametrize(
    ("left", "cause"),
    [
        ({"mapping": [1, 2, 3]}, "does not send the readings of ch4"),
        ({"mapping": [1, 0x12, 3, 4]}, "does not send the readings of ch2"),
        ({"mode": 0x81}, "refused to switch off the six-axis matrix"),
    ],
)
def test_what_cannot_be_undone_is_refused(left, cause):
    with pytest.raises(DeviceError, match=cause):
        opened_after(**left)


def test_a_port_that_is_no_gsv_is_said_to_be_so():
    with (
        scripted(lambda link, *_: link.send(b"1,2\n")) as (port, clock),
        pytest.raises(DeviceError, match="Check that it is a GSV-8"),
    ):
        open_driver(settings_for("gsv", port=port), [Input("a", 0, "bridge")], clock)


def test_the_excitation_sets_the_range():
    with emulated("gsv", inputs=[Input("rope", "CH8", "bridge", gauge=Gauge(excitation=5))]) as s:
        rope = s.take(0.1).channel("rope")
    assert (rope.limits, rope.values[0]) == ((-3.5, 3.5), pytest.approx(0.5, abs=1e-5))
    with pytest.raises(InputError, match="not 10 V"):
        open_driver(settings_for("gsv"), [Input("a", 0, "bridge", gauge=Gauge(excitation=10))])


VENDORS_CLIENT = """
import json, os, sys, time
from gsv86lib import gsv86
device = gsv86(sys.argv[1], 115200)
device.setInputTypeToSingle_Ended(3)
device.writeDataRate(200.0)
answers = [device.readDataRate(), device.getInputType(1, 0xFF)[2]]
device.ReadMultiple()
device.StartTransmission()
frames = []
while len(frames) < 40:
    frames += device.ReadMultiple()
    time.sleep(0.01)
device.StopTransmission()
print(json.dumps([*answers, [frame[1]["channel2"] for frame in frames[:40]]]), flush=True)
os._exit(0)  # its threads never end
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_the_emulator_satisfies_the_vendors_client():
    pytest.importorskip("gsv86lib")
    with emulator("gsv", real_time=True, pty=True) as mock:
        command = [sys.executable, "-c", VENDORS_CLIENT, mock.settings.port]
        rate, top, tacho = json.loads(subprocess.check_output(command, timeout=120))
    assert (rate, top) == (200, 200)
    volts = (np.array(tacho) + 1.25) / 50 * 10  # the emulator's user offset and scale
    np.testing.assert_allclose(volts, -6 + np.arange(40) / 200, atol=1e-4)


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_a_real_port_that_is_in_use_is_called_busy():
    inputs = [Input("rope", 1, "bridge")]
    with emulator("gsv", pty=True) as mock:
        first = open_driver(mock.settings, inputs, mock.clock)
        with pytest.raises(DeviceError, match="it is busy"):
            open_driver(mock.settings, inputs, mock.clock)
        first.close()

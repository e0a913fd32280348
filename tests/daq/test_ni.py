from contextlib import closing, contextmanager
from dataclasses import replace
from types import SimpleNamespace

import nidaqmx
import numpy as np
import pytest

from emulated import INPUTS, TRIP, emulated, emulator, settings_for
from hoistlab.daq import DeviceError, HoistlabError
from hoistlab.daq.drivers import open_driver
from hoistlab.daq.drivers.base import Gauge, Input
from hoistlab.daq.drivers.ni_modules import Module, Wire, cautions, delay
from hoistlab.daq.live.stream import Stream
from hoistlab.mock_hw.devices.base import Fault
from hoistlab.mock_hw.devices.ni_chassis import MODELS


@pytest.mark.parametrize(("asked", "real"), [(1000, 50000 / 31), (2000, 2000), (2001, 50000 / 24)])
def test_the_rate_is_read_back(asked, real):
    with emulated("ni", rate=f"{asked} Hz") as stream:
        assert stream.info.rate == pytest.approx(real)


def test_the_9237s_delay_is_that_of_nis_worked_example():
    with emulated("ni", rate="2 kHz") as stream:
        rope, _, tacho, _ = stream.info.details["channels"]
    assert (rope["filter_delay"], tacho["filter_delay"]) == (pytest.approx(0.0200094, abs=1e-7), 0)
    assert (rope["terminal"], tacho["terminal"]) == ("cDAQ1Mod1/ai1", "cDAQ1Mod2/ai2")


@pytest.mark.parametrize(
    "faults", [(), (Fault("partial", 0.53, 0.9),), (Fault("overflow", 0.3, 0.2),)]
)
def test_a_digital_trip_line_keeps_step_with_the_bridges(faults):
    inputs = [Input("trip", "cDAQ1Mod3/port0/line5", "contact"), INPUTS[0]]
    with emulated("ni", *faults, inputs=inputs) as stream:
        trip, rope = stream.take(2).channels
    assert set(trip.values[np.isfinite(trip.values)]) == {0, 1}
    assert (rope.values[np.argmax(trip.values == 1)] - 0.5) / 0.2 == pytest.approx(TRIP, abs=0.001)


def test_a_host_that_falls_behind_gets_a_gap_of_the_right_length():
    with (
        emulator("ni") as mock,
        closing(open_driver(mock.settings, INPUTS[:2], mock.clock)) as driver,
    ):
        driver.read()
        mock.clock.sleep(30)
        block = driver.read() and driver.read()
    assert "-200279" in block.trouble
    assert block.first / driver.info.rate == pytest.approx(
        (block.samples[0, 0] - 0.5) / 0.2, abs=0.003
    )


def test_the_shunt_unbalances_only_its_own_bridge():
    inputs = [replace(INPUTS[0], gauge=Gauge("quarter", 120.0, 3.3)), INPUTS[1]]
    with emulated("ni", inputs=inputs) as stream:
        assert stream.info.details["channels"][1]["excitation"] == 3.3
        for on, step in ((True, -0.2998), (False, 0)):  # 120 / (4 × 100000 + 2 × 120)
            assert stream.shunt("rope", on) == 100e3
            rope, lever = stream.take(0.1).channels
            np.testing.assert_allclose(rope.values + lever.values, step, atol=1e-4)
        assert stream.events.since()[0] == []


def test_a_bridge_on_a_voltage_module_is_read_through_its_amplifier():
    inputs = [Input("rope", "Dev1/ai0", "bridge"), Input("tacho", "dev1/AI1", "voltage")]
    with emulator("ni", inputs=[inputs[0], replace(inputs[1], address="Dev1/ai1")]) as mock:
        with closing(open_driver(mock.settings, inputs, mock.clock)) as driver:
            assert driver.read().samples[:, 0] == pytest.approx([0.5, -6], abs=0.001)
        assert [each.unit for each in driver.info.inputs] == ["V", "V"]


@contextmanager
def on_a(model, inputs, *faults, **keys):
    """Yield a stream from inputs of which those on Dev1 are on such a device."""
    with emulator("ni", *faults, inputs=inputs, **keys) as mock:
        mock.modules["Dev1"] = MODELS[model]
        with Stream(open_driver(mock.settings, inputs, mock.clock), clock=mock.clock) as stream:
            yield stream


@pytest.mark.parametrize("terminals", ["default", "rse"])
@pytest.mark.parametrize("limits", [None, (-20, 20)])
def test_a_6009_is_seen_to_clip_at_the_ten_volts_that_a_pin_takes(terminals, limits):
    inputs = [Input("tacho", "Dev1/ai0", "voltage", limits=limits)]
    with on_a("6009", inputs, Fault("saturation", 0.1, 0.1), terminals=terminals) as stream:
        tacho = stream.take(0.3).channel("tacho")
        assert [event.kind for event in stream.events.since()[0]] == ["clipping"]
    assert (tacho.limits, tacho.values.max()) == ((-10, 10), pytest.approx(10, abs=0.001))


def test_a_9234_is_dc_coupled_and_keeps_step_with_a_module_that_does_not_lag():
    inputs = [Input("rope", "Dev1/ai0", "voltage"), Input("tacho", "Dev2/ai0", "voltage")]
    with on_a("9234", inputs) as stream:
        rope, tacho = stream.take(1).channels
    assert stream.info.rate == pytest.approx(1652, abs=1)
    np.testing.assert_allclose((rope.values - 0.5) / 0.2, tacho.values + 6, atol=0.001)


@pytest.mark.parametrize(
    ("model", "wanted", "cause"),
    [
        ("6009", Input("trip", "Dev1/port0/line0", "contact"), "trip.input.*Use an analogue input"),
        ("9233", Input("rope", "Dev1/ai1", "voltage"), "only AC"),
    ],
)
def test_an_input_that_would_give_a_wrong_signal_is_refused(model, wanted, cause):
    inputs = [wanted, Input("tacho", "Dev2/ai0", "voltage")]
    with pytest.raises(HoistlabError, match=cause), on_a(model, inputs):
        pass


def test_a_shunt_of_which_daqmx_does_not_tell_is_the_data_sheets():
    with emulator("ni") as mock, closing(open_driver(mock.settings, INPUTS, mock.clock)) as driver:
        mock.shunt_resistance = None
        assert driver.shunt("rope", True) == 100e3


def test_a_replugged_module_is_reset_if_it_is_needed_and_left_alone_if_not():
    with emulator("ni") as mock:
        mock.modules |= {"Dev8": MODELS["9215"], "Dev9": MODELS["9215"]}
        mock.stale = {"Dev8", "Dev9"}
        wanted = [Input("a", "dev8/ai0", "voltage")]
        with closing(open_driver(mock.settings, wanted, mock.clock)) as driver:
            assert (driver.info.inputs[0].limits, mock.stale) == ((-10, 10), {"Dev9"})


def test_ranges_that_a_replug_has_made_unreadable_are_remembered():
    with emulator("ni") as mock:
        open_driver(mock.settings, INPUTS, mock.clock).close()
        mock.stale, mock.stays_stale = set(mock.modules), True
        with closing(open_driver(mock.settings, INPUTS, mock.clock)) as driver:
            assert [each.limits[1] for each in driver.info.inputs] == [25, 25, 10, 10]


@pytest.mark.parametrize("address", [2, "Dev7/ai2"])
def test_a_property_that_cannot_be_read_is_not_taken_for_a_lack_of_ranges(address):
    with emulator("ni", inputs=[Input("tacho", "Dev7/ai2", "voltage")]) as mock:
        mock.stale, mock.stays_stale = {"Dev7"}, True
        with pytest.raises(DeviceError, match=r"Dev7 .* does not answer \(-200197\)"):
            open_driver(mock.settings, [Input("tacho", address, "voltage")], mock.clock)


def excited(name, address, volts):
    return Input(name, address, "bridge", gauge=Gauge(excitation=volts))


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ([Input("tacho", "cDAQ1Mod1/ai3", "voltage")], "takes only bridges"),
        ([Input("rope", "cDAQ2Mod1/ai0", "bridge")], r"cDAQ1Mod1 \(NI 9237\), cDAQ1Mod2"),
        ([INPUTS[0], Input("b", "cDAQ1Mod1/ai1", "bridge")], "same input"),
        ([excited("a", 0, 2.5), excited("b", 1, 5)], "different excitations"),
        ([excited("a", 0, 4)], "excitation must be"),
        ([Input("trip", "cDAQ1Mod2/port0/line0", "contact")], "needs an analogue input"),
    ],
)
def test_wrong_wiring_is_explained_and_leaves_no_task_open(inputs, cause):
    with emulator("ni") as mock, pytest.raises(HoistlabError, match=cause):
        open_driver(mock.settings, inputs, mock.clock)
    assert mock.tasks == {}


def test_a_server_that_goes_away_is_a_lost_device():
    with emulator("ni") as mock:
        driver = open_driver(mock.settings, INPUTS, mock.clock)
    with closing(driver), pytest.raises(DeviceError, match="no answer from the NI server"):
        driver.read()


def test_a_missing_driver_says_what_to_install(monkeypatch):
    def missing(*_):
        raise nidaqmx.errors.DaqNotFoundError("no library")

    monkeypatch.setattr(nidaqmx.system, "System", missing)
    with pytest.raises(DeviceError, match="NI-DAQmx is not installed"):
        open_driver(settings_for("ni"), INPUTS)


def module(model):
    return Module("Mod1", model, 1, False, ("Mod1/ai0",), 25.0, 0.0)


def test_an_unfit_module_and_an_overloaded_supply_are_warned_of():
    assert "unfit" in cautions([Wire(INPUTS[0], module("NI 9219"), "Mod1/ai0")])[0]
    assert (
        "286 mW" in cautions([Wire(excited("a", 0, 10), module("NI 9237 (DSUB)"), "Mod1/ai0")])[0]
    )


def test_another_modules_delay_is_asked_for_before_it_is_assumed():
    class Silent:
        @property
        def ai_filter_delay_units(self):
            raise nidaqmx.DaqError("not supported", -200452)

    units = nidaqmx.constants.DigitalWidthUnits.SAMPLE_CLOCK_PERIODS
    told = SimpleNamespace(ai_filter_delay=39.0, ai_filter_delay_units=units)
    assert delay(module("NI 9239"), told, 2000) == (0.0195, None)
    seconds, doubt = delay(module("NI 9235"), Silent(), 2000)
    assert (seconds, "assumed" in doubt) == (0.019, True)

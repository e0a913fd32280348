import numpy as np
import pytest

from hoistlab.daq import Channel, Recording
from hoistlab.daq.drivers.base import DeviceInfo, Input
from hoistlab.daq.live.health import health_of

TIME = np.arange(4000) / 1000
NOISE = np.random.default_rng(0).normal(0, 0.002, 4000)


def health(values, signal="bridge"):
    channel = Channel(name="a", unit="mV/V", values=values, step=0.001, limits=(-25, 25))
    return health_of(Recording(channels=(channel,)), DeviceInfo(1000, (Input("a", 0, signal),)))[0]


@pytest.mark.parametrize(("frequency", "mains"), [(49.9, 50), (60.13, 60)])
def test_level_noise_and_hum_are_told_apart(frequency, mains):
    found = health(-5 + 0.01 * (TIME - 2) + NOISE + 0.02 * np.sin(2 * np.pi * frequency * TIME))
    assert (found.level, found.range_used) == pytest.approx((-5, 0.2), rel=0.01)
    assert (found.noise, found.hum) == pytest.approx((0.002, 0.02 / np.sqrt(2)), rel=0.1)
    assert (found.mains, found.faults) == (mains, ())
    assert "hum" in found.cautions[0]


@pytest.mark.parametrize(
    ("values", "fault"),
    [
        (np.full(4000, 25.0), "open or saturated"),
        (14 + NOISE, "open or saturated"),
        (np.where(TIME > 3.9, -25, NOISE), "saturated. Widen"),
        (np.zeros(4000), "stuck"),
        (np.where(TIME < 1, np.nan, NOISE), "25 % of the samples were lost"),
        (TIME * np.nan, "no readings"),
    ],
)
def test_faults_are_named(values, fault):
    assert health(values).faults[0].startswith(fault)


def test_a_sound_bridge_and_a_closed_contact_pass():
    for found in (health(1 + NOISE), health(np.full(4000, 25.0), "contact")):
        assert found.faults + found.cautions == ()

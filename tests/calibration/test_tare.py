import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hoistlab.calibration.scales import find_scale
from hoistlab.calibration.sensors import Bridge, References, Role, Tacho
from hoistlab.calibration.tare import Tare, parse_tare
from hoistlab.daq import Channel, InputError
from tares import tare_channel

TIME = np.arange(2000) / 1000
ROPE = Role("rope_force", "Rope force", "N", "bridge")


def line(level, noise=0.004, seed=0, **fields):
    values = level + np.random.default_rng(seed).normal(0, noise, len(TIME))
    return Channel(name="x", values=values, step=0.001, **{"unit": "mV/V", **fields})


@given(st.floats(-2, 2), st.floats(0.2, 3), st.sampled_from([-1, 1]), st.integers(0, 999))
def test_force_is_right_whatever_the_gauges_offset_gain_and_sign(offset, size, sign, seed):
    span = sign * size
    hum = 0.01 * size * np.sin(2 * np.pi * 50 * TIME)
    tare = tare_channel(
        "rope_force", line(offset + hum, seed=seed), line(offset + span, seed=seed + 1)
    )
    loaded = line(offset + 1.5 * span, noise=0)
    scale = find_scale(loaded, ROPE, Bridge(sensor="bridge"), References({"rope_force": 3e4}), tare)
    assert scale.apply(loaded).values[0] == pytest.approx(45000, rel=0.003)


@pytest.mark.parametrize(
    ("static", "cause"),
    [
        (line(0.002, seed=1), "lost in its noise"),
        (line(1 + 0.05 * (TIME > 1)), "static line of rope_force is not steady"),
        (line(1 + 0.03 * TIME), "static line of rope_force is not steady"),
        (line(1, limits=(-1, 1)), "saturated"),
        (line(np.nan), "0 readings"),
    ],
)
def test_a_bad_line_is_refused_by_name(static, cause):
    with pytest.raises(InputError, match=cause):
        tare_channel("rope_force", line(0), static)


def test_a_constant_channel_has_no_span():
    with pytest.raises(InputError, match="lost in its noise"):
        tare_channel("rope_force", line(0.3, noise=0), line(0.3, noise=0))


def test_a_tare_survives_its_file():
    tare = Tare("Szyb Północny", {"rope_force": tare_channel("rope_force", line(0), line(1))})
    assert parse_tare(tare.to_json(), "tare") == tare


@pytest.mark.parametrize(
    ("text", "cause"),
    [("[]", "not a tare"), ('{"format": 99}', "newer"), ('{"format": 1, "rig": "x"}', "channels")],
)
def test_a_bad_tare_file_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_tare(text, "tare")


@pytest.mark.parametrize(
    ("reading", "unit", "gain"), [(5.8, "V", 1), (5800, "mV", 1), (2.9, "V", 0.5), (580, "rpm", 1)]
)
def test_a_tacho_is_scaled_to_rim_speed(reading, unit, gain):
    tacho = Tacho(sensor="tacho", sensitivity="0.01 V/rpm", shaft="motor", gain=gain)
    channel = line(reading, noise=0, unit=unit)
    role, machine = Role("speed", "Speed", "m/s", "tacho"), References(shafts={"motor": 1.25 / 30})
    speed = find_scale(channel, role, tacho, machine, None).apply(channel)
    assert speed.values[0] == pytest.approx(580 / 30 * np.pi * 2.5 / 60)

import numpy as np
import pytest

from hoistlab.calibration.scales import find_scale
from hoistlab.calibration.sensors import References, Role, Tacho
from hoistlab.calibration.tacho import calibrate_over_distance, without_ripple
from hoistlab.daq import Channel, InputError, Recording
from support import write_csv

TIME = np.arange(12_000) / 1000
SPEED = np.interp(TIME, [2, 4, 8, 10], [0, 3, 3, 0])  # 18 m in all
ROLE = Role("speed", "Speed", "m/s", "tacho")


def volts(values):
    noise = np.random.default_rng(0).normal(0, 0.01, len(values))
    return Channel(name="speed", unit="V", values=values + noise, step=0.001)


@pytest.mark.parametrize("polarity", [1, -1])
def test_a_run_over_a_known_distance_scales_a_test_of_either_polarity(polarity):
    curve = calibrate_over_distance(volts(0.05 - 2.2 * SPEED), 18)
    assert curve.coefficients == pytest.approx((0.05, -2.2), abs=1e-3)
    test = volts(0.05 + polarity * 2.2 * SPEED)
    scale = find_scale(test, ROLE, Tacho(sensor="tacho", calibration=curve), References(), None)
    assert scale.apply(test).between(4, 8).values.mean() == pytest.approx(3 * polarity, rel=1e-3)


def test_calibrate_takes_a_run_over_a_distance(run):
    write_csv("run.csv", Recording(channels=(volts(2 * SPEED),)))
    found = run("calibrate", "run.csv", "--distance", "18 m", "--json").json
    assert (found["coefficients"][1], found["load_unit"]) == (pytest.approx(2, 1e-3), "m/s")


@pytest.mark.parametrize("speed", [SPEED[3000:], SPEED[5000:7900], SPEED * np.sin(TIME), 0 * SPEED])
def test_a_run_that_is_not_from_rest_to_rest_is_refused(speed):
    with pytest.raises(InputError, match="rest to rest"):
        calibrate_over_distance(volts(speed), 18)


def test_a_slow_ripple_is_taken_out_and_nothing_is_delayed():
    travel = np.cumsum(SPEED) / 1000
    rippled = SPEED * (1 + 0.03 * np.sin(2 * np.pi * travel / 0.5 + 1))  # 6 Hz at most
    left = without_ripple(Channel(name="v", unit="m/s", values=rippled, step=0.001), 0.5).values
    assert np.std(left - SPEED) < 0.1 * np.std(rippled - SPEED)
    assert np.average(TIME, weights=left) == pytest.approx(6, abs=1e-3)

import math

import numpy as np
import pytest

from hoistlab.rigs import predict
from hoistlab.rigs.hoist.brakes.weight import fall_distance
from hoists import brake
from support import G, hoist

STATIC = 18000 * G


def shares(rig, *times):
    return rig.brake.force(np.array(times)) / STATIC


def test_a_free_spring_meets_its_worked_dead_time_and_equation_15():
    rig = hoist(brake("free spring"), delay=None)
    assert predict(rig).predicted["dead_time"] == pytest.approx(0.010115, rel=1e-4)
    settling = 20e3 / 400e3
    assert shares(rig, 0.01, 0.010116, 0.010115 + settling, 3) == pytest.approx(
        [0, 1.1, 1 + 0.1 / math.e, 1], rel=1e-4
    )


def test_a_throttled_spring_meets_its_worked_values_and_rises_linearly():
    rig = hoist(brake("throttled spring"), delay=None)
    assert rig.brake.flight() == pytest.approx((0.060368, 0.32268), rel=1e-4)
    rise = 0.03 / 0.32268
    assert shares(rig, 0.06, 0.060368 + rise / 2, 1) == pytest.approx([0, 0.5, 1], rel=1e-3)


def test_a_spring_behind_an_open_throttle_is_a_free_one():
    rig = hoist(brake("throttled spring"), throttle="1 kg/m")
    assert rig.brake.flight()[0] == pytest.approx(0.010115, rel=1e-3)


def test_the_throttles_geometry_gives_the_terminal_speed():
    # At that speed the oil's pressure, ρ/2 (Av/μω)², carries the weight.
    speed = predict(hoist(brake("weight by throttle"))).as_dict()["constants"]["terminal_speed"]
    assert 900 / 2 * (0.02 * speed / (0.62 * 6.9e-4)) ** 2 * 0.02 == pytest.approx(500 * G)


def test_the_fall_is_equation_2():
    assert fall_distance(4, 0.5, 0.3) == pytest.approx(0.25 / 4 * math.log(math.cosh(2.4)))


def test_two_stages_come_one_after_the_other():
    times = (0.2, 0.35, 1.0, 1.7, 2.5)
    assert shares(hoist(brake("two-stage")), *times) == pytest.approx([0, 0.325, 0.65, 0.825, 1])


def test_a_delay_adds_to_the_dead_time():
    assert predict(hoist(delay="0.1 s")).predicted["dead_time"] == pytest.approx(0.94482, rel=1e-4)

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from hoistlab.daq import InputError
from hoistlab.rigs import predict
from hoistlab.rigs.hoist.brake import fall_time
from hoistlab.rigs.hoist.theory import predict_stop
from support import G, hoist, ramp

NAMES = (
    "dead_time",
    "stop_time",
    "stopping_distance",
    "deceleration",
    "peak_rope_force",
    "dynamic_factor",
    "brake_overshoot",
)


@pytest.mark.parametrize(
    ("changes", "worked"),
    [
        ({}, (0.84482, 1.8605, 4.1849, 3.8909, 43586, 1.4815, 0.15821)),
        ({"damping": "0 1/s"}, (0.84482, 1.8209, 4.0715, 4.1888, 45350, 1.5415, 0.25306)),
        ({"law": "parabolic"}, (0.84482, 1.9301, 4.3090, 3.4279, 42638, 1.4493, 0)),
        (
            {"law": "parabolic", "direction": "raising"},
            (0.84482, 1.3792, 2.4709, 2.7174, 39500, 1.3426, 0),
        ),
        ({"brake": ramp(0.08, 0.5)}, (0.08, 1.1196, 1.8948, 3.3986, 41512, 1.4110, 0)),
    ],
)
def test_predict_meets_the_worked_values(changes, worked):
    result = predict(hoist(**changes)).as_dict()
    expected = dict(zip(NAMES, worked, strict=True), frequency=1.6765, decay_rate=1.8592)
    assert {n: result["predicted"][n] for n in expected} == pytest.approx(expected, 0.005, 1e-6)
    assert result["constants"]["angular_frequency"] == pytest.approx(11.094, rel=1e-4)


def test_the_dead_time_is_equation_4_and_does_not_overflow():
    assert fall_time(4, 0.5, 0.1) == pytest.approx(0.5 / 4 * math.acosh(math.exp(4 * 0.1 / 0.25)))
    assert fall_time(9, 0.01, 0.5) == pytest.approx(0.5 / 0.01, rel=1e-4)


@pytest.mark.parametrize(("direction", "s"), [("lowering", 1), ("raising", -1)])
def test_rope_mass_and_counterweight_follow_the_equations_of_motion(direction, s):
    rig = hoist(
        ramp(0.2, 0.4), direction=direction, counterweight_mass="2 t", mass_per_length="5 kg/m"
    )
    m1, m2, c = 39600 + 2000 + 200, 3000 + 100, 35000 * G
    z = 2 * 2 * m1 * m2 / (m1 + m2)

    def motion(t, state):
        stretch, v1, v2 = state
        pull, force = c * stretch + z * (v1 - v2), 18000 * G * np.clip((t - 0.2) / 0.4, 0, 1)
        return v1 - v2, (s * force - pull + (2000 - 200) * G) / m1, pull / m2 - G

    time = np.linspace(0, 0.8, 41)
    start = (m2 * G / c, -s * 2.5, -s * 2.5)
    stretch, v1, v2 = solve_ivp(motion, (0, 0.8), start, t_eval=time, rtol=1e-9, atol=1e-11).y
    traces = predict_stop(rig, 2.5, 2.0).traces
    gauge = (c * stretch + z * (v1 - v2)) * 3000 / m2
    assert [traces["rope_force"].at(t) for t in time] == pytest.approx(gauge, rel=1e-4)
    assert [traces["speed"].at(t) for t in time] == pytest.approx(-s * v1, abs=1e-4)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"static_force": "2000 kgf"}, "cannot stop"),
        ({"direction": "raising", "speed": "0.3 m/s"}, "cannot hold"),
        ({"direction": "raising", "brake": ramp(0.1, 0.01, "60000 kgf")}, "slack"),
        ({"decay_rate": None}, "undamped"),
    ],
)
def test_the_theory_says_when_its_assumptions_fail(changes, warning):
    assert warning in " ".join(predict(hoist(**changes)).warnings)


def test_a_hoist_that_never_stops_has_no_stop_time():
    assert "stop_time" not in predict(hoist(static_force="2000 kgf")).predicted


def test_a_rope_too_damped_to_swing_is_refused():
    with pytest.raises(InputError, match="decay_rate"):
        predict(hoist(decay_rate="20 1/s"))

import json
import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from hoistlab.daq import Channel, InputError, Recording
from hoistlab.rigs import analyse, predict
from hoistlab.rigs.hoist.brakes.weight import fall_time
from hoistlab.rigs.hoist.oscillator import free_response
from hoistlab.rigs.hoist.simulate import simulate
from hoistlab.rigs.rigfile import parse_rig
from hoists import BRAKES, brake, shaft
from support import G, hoist, hoist_text, ramp


def predict_stop(rig, speed, decay_rate):
    return simulate(rig.replaced({"test.speed": speed, "rope.decay_rate": decay_rate}))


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
        ({"direction": "raising", "static_force": "2000 kgf"}, "run back"),
        ({"breaking_force": "40 kN"}, "rope breaks"),
        ({"length": "500 m"}, "weightless"),
        ({"length": "500 m", "mass_per_length": "2 kg/m", "model": "two-mass"}, "leaves out"),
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


P = math.sqrt(35000 * G * 42600 / (39600 * 3000))


def test_the_models_figures_are_those_that_a_record_of_its_traces_would_give():
    rig = hoist()
    frame, units = predict(rig).traces, {"rope_force": "N", "brake_force": "N", "speed": "m/s"}
    columns = {name: frame[name] for name in units} | {"trip": frame.index > 0}
    channels = (
        Channel(name=name, unit=units.get(name, ""), values=values, stamps=frame.index)
        for name, values in columns.items()
    )
    read = analyse(Recording(channels=tuple(channels)), rig).measured
    assert predict(rig).predicted == pytest.approx(read, rel=0.005)


def test_a_parabolic_rise_follows_the_closed_form_of_equation_10():
    rig, rise, eps = hoist(law="parabolic", counterweight_mass="3 t"), 0.48, 2.0
    stop = predict_stop(rig, 2.5, eps)
    rope = stop.traces["rope_force"].between(
        stop.events.brake_onset + 1e-3, stop.events.brake_onset + rise - 1e-3
    )
    t, m1 = rope.time - stop.events.brake_onset, 42600
    p2 = 35000 * G * (m1 + 3000) / (m1 * 3000)
    # u'' + 2εu' + p²u = (F/m₁)(2t/t₁ − t²/t₁²), from rest: a parabola, and a swing that cancels it.
    a = -18000 * G / m1 / rise**2 / p2
    b = (2 * 18000 * G / m1 / rise - 4 * eps * a) / p2
    c = -(2 * a + 2 * eps * b) / p2
    p1 = math.sqrt(p2 - eps**2)
    swing = (-c + 1j * (b + eps * c) / p1) * np.exp((-eps + 1j * p1) * t)
    u, du = a * t**2 + b * t + c + swing.real, 2 * a * t + b + ((-eps + 1j * p1) * swing).real
    assert rope.values - 3000 * G == pytest.approx(35000 * G * (u + 2 * eps / p2 * du), abs=1.0)


@pytest.mark.parametrize("direction", ["lowering", "raising"])
def test_the_brakes_work_is_the_energy_that_the_hoist_loses(direction):
    stop = predict_stop(hoist(direction=direction), 2.5, 0.0)
    rope, force, speed = (stop.traces[n].between(0) for n in ("rope_force", "brake_force", "speed"))
    sign, c = (1 if direction == "lowering" else -1), 35000 * G
    work = np.trapezoid(force.values * speed.values, speed.time)
    fallen = sign * 3000 * G * np.trapezoid(speed.values, speed.time)
    left = np.max(rope.between(stop.events.standstill, 99).values - 3000 * G) ** 2 / (2 * c)
    assert left > 20
    assert work + left == pytest.approx(42600 * 2.5**2 / 2 + fallen, abs=2)


def swing_left(rise, eps):
    """Return the amplitude about the steady braking force, when a linear rise has just ended."""
    rig = hoist(ramp(0, rise), counterweight_mass="3 t", rotating_mass="36600 kg")
    rope = predict_stop(rig, 30, eps).traces["rope_force"].between(rise, rise + 1)
    t, p1 = rope.time - rise, math.sqrt(P**2 - eps**2)
    basis = np.exp(-eps * t)[:, None] * np.transpose([np.cos(p1 * t), np.sin(p1 * t)])
    return np.hypot(*np.linalg.lstsq(basis, rope.values - 3000 * G * (1 + 18000 / 42600))[0])


@pytest.mark.parametrize(("rise", "eps"), [(0.3, 2), (0.5, 2), (1.5, 0), (2 * math.pi / P, 0)])
def test_a_linear_rise_leaves_the_share_of_the_swing_that_replaces_equation_22(rise, eps):
    share = abs(1 - np.exp(complex(-eps, math.sqrt(P**2 - eps**2)) * rise)) / (P * rise)
    assert swing_left(rise, eps) / swing_left(0.001, eps) == pytest.approx(share, 0.005, 1e-3)


@pytest.mark.parametrize(
    ("sine", "cosine", "factor"), [(0.059, -0.0007, 1.525), (0.112, 0.06, 2.24)]
)
def test_equations_11_and_12_peak_as_the_manual_says(sine, cosine, factor):
    swing = free_response(
        math.hypot(11, 2), 2, cosine, 11 * sine - 2 * cosine, np.linspace(0, 1, 999)
    )
    assert (35000 * swing.max() + 3000) / 3000 == pytest.approx(factor, rel=0.005)


@pytest.mark.parametrize("decay", [0, 1, 3, 3.0001, 50])
def test_a_free_swing_obeys_its_equation_however_strong_the_decay(decay):
    t = np.linspace(0, 3, 31)
    solved = solve_ivp(
        lambda _, y: (y[1], -2 * decay * y[1] - 9 * y[0]), (0, 3), (1, -2), t_eval=t, rtol=1e-9
    )
    assert free_response(3, decay, 1, -2, t) == pytest.approx(solved.y[0], abs=1e-5)


def test_the_ring_down_of_a_rod_has_the_worked_frequency():
    prediction = predict(shaft(1000, "ramp", decay_rate="0.01 1/s"))
    assert prediction.predicted["frequency"] == pytest.approx(0.40383, rel=1e-4)
    assert "elastic rod" in " ".join(prediction.notes)


def test_a_blow_reaches_the_gauge_only_as_fast_as_a_wave_runs():
    rig = shaft(1500, "free spring", counterweight_mass="20.5 t")  # in balance
    stop, travel = predict_stop(rig, 10, 0.002), 1500 / math.sqrt(80e6 / 7)
    rope = stop.traces["rope_force"]
    before, after = (
        rope.at(stop.events.brake_onset + share * travel) - 1e4 * G for share in (0.85, 1.3)
    )
    assert abs(before) < 0.02 * after
    assert predict(rig).as_dict()["constants"]["wave_time"] == pytest.approx(travel, rel=1e-4)


def test_a_short_rod_is_the_two_masses():
    rod, masses = (predict(shaft(60, "weight", model=m)).predicted for m in ("rod", "two-mass"))
    assert rod == pytest.approx(masses, rel=0.005)


@pytest.mark.parametrize(("depth", "model"), [(100, "two masses"), (101, "an elastic rod")])
def test_the_depth_chooses_the_model_and_the_result_says_which(depth, model):
    assert f"Rope model: {model}" in predict(shaft(depth, "ramp")).notes[-1]


def test_stress_and_safety_factor_count_the_ropes_own_weight():
    rig = hoist(area="160 mm^2", breaking_force="250 kN", mass_per_length="1.5 kg/m")
    load = predict(rig).as_dict()["rope_load"]
    weight = 3090 * G
    at_rest = {"force": weight, "stress": weight / 160e-6, "safety_factor": 250e3 / weight}
    assert load["at_rest"] == pytest.approx(at_rest)
    assert load["predicted_peak"]["safety_factor"] == pytest.approx(250e3 / weight / 1.48, rel=0.01)


@pytest.mark.parametrize(
    ("force", "speed", "warning"), [(60000, 2.5, "slack"), (3100, 0.4, "cannot hold the drum")]
)
def test_a_slack_rope_and_a_drum_that_is_not_held_are_followed_through(force, speed, warning):
    """Against the two masses in small steps, with a rope that cannot push and a dry brake."""
    rig = hoist(ramp(0.1, 0.01, f"{force} kgf"), direction="raising", speed=f"{speed} m/s")
    m1, m2, c, step = 39600, 3000, 35000 * G, 5e-5
    stretch, drum, cage, pulls, speeds = m2 * G / c, speed, speed, [], []
    for time in np.arange(0, 2.5, step).tolist():
        pull = max(c * stretch + 4 * m1 * m2 / (m1 + m2) * (drum - cage), 0)
        free, grip = drum - step * pull / m1, force * G * min(max((time - 0.1) / 0.01, 0), 1)
        drum = math.copysign(max(abs(free) - step * grip / m1, 0), free)
        cage += step * (pull / m2 - G)
        stretch += step * (drum - cage)
        pulls.append(pull)
        speeds.append(drum)
    prediction = predict(rig.changed({"rope.decay_rate": "2 1/s"}))
    traces = prediction.traces.loc[0:].iloc[:5000:50]
    assert warning in " ".join(prediction.warnings)
    assert traces["rope_force"].to_numpy() == pytest.approx(pulls[::500], abs=0.01 * max(pulls))
    assert traces["speed"].to_numpy() == pytest.approx(speeds[::500], abs=0.002)


@settings(max_examples=120)
@given(name=st.sampled_from(sorted(BRAKES)), data=st.data())
def test_any_values_end_in_a_prediction_or_a_plain_refusal(name, data):
    lines = hoist_text(brake(name), mass_per_length="3 kg/m").split("\n")
    numeric = [i for i, line in enumerate(lines) if re.match(r'\w+ = ["\']\d', line)][:-2]
    for i in data.draw(st.lists(st.sampled_from(numeric), min_size=1, max_size=3)):
        value = 10.0 ** data.draw(st.integers(-7, 9))
        lines[i] = re.sub(r"(?<=[\"'])[\d.e+-]+", f"{value:g}", lines[i], count=1)
    try:
        prediction = predict(parse_rig("\n".join(lines), "rig.toml"))
    except InputError:
        return
    assert json.dumps(prediction.as_dict(), allow_nan=False)

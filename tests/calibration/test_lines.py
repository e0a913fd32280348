from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hoistlab.calibration.budget import quantisation_term
from hoistlab.calibration.finding import find_lines
from hoistlab.calibration.lines import Line, measure_line
from hoistlab.calibration.settling import LineWatcher
from hoistlab.calibration.tare import load_tare, tare_from_lines, with_closing_zero
from hoistlab.daq import Channel, InputError
from hoistlab.daq.drivers.base import DeviceInfo, Input

RATE = 200
TIME = np.arange(70 * RATE) / RATE


def noisy(values, seed=0):
    values = values + np.random.default_rng(seed).normal(0, 0.003, len(values))
    return Channel(name="x", unit="mV/V", values=values, step=1 / RATE)


def watch(values, seconds=0.5, **options):
    """Return the line that is taken, and after how many seconds."""
    info = DeviceInfo(RATE, (Input("x", 0, "bridge"),))
    watcher = LineWatcher(info, ["x"], "static", {"x": Line(0, 0.003, 0, 400)}, **options)
    for i, chunk in enumerate(noisy(values).values.reshape(-1, 1, round(RATE * seconds)), 1):
        if lines := watcher.feed(chunk):
            return lines["x"], i * seconds
    return None


@given(st.floats(0.9, 3), st.floats(0, 1), st.floats(0, 6), st.integers(0, 99))
def test_the_centre_of_a_swinging_cage_is_found(frequency, decay, phase, seed):
    time = TIME[: 2 * RATE]
    swing = 0.2 * np.exp(-decay * time) * np.cos(2 * np.pi * frequency * time + phase)
    assert measure_line("x", "static", noisy(1 + swing, seed)).level == pytest.approx(1, abs=1e-3)


def test_a_line_has_its_noise_and_drift():
    line = measure_line("x", "zero", noisy(0.002 * TIME[: 4 * RATE]))
    assert (line.noise, line.drift) == pytest.approx((0.003, 0.002), rel=0.15)


def test_a_line_is_taken_only_once_the_lift_is_over_though_a_deep_cage_swings_on():
    swing = 0.1 * np.sin(2 * np.pi * 0.4 * TIME) * np.exp(-0.02 * TIME)
    line, when = watch(np.minimum(TIME / 5, 1) + swing)
    assert line.level == pytest.approx(1, abs=2e-3)
    assert 7 < when < 14


def test_hands_free_waits_for_the_load_to_change():
    line, when = watch(1.0 * (TIME > 20), await_change=True)
    assert (line.level, when) == (pytest.approx(1, abs=1e-3), pytest.approx(22.5, abs=0.7))


def test_a_signal_that_never_settles_is_refused():
    with pytest.raises(InputError, match="static line of x is not steady"):
        watch(1 + 0.03 * TIME * np.random.default_rng(1).normal(size=700).repeat(20), seconds=10)


def pairs(*spans):
    return [(Line(0.1, 0.001, 0, 400), Line(0.1 + span, 0.001, 0, 400)) for span in spans]


def test_repeats_give_their_mean_and_spread():
    tare = tare_from_lines("x", "V", pairs(0.99, 1.0, 1.01))
    assert (tare.span, tare.spread) == pytest.approx((1, 0.01))


@pytest.mark.parametrize(("spans", "cause"), [((1, -1), "swapped"), ((1, 0.9), "differ")])
def test_repeats_that_disagree_are_refused(spans, cause):
    with pytest.raises(InputError, match=cause):
        tare_from_lines("x", "V", pairs(*spans))


def test_a_closing_zero_under_load_is_refused():
    with pytest.raises(InputError, match="reads like its static line"):
        with_closing_zero("x", tare_from_lines("x", "V", pairs(1)), Line(1.09, 0.001, 0, 400))


def test_lines_are_told_apart_when_the_record_starts_with_the_cage_hanging():
    rope = np.interp(TIME, [5, 6, 12, 13, 30, 30.5, 31], [1, 0, 0, 1, 1, 1.5, 1])
    brake = np.interp(TIME, [4, 5, 14, 15, 20, 21, 30, 31], [1, 0, 0, 1, 1, 0, 0, 1])
    found = find_lines({"rope": noisy(0.4 - rope), "brake": noisy(brake)}, None)
    for role, load in (("rope", rope), ("brake", brake)):
        assert np.interp(found[role].zero, TIME, load) == pytest.approx(0, abs=0.01)
        assert np.interp(found[role].static, TIME, load) == pytest.approx(1, abs=0.01)


def test_coarse_steps_count_unless_noise_averages_them_out():
    def sd(noise):
        ramp = TIME / 70 + np.random.default_rng(0).normal(0, noise, len(TIME))
        channel = Channel(name="x", unit="V", values=np.round(ramp, 2), step=1 / RATE)
        return quantisation_term(channel, 1000).at(0)

    assert (sd(0), sd(0.02)) == pytest.approx((10 / 12**0.5, 0), abs=1e-3)


def test_a_tare_of_format_2_opens():
    rope = load_tare(Path(__file__).parents[1] / "stored" / "tare-2.json").channels["rope_force"]
    assert (abs(rope.span), abs(rope.shunt.step)) == pytest.approx((0.5884, 0.8735), abs=0.002)
    assert (len(rope.spans), rope.drift) == (2, pytest.approx(0, abs=0.005))


def test_with_no_overshoot_the_level_after_the_stop_is_the_static_one():
    rope = np.interp(TIME, [5, 6, 12, 13, 50, 51], [1, 0, 0, 1, 1, 0])
    speed = np.interp(TIME, [20, 24, 30, 32], [0, 3, 3, 0])
    times = find_lines({"rope": noisy(rope)}, noisy(speed))["rope"]
    assert 6 <= times.zero[0] < times.zero[1] <= 12 < times.static[0] < times.static[1] <= 20
    assert times.closing[0] > 51


def test_a_stop_alone_has_no_lines():
    brake, speed = np.interp(TIME, [30, 31], [0, 1]), np.interp(TIME, [30, 32], [3, 0])
    assert find_lines({"brake": noisy(brake)}, noisy(speed)) == {}

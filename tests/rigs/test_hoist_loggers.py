"""Stops as other loggers and other hoists give them: slow, noisy, coarse or badly wired."""

from dataclasses import replace

import numpy as np
import pytest

from hoistlab.daq import Channel, Recording
from hoistlab.rigs import analyse
from hoists import shaft
from stops import ANALOGUE, cut, exact_figures
from support import TRIP, changed, hoist, misses, ramp, simulate_stop


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(size=count)


def test_a_contact_that_bounces_trips_at_its_first_touch(stop):
    def bouncing(time, values):
        return values * ((time > TRIP + 0.025) | (np.arange(len(time)) % 5 == 1))

    result = analyse(changed(stop.recording(), "trip", bouncing), stop.rig)
    assert result.measured["dead_time"] == pytest.approx(stop.figures()["dead_time"], abs=0.003)


@pytest.mark.parametrize("every", [1, 2, 4])
def test_a_force_that_comes_at_a_blow_has_its_true_onset_and_overshoot(stop, every):
    def blow(time, values):
        since = time - TRIP - 0.8005
        force = (since > 0) * (1 + 0.1 * np.exp(-np.abs(since) / 0.1)) + 0.003 * noise(len(time))
        return stop.rig.brake.static_force * force

    result = analyse(changed(stop.recording(every=every), "brake_force", blow), stop.rig)
    assert result.measured["dead_time"] == pytest.approx(0.8, abs=0.001 * every)
    assert result.measured["brake_overshoot"] == pytest.approx(0.1, abs=0.01)


@pytest.mark.parametrize(("every", "width", "mains"), [(10, 1, 50), (10, 1, 60), (1, 4, 50)])
def test_spikes_are_set_aside_at_a_low_rate_and_bursts_at_a_high_one(stop, every, width, mains):
    recording = stop.recording(every=every, mains=mains)
    for role in ANALOGUE:
        size = np.abs(stop.true[role]).max()

        def spiked(time, values, size=size):
            return values + size * (np.arange(20, 20 + len(time)) % (730 // every) < width)

        recording = changed(recording, role, spiked)
    result = analyse(recording, stop.rig)
    assert misses(result.measured, stop.figures()) == {}
    assert result.theory_verdict == "pass"


def test_a_slow_noisy_speed_gives_the_deceleration_to_under_a_percent(stop):
    records = (stop.recording(seed, noise=0.012, every=5) for seed in range(8))
    found = [analyse(each, stop.rig, columns={"rope_force": "none"}).measured for each in records]
    errors = [each["deceleration"] / exact_figures(stop)["deceleration"] - 1 for each in found]
    assert np.sqrt(np.mean(np.square(errors))) < 0.008


def test_the_times_are_as_sure_as_a_good_record_makes_them(stop):
    result, true = analyse(stop.recording(), stop.rig), exact_figures(stop)
    for name, widest in (("dead_time", 0.0025), ("stop_time", 0.005)):
        assert abs(result.measured[name] - true[name]) < 2 * result.uncertainty[name] < 2 * widest


def test_a_drum_that_stops_before_its_deep_cage_does_not_reverse_the_direction():
    rig = shaft(1500, "ramp", speed="0.6 m/s")
    result = analyse(simulate_stop(rig).recording(), rig)
    assert result.conditions["direction"] == "lowering"
    assert not any("direction" in note for note in result.notes)


@pytest.mark.parametrize("step", [100, 150, 200, 250])
def test_a_crest_that_a_coarse_converter_flattens_is_not_clipping(stop, step):
    recording = stop.recording(noise=0)
    coarse = changed(recording, "rope_force", lambda t, v: np.round(v / step) * step)
    stamps = np.round(coarse.channels[0].time + 0.1, 6)
    stamped = tuple(replace(each, stamps=stamps, step=None) for each in coarse.channels)
    assert analyse(Recording(channels=stamped), stop.rig).theory_verdict == "pass"


def lost(start, end):
    return lambda t, v: np.where((t > TRIP + start) & (t < TRIP + end), 0, v)


def held(start, end):
    return lambda t, v: np.where(
        (t > TRIP + start) & (t < TRIP + end), v[t.searchsorted(TRIP + start)], v
    )


@pytest.mark.parametrize(
    ("role", "change", "words"),
    [
        ("speed", lost(1.4, 99), "speed jumps"),
        ("speed", lost(1.4, 1.45), "speed jumps"),
        ("speed", held(1.75, 1.95), "speed jumps"),
        ("speed", held(1.81, 1.85), "speed holds"),
        ("rope_force", lost(1.1, 1.4), "rope_force jumps"),
        ("rope_force", held(2.0, 2.3), "stuck"),
        ("brake_force", held(0.75, 0.95), "stuck"),
        ("rope_force", lambda t, v: np.minimum(v, 41e3) + 100 * noise(len(t)), "flat top"),
    ],
)
def test_a_signal_that_breaks_off_sticks_or_saturates_gives_no_verdict(stop, role, change, words):
    result = analyse(changed(stop.recording(), role, change), stop.rig)
    assert result.theory_verdict == "inconclusive"
    assert words in " ".join(result.theory.reasons)


def test_the_plateau_of_a_gentle_stop_is_not_a_flat_top():
    rig = hoist(ramp(0.1, 1.7, "12000 kgf"), decay_rate="3 1/s", speed="8 m/s")
    assert analyse(simulate_stop(rig).recording(), rig).theory_verdict == "pass"


def test_a_deep_cages_slow_swing_is_not_taken_for_a_drifted_zero():
    rig = shaft(1500, "ramp", "raising", speed="4 m/s")
    stop = simulate_stop(rig)
    for tail in (8, 9):
        result = analyse(cut(stop.recording(every=4), TRIP + 2 + tail), rig)
        assert "drifted" not in " ".join(result.warnings)


def test_the_filter_does_not_take_from_the_top_speed_of_a_rising_cage():
    stop = simulate_stop(hoist(ramp(0.45, 0.1), direction="raising", speed="1 m/s"))
    result = analyse(stop.recording(noise=0.001), stop.rig)
    true = exact_figures(stop)["deceleration"]
    assert result.measured["deceleration"] == pytest.approx(true, rel=0.002)


@pytest.mark.parametrize(
    ("without", "swing", "burst"), [({}, 0.08, 0), ({"speed": "none"}, 0, 0), ({}, 0, 2)]
)
def test_the_lines_are_found_despite_a_swing_a_steady_braking_or_spikes(without, swing, burst):
    stop = simulate_stop(hoist(speed="9 m/s"))
    time = np.arange(-7000, 0) / 1000
    lifted = np.interp(time, [-4.8, -4.2], [0, 1])
    swing *= (time > -4.2) * np.sin(8 * (time + 4.2)) * np.exp(-0.6 * (time + 4.2))
    lifted += burst * (np.arange(len(time)) % 900 > 895)
    before = {
        "rope_force": stop.rig.cage_weight * (lifted + swing + 0.004 * noise(len(time))),
        "speed": np.interp(time, [-1.4, 0], [0, stop.true["speed"][0]]),
    }
    channels = []
    for each in stop.recording().channels:
        values = np.concatenate([before.get(each.name, 0 * time + each.values[0]), each.values])
        raw = {"unit": "mV/V", "values": 0.3 - values / 4e4} if each.name == "rope_force" else {}
        fields = {"name": each.name, "unit": each.unit, "values": values, "step": 0.001}
        channels.append(Channel(**fields | raw))
    result = analyse(Recording(channels=tuple(channels)), stop.rig, columns=without)
    assert result.measured["peak_rope_force"] == pytest.approx(stop.true["rope_force"].max(), 0.01)

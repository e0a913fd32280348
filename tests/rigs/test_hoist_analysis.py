import json
from dataclasses import replace

import numpy as np
import pytest

from hoistlab.daq import InputError
from hoistlab.rigs import analyse
from stops import cut, with_gap
from support import TRIP, assert_as_released, changed, hoist, misses, random_hoist, simulate_stop


@pytest.mark.parametrize("seed", range(10))
def test_any_hoist_is_measured_to_the_promised_accuracy(seed):
    stop = simulate_stop(random_hoist(seed), seed)
    result = analyse(stop.recording(seed, mains=[50, 60][seed % 2]), stop.rig)
    assert misses(result.measured, stop.figures()) == {}
    assert result.theory_verdict == "pass"


@pytest.mark.parametrize("name", ["stop_calibrated.csv", "stop_raw.csv"])
def test_the_sample_stops_are_measured_to_the_promised_accuracy(run, samples, name):
    folder = samples / "hoist"
    entry = json.loads((folder / "index.json").read_text("utf-8"))["files"][name]
    options = ["--rig", folder / entry["rig"], *entry["options"].split(), "--json"]
    result = run("analyse", folder / name, *options).json
    assert misses(result["measured"], entry["true"]) == {}
    assert_as_released(result, "samples", name)


@pytest.mark.parametrize(
    ("role", "change"),
    [
        ("speed", lambda t, v: 0.03 - v),
        ("trip", lambda t, v: 24 - 24 * v),
        ("trip", lambda t, v: v * (t < TRIP + 0.2)),
        ("trip", lambda t, v: v + (t < 0.0015) + (np.abs(t - 0.7) < 0.0011)),
        ("rope_force", lambda t, v: v + 3e4 * (np.arange(len(t)) % 701 == 0)),
        ("brake_force", lambda t, v: v + 2e5 * (np.arange(len(t)) % 701 == 0)),
        ("rope_force", lambda t, v: np.round(v / 200) * 200),
    ],
    ids=["polarity", "opens", "pulse", "glitch", "rope spikes", "brake spikes", "coarse"],
)
def test_wiring_and_interference_do_not_move_the_figures(stop, role, change):
    result = analyse(changed(stop.recording(), role, change), stop.rig)
    assert misses(result.measured, stop.figures()) == {}


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda r: with_gap(r, "rope_force", TRIP + 1.3), "rope_force has a gap"),
        (lambda r: with_gap(r, "brake_force", TRIP + 0.85), "brake_force has a gap"),
        (lambda r: with_gap(r, "trip", TRIP), "trip has a gap"),
        (
            lambda r: changed(r, "rope_force", lambda t, v: v.clip(0, 42e3), limits=(0, 42e3)),
            "clip",
        ),
        (lambda r: changed(r, "rope_force", lambda t, v: v + 3000), "drifted"),
        (lambda r: changed(r, "trip", lambda t, v: v + (np.abs(t - 0.5) < 0.02)), "again"),
        (lambda r: cut(r, TRIP + 1.5), "ends before the drum stops"),
        (lambda r: cut(r, TRIP + 2.3), "ring-down"),
    ],
)
def test_a_spoiled_record_is_inconclusive_and_says_why(stop, spoil, reason):
    result = analyse(spoil(stop.recording()), stop.rig)
    assert result.theory_verdict == "inconclusive"
    assert reason in " ".join(result.theory.reasons)


@pytest.mark.parametrize(
    ("role", "lost"),
    [
        ("speed", {"stop_time", "stopping_distance", "deceleration"}),
        ("brake_force", {"dead_time", "brake_overshoot"}),
        ("rope_force", {"peak_rope_force", "frequency", "decay_rate"}),
    ],
)
def test_a_missing_role_costs_only_the_figures_that_need_it(stop, role, lost):
    result = analyse(stop.recording(), stop.rig, columns={role: "none"})
    assert set(misses(result.measured, stop.figures())) == lost
    assert lost.isdisjoint(result.measured)


def test_with_no_trip_the_figures_run_from_the_brakes_onset(stop):
    result, true = analyse(stop.recording(), stop.rig, columns={"trip": "none"}), stop.figures()
    assert "dead_time" not in result.measured
    assert result.measured["stop_time"] == pytest.approx(
        true["stop_time"] - true["dead_time"], 0.02
    )
    assert abs(result.deviation["stopping_distance"]) < 0.05


def test_what_the_record_gives_the_theory_is_shown_and_not_counted(stop):
    rig = hoist(speed="3 m/s", decay_rate=None, tolerance="15 %")
    result = analyse(stop.recording(), rig).as_dict()
    assert result["from_record"]["speed"] == pytest.approx(2.5, rel=0.005)
    assert result["from_record"]["decay_rate"] == result["measured"]["decay_rate"]
    assert result["theory_verdict"] == "pass"
    assert "rig file says 3 m/s" in result["warnings"][0]


@pytest.mark.parametrize("role", ["rope_force", "brake_force", "speed", "trip"])
@pytest.mark.parametrize("noise", [0, 0.005])
def test_a_dead_channel_is_refused_by_name(stop, role, noise):
    def flat(time, values):
        return values[0] + noise * np.ptp(values) * np.random.default_rng(0).normal(size=len(time))

    with pytest.raises(InputError, match="dead") as refused:
        analyse(changed(stop.recording(), role, flat), stop.rig)
    assert refused.value.notice.options == {"columns": f"{role}=none"}


@pytest.mark.parametrize("end", [TRIP - 0.1, TRIP + 0.5])
def test_a_record_with_no_stop_is_refused(stop, end):
    with pytest.raises(InputError, match="no stop in the record"):
        analyse(cut(stop.recording(), end), stop.rig)


def test_columns_are_matched_by_what_people_call_them(stop):
    names = ("Siła w linie", "Brake lever", "RopeSpeed", "Brake trip")
    recording = stop.recording()
    renamed = tuple(replace(c, name=n) for c, n in zip(recording.channels, names, strict=True))
    result = analyse(replace(recording, channels=renamed), stop.rig)
    assert result.measured == analyse(recording, stop.rig).measured


def test_a_device_that_did_not_keep_its_rate_gives_no_verdict(stop):
    result = analyse(replace(stop.recording(), device={"measured_rate": 950.0}), stop.rig)
    assert (result.theory_verdict, result.rules_verdict) == ("inconclusive", "inconclusive")
    assert "950 a second" in result.theory.reasons[0]


def test_the_operators_notes_stand_in_the_result(stop):
    noted = replace(stop.recording(), attachments={"notes": "3.0 s: wet linings"})
    assert "Operator's note, 3.0 s: wet linings" in analyse(noted, stop.rig).as_dict()["notes"]


def test_a_rising_cages_deceleration_needs_no_trip_channel():
    stop = simulate_stop(hoist(direction="raising"))
    result = analyse(stop.recording(), stop.rig, columns={"trip": "none"})
    assert result.measured["deceleration"] == pytest.approx(stop.figures()["deceleration"], 0.02)
    assert abs(result.deviation["deceleration"]) < 0.05


def test_a_refusal_repeats_what_was_amiss_in_the_file(stop):
    short = replace(cut(stop.recording(), TRIP - 0.1), warnings=("the file was cut.",))
    with pytest.raises(InputError, match=r"no stop in the record.*the file was cut"):
        analyse(short, stop.rig)

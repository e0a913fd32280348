import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from hoistlab.analysis.trace import Trace
from hoistlab.daq import InputError
from hoistlab.mock_hw.machine import Machine
from hoistlab.rigs import analyse
from hoistlab.rigs.hoist.ring_down import fit_ring_down
from hoistlab.rigs.hoist.stop import Events
from hoistlab.rigs.rigfile import parse_rig
from hoists import brake, shaft
from stops import as_if_tared, cut, exact_figures, joined, misstated, spoiled
from support import (
    TRIP,
    G,
    SimulatedStop,
    changed,
    hoist,
    hoist_text,
    ramp,
    random_hoist,
    simulate_stop,
    write_csv,
)


@cache
def raising():
    return simulate_stop(hoist(direction="raising"))


def toleranced(table, **values):
    return parse_rig(f"{hoist_text(**values)}\n[tolerances]\n{table}\n", "rig.toml")


@pytest.mark.parametrize(
    ("key", "factor", "tared", "words"),
    [
        ("rope.stiffness", 1.7, False, r"the rope is 4[0-3] % softer than stated"),
        ("rope.stiffness", 0.6, False, r"stiffer than stated"),
        ("brake.static_force", 1.4, False, r"the brake is 2[7-9] % weaker[^(]*$"),
        ("brake.static_force", 1.4, True, r"weaker.*unless the moving masses are larger"),
        ("brake.idle_stroke", 1.8, False, r"the dead time is \d+ % shorter"),
        ("brake.terminal_speed", 1.8, False, r"the dead time is \d+ % longer"),
    ],
)
def test_a_wrong_value_fails_and_is_the_one_named(stop, key, factor, tared, words):
    wrong, recording = misstated(stop.rig, key, factor), stop.recording()
    result = analyse(as_if_tared(recording, stop.rig, wrong) if tared else recording, wrong)
    (cause,) = result.as_dict()["causes"]
    assert (result.theory_verdict, cause["key"]) == ("fail", key)
    assert cause["identified"] == pytest.approx(cause["stated"] / factor, rel=0.04)
    assert re.search(words, cause["text"])


def test_a_brake_with_no_dead_time_at_all_is_diagnosed():
    record = simulate_stop(hoist(ramp(0, 0.2))).recording(noise=0)
    at_once = changed(record, "trip", lambda t, v: 1.0 * (t > TRIP + 0.0015))
    assert analyse(at_once, hoist(ramp(0.3, 0.2))).theory_verdict == "fail"


def test_a_cage_that_gravity_stops_before_the_brake_is_on_is_analysed():
    stop = simulate_stop(hoist(direction="raising", speed="0.4 m/s"))
    result = analyse(stop.recording(), stop.rig)
    assert result.measured["stop_time"] == pytest.approx(0.4 * 42600 / (3000 * G), rel=0.1)
    assert result.measured["stop_time"] < result.measured["dead_time"]


def test_seating_the_cage_after_the_stop_leaves_its_direction_and_ring_down(stop):
    machine = Machine(stop.rig)
    machine.prepare("run")
    over = machine.schedule(["trip", "seat"], start=TRIP, pause=1)
    time = np.arange(round(over[-1] * 1000)) / 1000
    whole = SimulatedStop(stop.rig, time, {r: machine.true_values(r, time) for r in stop.true})
    result = analyse(whole.recording(every=2), hoist(direction="raising"))
    assert (result.theory_verdict, result.conditions["direction"]) == ("pass", "lowering")
    assert result.events["release"] > over[0] - 1


def test_two_wrong_values_are_both_named_even_with_no_brake_channel(stop):
    wrong = hoist(stiffness="60000 kgf/m", static_force="25000 kgf")
    result = analyse(stop.recording(), wrong, columns={"brake_force": "none"})
    assert {cause.key for cause in result.causes} == {"rope.stiffness", "brake.static_force"}


def test_the_true_file_passes_and_the_record_gives_back_its_values(stop):
    result = analyse(stop.recording(), stop.rig).as_dict()
    assert (result["theory_verdict"], result["causes"], result["warnings"]) == ("pass", [], [])
    true = {"stiffness": 35000 * G, "decay_rate": 2, "brake_force": 18000 * G, "dead_time": 0.845}
    found = result["identified"]["identified"]
    assert {name: found[name] for name in true} == pytest.approx(true, rel=0.04)
    assert [rule["verdict"] for rule in result["rules"]] == ["fail", "pass", None]


def test_a_weak_brake_that_no_figure_shows_is_still_warned_of():
    stop = simulate_stop(random_hoist(0))  # gravity takes most of its speed in the dead time
    result = analyse(stop.recording(), misstated(stop.rig, "brake.static_force", 1.4))
    assert "weaker than stated" in " ".join(result.warnings)


def test_no_spoiled_record_passes_and_each_says_why(stop):
    for name, (recording, words) in spoiled(stop).items():
        result = analyse(recording, stop.rig)
        assert result.theory_verdict == "inconclusive", name
        assert re.search(words, " ".join(result.theory.reasons)), name


def test_a_flat_top_shows_in_a_record_with_no_noise(stop):
    clean = stop.recording(noise=0)
    assert analyse(clean, stop.rig).theory_verdict == "pass"
    topped = changed(clean, "rope_force", lambda t, v: np.minimum(v, 41e3))
    assert "clipped" in " ".join(analyse(topped, stop.rig).theory.reasons)


def test_the_swing_while_braking_is_moreckis_and_owes_nothing_to_the_rig_file(stop):
    wrong = hoist(stiffness="60000 kgf/m", decay_rate="0.5 1/s")
    swing = analyse(stop.recording(), wrong).as_dict()["braking_swing"]["measured"]
    assert swing["angular_frequency"] == pytest.approx(11.094, rel=0.015)
    assert swing["decay_rate"] == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize("without", [None, "trip", "speed", "brake_force"])
@pytest.mark.parametrize("polarity", [1, -1])
def test_the_rope_tells_the_direction_whatever_the_tachos_sign(without, polarity):
    recording = changed(raising().recording(every=2), "speed", lambda t, v: polarity * v)
    columns = {without: "none"} if without else {}
    wrong, right = (analyse(recording, rig, columns=columns) for rig in (hoist(), raising().rig))
    assert wrong.conditions["direction"] == "raising"
    assert (wrong.predicted, wrong.rule_checks) == (right.predicted, right.rule_checks)
    assert "the rig file says lowering" in wrong.warnings[0]
    assert "rig file says" not in " ".join(right.warnings)


def test_with_no_rope_channel_the_direction_is_said_to_be_the_rig_files(stop):
    result = analyse(stop.recording(), stop.rig, columns={"rope_force": "none"})
    assert "direction, lowering, is the rig file's" in " ".join(result.notes)


@pytest.mark.parametrize("without", [(), ("trip",), ("speed",), ("trip", "brake_force")])
def test_each_of_several_stops_is_analysed(stop, without):
    recording = joined(stop.recording(every=2), raising().recording(every=2))
    result = analyse(recording, stop.rig, columns=dict.fromkeys(without, "none"))
    assert [each.conditions["direction"] for each in result.stops] == ["lowering", "raising"]
    for each, true in zip(result.stops, (stop, raising()), strict=True):
        for name in ("peak_rope_force", "frequency"):
            assert each.measured[name] == pytest.approx(true.figures()[name], rel=0.01)
    assert "holds 2 stops" in result.warnings[0]


def test_a_later_stop_that_is_cut_short_spoils_only_itself(run):
    rig = hoist(ramp(0.3))
    sound = simulate_stop(rig).recording(every=2)
    Path("rig.toml").write_text(rig.text, "utf-8")
    command = "analyse", "stops.csv", "--rig", "rig.toml"
    write_csv("stops.csv", joined(sound, sound))
    assert run(*command, "--strict").status == 0
    write_csv("stops.csv", joined(sound, cut(sound, TRIP + 0.2)))
    shown = run(*command, "--strict", "--report", "report.html")
    assert shown.status == 1
    assert "Stop 2 of 2" in shown.out
    assert "Stop 2 of 2" in Path("report.html").read_text("utf-8")
    result = run(*command, "--json").json
    (second,) = result["further_stops"]
    assert (result["theory_verdict"], second["theory_verdict"]) == ("pass", "inconclusive")
    assert second["time"] == pytest.approx(sound.channels[0].span[1] + TRIP, abs=0.01)


def test_the_terminal_and_the_report_name_the_cause_and_the_rules_sources(run, stop):
    Path("rig.toml").write_text(hoist_text(stiffness="59500 kgf/m"), "utf-8")
    write_csv("stop.csv", stop.recording(every=2))
    out = run("analyse", "stop.csv", "--rig", "rig.toml", "--report", "report.html").out
    for text in (out, Path("report.html").read_text("utf-8")):
        assert "softer than stated: rope.stiffness would have to be 3" in text
        assert "Morecki, Dynamika hamowania, section 1 (a)" in text


@pytest.mark.parametrize("table", ['"rope.stiffness" = "10 %"', 'rope.stiffness = "±3500 kgf/m"'])
def test_a_tolerance_widens_the_interval_of_what_depends_on_it(stop, table):
    plain, loose = (analyse(stop.recording(), rig) for rig in (stop.rig, toleranced(table)))
    widths = [
        {n: (b - a) / 2 for n, (a, b) in r.deviation_interval.items()} for r in (plain, loose)
    ]
    # The frequency goes as the root of the stiffness, and √0.9 is 5.1 % less than 1.
    assert widths[1]["frequency"] == pytest.approx(0.051, abs=0.002)
    assert widths[1]["dead_time"] == widths[0]["dead_time"]
    assert loose.deviation == plain.deviation


@pytest.mark.parametrize(
    ("stiffness", "outcome"),
    [(35000, "pass"), (45000, "inconclusive"), (52000, "inconclusive"), (70000, "fail")],
)
def test_an_interval_that_straddles_the_limit_is_inconclusive(stop, stiffness, outcome):
    rig = toleranced('"rope.stiffness" = "20 %"', stiffness=f"{stiffness} kgf/m")
    result = analyse(stop.recording(every=2), rig)
    assert result.theory_verdict == outcome
    assert ("tolerance of rope.stiffness" in result.theory.reasons[0]) == (
        outcome == "inconclusive"
    )
    assert bool(result.causes) == (outcome == "fail")


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('"rope.stifness" = "10 %"', "rope.stiffness"),
        ('"rope.area" = "10 %"', "states no quantity"),
        ('"rope.stiffness" = "10 kg"', "unit that fits"),
        ('"rope.stiffness" = 10', "unit that fits"),
        ('"rope.stiffness" = "100 %"', "between zero and the whole"),
        ('"rope.stiffness" = "-5 %"', "between zero and the whole"),
    ],
)
def test_a_bad_tolerance_is_refused(table, words):
    with pytest.raises(InputError, match=f"tolerances: .*{words}"):
        toleranced(table)


@pytest.mark.parametrize("share", [0.06, 0.13, 0.2, 0.3])
@pytest.mark.parametrize("columns", [{}, {"trip": "none"}])
def test_the_onset_is_that_of_the_first_stage_however_weak(share, columns):
    rig = hoist(brake("two-stage"), first_force=f"{share * 18000} kgf", second_time="2.5 s")
    stop = simulate_stop(rig)
    result, true = analyse(stop.recording(), rig, columns=columns), exact_figures(stop)
    onset = result.time + result.measured.get("dead_time", 0)
    assert onset == pytest.approx(TRIP + true["dead_time"], abs=0.02)


def ringing(force):
    time = np.arange(0, 12, 0.002)
    rope = Trace(0, 500, force(time) + np.random.default_rng(0).normal(0, 50, len(time)))
    return fit_ring_down(rope, Events(ring_down=0.05))[1]["frequency"]


def test_a_deep_shaft_rings_at_its_lowest_mode_though_a_higher_is_stronger():
    def force(t):
        return 1e5 + np.exp(-0.1 * t) * (3e3 * np.cos(2.5 * t) + 1e4 * np.cos(9 * t))

    assert ringing(force).value == pytest.approx(2.5 / (2 * np.pi), rel=0.002)


def test_damping_that_changes_with_amplitude_is_no_doubt_of_the_frequency():
    found = ringing(lambda t: 1e5 + 2e4 * np.exp(-0.3 * t - 0.01 * t**2) * np.cos(10 * t))
    assert (found.value, found.flags) == (pytest.approx(10 / (2 * np.pi), rel=0.002), ())


def test_a_higher_mode_is_not_taken_for_the_first_in_a_short_record():
    stop = simulate_stop(shaft(500, "throttled spring", "raising"), 5)
    recording = cut(stop.recording(5), TRIP + stop.figures()["stop_time"] + 1)
    assert analyse(recording, stop.rig).theory_verdict == "inconclusive"


def test_a_rope_that_goes_slack_gives_the_frequency_of_its_taut_swing():
    rig = hoist(
        ramp(0.1, 0.05, "45000 kgf"), direction="raising", decay_rate="0.3 1/s", speed="5 m/s"
    )
    stop = simulate_stop(rig)
    halt = stop.time[np.argmax(stop.true["speed"] == 0)]
    assert stop.true["rope_force"][stop.time > halt + 0.5].min() < 300
    whole, short = (analyse(cut(stop.recording(), halt + s), rig).as_dict() for s in (30, 1.5))
    assert whole["measured"]["frequency"] == pytest.approx(
        (35000 * G / 3000) ** 0.5 / (2 * np.pi), rel=0.03
    )
    assert "frequency" not in whole["doubts"]
    assert "frequency" in short["doubts"]

"""Records whose channels contradict one another, the order of events, or their tare."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from faults import during, humming, scaled, shifted
from films import stop_film, traced
from hoistlab.app.bench import recording, taring
from hoistlab.calibration.tare import load_tare
from hoistlab.daq import export, read
from hoistlab.mock_hw.film import Look
from hoistlab.mock_hw.machine import Machine
from hoistlab.rigs import analyse, load_rig
from stops import ANALOGUE, as_if_tared, exact_figures, joined, misstated
from support import TRIP, G, changed, hoist, misses, ramp, random_hoist, simulate_stop

MACHINE = {"rotating_mass": "52 t", "cage_mass": "5.5 t", "counterweight_mass": "2 t"}
MACHINE |= {"stiffness": "480 kN/m", "decay_rate": "1.1 1/s", "speed": "5 m/s"}


@cache
def other(direction="lowering"):
    """A hoist that is not the demo's, and that meets the rules."""
    return simulate_stop(hoist(ramp(0.3, 0.4, "200 kN"), direction=direction, **MACHINE), 3)


def verdicts(result):
    return result.theory_verdict, result.rules_verdict


def found(result, code):
    return next(each for each in result.notices if each.code == code)


def braked(since, share):
    return lambda r: during(r, "brake_force", since, 3, lambda v: np.maximum(v, share * 200e3))


@pytest.mark.parametrize("direction", ["lowering", "raising"])
def test_the_valid_record_passes_with_no_warning(direction):
    result = analyse(other(direction).recording(), other(direction).rig)
    assert (verdicts(result), result.warnings) == (("pass", "pass"), ())


@pytest.mark.parametrize(
    "fault",
    [
        lambda r: shifted(r, "trip", 0.343),
        lambda r: shifted(r, "trip", 0.6),
        braked(TRIP - 0.05, 0.06),
        braked(TRIP - 0.9, 0.1),
        braked(0, 0.1),
    ],
    ids=["contact 43 ms late", "contact 0.3 s late", "by hand", "drags of late", "drags always"],
)
def test_a_brake_that_came_on_before_the_trip_gives_no_verdict(fault):
    result = analyse(fault(other().recording()), other().rig)
    assert verdicts(result) == ("inconclusive", "inconclusive")
    assert re.search("came on.* before the trip", " ".join(result.rules.reasons))


@pytest.mark.parametrize(("factor", "unit"), [(G, "N"), (1 / G, "kgf")])
def test_a_brake_column_in_another_unit_is_named_and_its_force_not_stated(factor, unit):
    result = analyse(scaled(other().recording(), "brake_force", factor), other().rig)
    assert result.theory_verdict == "inconclusive"
    assert f"likely in {unit}" in " ".join(result.theory.reasons)
    assert "brake_force" not in result.as_dict().get("loads", {}).get("peak", {})


@pytest.mark.parametrize("direction", ["lowering", "raising"])
@pytest.mark.parametrize(
    ("role", "lag"),
    [
        ("rope_force", -0.8),
        ("rope_force", -0.2),
        ("rope_force", 0.2),
        ("brake_force", 0.1),
        ("brake_force", -0.1),
        ("speed", 0.15),
    ],
)
def test_a_channel_that_is_shifted_in_time_is_named(direction, role, lag):
    result = analyse(shifted(other(direction).recording(), role, lag), other(direction).rig)
    said = found(result, "channel_shifted")
    assert (result.theory_verdict, said.role) == ("inconclusive", role)
    assert said.values["side"] == ("late" if lag > 0 else "early")
    assert said.values["by"] == pytest.approx(abs(lag), abs=0.02)


def test_a_late_contact_shows_in_the_speed_of_a_hoist_out_of_balance():
    result = analyse(shifted(other().recording(), "trip", 0.15), other().rig)
    assert found(result, "trip_late").values["by"] == pytest.approx(0.15, abs=0.03)
    assert verdicts(result) == ("inconclusive", "inconclusive")


@pytest.mark.parametrize("factor", [0.6, 0.7, 1.3, 1.4])
def test_a_tachos_wrong_scale_is_blamed_and_not_the_machine(factor):
    result = analyse(scaled(other().recording(), "speed", factor), other().rig)
    assert (verdicts(result), result.causes) == (("inconclusive", "inconclusive"), ())
    assert found(result, "speed_scale").values["by_cage"] == pytest.approx(5, rel=0.02)


def test_a_small_error_of_scale_widens_the_uncertainty_until_it_holds_the_truth():
    result = analyse(scaled(other().recording(), "speed", 1.05), other().rig)
    off = result.measured["deceleration"] - exact_figures(other())["deceleration"]
    assert off < result.uncertainty["deceleration"] < 3 * off


@pytest.mark.parametrize("start", [0.4, 1.2])
@pytest.mark.parametrize("noise", [0, 1000])
def test_a_brake_channel_that_drops_out_is_flagged(start, noise):
    def lost(values):
        return np.random.default_rng(0).normal(0, noise, len(values))

    record = during(other().recording(), "brake_force", TRIP + start, TRIP + start + 0.2, lost)
    result = analyse(record, other().rig)
    assert result.theory_verdict == "inconclusive"
    assert "brake_force" in {each.role for each in result.theory.reasons}
    assert start > 1 or "rise_time" in result.as_dict()["doubts"]


@pytest.mark.parametrize(
    "shares",
    [([0, 1.0, 1.2, 1.6, 1.8], [1, 1, 0.1, 0.1, 1]), ([0, 5.0, 5.5], [1, 1, 1.6])],
    ids=["eases in mid-stop", "holds harder at rest"],
)
def test_a_brake_that_changes_after_its_rise_is_measured_rightly(monkeypatch, shares):
    def with_shares(self, speed):
        own(self, speed)
        self.since = getattr(self, "since", 0) + 0.001 if self.applied else 0
        self.share = np.clip((self.since - 0.3) / 0.4, 0, 1) * np.interp(self.since, *shares)

    rig = other().rig
    brake = type(Machine(rig)._plant._brake)
    own = brake.advance
    monkeypatch.setattr(brake, "advance", with_shares)
    stop = simulate_stop(rig, 3)
    result, true = analyse(stop.recording(), rig), exact_figures(stop)
    assert misses(result.measured, true) == {}
    assert result.measured["rise_time"] == pytest.approx(0.8 * 0.4, rel=0.03)
    assert ("release" in result.events, result.as_dict()["doubts"]) == (False, {})


def test_a_zero_line_that_is_off_draws_a_warning_and_an_interval_that_holds_the_truth():
    record = scaled(other().recording(), "rope_force", 4 / 3, about=5500 * G)
    result, true = analyse(record, other().rig), exact_figures(other())["peak_rope_force"]
    assert found(result, "cage_scale") in result.warnings
    assert abs(result.measured["peak_rope_force"] - true) < result.uncertainty["peak_rope_force"]
    assert result.theory_verdict == "inconclusive"


def test_a_second_stop_with_no_switch_of_the_contact_is_named():
    first = other().recording(every=2)
    both = joined(first, changed(first, "trip", lambda t, v: 0 * v + 1))
    result, length = analyse(both, other().rig), first.channels[0].span[1]
    assert TRIP < found(result, "stop_without_trip").values["time"] - length < TRIP + 3
    assert len(analyse(both, other().rig, events={"trip": length + TRIP}).stops) == 2


@pytest.mark.parametrize("roles", [ANALOGUE, ["speed"], ["rope_force"]])
@pytest.mark.parametrize("mains", [49.8, 50.3])
def test_hum_that_a_slow_logger_folds_onto_the_signal_gives_no_verdict(roles, mains):
    record = humming(other().recording(), roles, 0.1, mains, every=20)
    assert analyse(record, other().rig).theory_verdict == "inconclusive"


@pytest.mark.parametrize("every", [1, 4, 10])
def test_a_contact_with_hum_on_it_is_read(every):
    def volts(time, values):
        return 5 * values + np.sin(2 * np.pi * 50.1 * time + 1)

    result = analyse(changed(other().recording(every=every), "trip", volts), other().rig)
    assert result.events["trip"] == pytest.approx(TRIP, abs=0.001 * every)


@pytest.mark.parametrize("tared", [False, True])
def test_the_holding_factor_is_judged_on_the_force_that_the_stop_shows(tmp_path, tared):
    true = 200e3 / (3500 * G)
    rules = tmp_path / "rules.toml"
    rules.write_text(
        f'title = "Own"\n[[limits]]\nfigure = "holding_factor"\nmin = {1.2 * true}\nsource = "Own"'
    )
    rig = other().rig
    wrong = hoist(ramp(0.3, 0.4, "280 kN"), **MACHINE)
    (tmp_path / "rig.toml").write_text(wrong.changed({"test.rules": None}).text)
    wrong = load_rig(tmp_path / "rig.toml").changed({"test.rules": "rules.toml"})
    record = other().recording()
    result = analyse(as_if_tared(record, rig, wrong) if tared else record, wrong)
    assert result.rule_checks[0].estimate.value == pytest.approx(true, rel=0.04)
    assert result.rules_verdict == "fail"


@pytest.mark.parametrize("seed", [0, 7, 100, 103, 110])
def test_an_overstated_brake_force_never_passes_though_gravity_stops_the_cage(seed):
    stop = simulate_stop(random_hoist(seed).changed({"test.direction": "raising"}))
    wrong = misstated(stop.rig, "brake.static_force", 1.4)
    for record in (stop.recording(), as_if_tared(stop.recording(), stop.rig, wrong)):
        assert analyse(record, wrong).theory_verdict != "pass"


def test_a_damping_that_nobody_stated_is_not_shown_as_stated():
    result = analyse(other().recording(), other().rig.changed({"rope.decay_rate": None}))
    table = result.as_dict()["identified"]
    assert ("decay_rate" in table["stated"], "decay_rate" in table["identified"]) == (False, True)


@pytest.mark.parametrize("seed", range(4))
def test_traced_film_is_not_called_clipped(seed):
    tracing = traced(stop_film(other(), Look(size=(1800, 600)), seed))
    codes = {each.code for each in analyse(tracing.recording(), other().rig).notices}
    assert codes.isdisjoint({"clipped", "stuck", "flat_crest"})


@pytest.fixture(scope="module")
def raw(tmp_path_factory):
    """A record of the empty cage, with a tare that was taken while it was loaded."""
    empty, path = other().rig, tmp_path_factory.mktemp("raw") / "stop.tdms"
    tare = taring.tare_mock(empty.changed({"machine.cage_mass": "9 t"}), 0)
    recording.record_mock(empty, tare, path, None, 0, real_time=False)
    return read(path)


def test_a_tare_remembers_its_load(raw):
    result = analyse(raw)
    true = exact_figures(other())["peak_rope_force"]
    assert result.measured["peak_rope_force"] == pytest.approx(true, rel=0.02)
    assert (result.theory_verdict, result.warnings) == ("pass", ())


def test_a_tare_that_remembers_no_load_names_the_remedy(raw):
    forgetful = re.sub(r'"load": [\d.]+', '"load": null', raw.attachments["tare"])
    result = analyse(replace(raw, attachments={**raw.attachments, "tare": forgetful}))
    assert result.theory_verdict == "inconclusive"
    assert "channels.rope_force.static_load" in " ".join(result.theory.reasons)


def test_a_tare_of_format_3_opens():
    tare = load_tare(Path(__file__).parents[1] / "stored" / "tare-3.json")
    assert tare.channels["rope_force"].load == pytest.approx(3000 * G)


@pytest.mark.parametrize(("days", "words"), [(571, "571 days before"), (-1, "after the record")])
def test_a_tare_of_another_day_is_dated_in_the_report_and_warned_of(run, raw, days, words):
    today = datetime.now(UTC)
    export(replace(raw, started=today + timedelta(days=days)), "stop.tdms")
    assert words in run("analyse", "stop.tdms", "--report", "stop.html").err
    assert f"tare was taken on {today.astimezone():%Y-%m-%d} at" in Path("stop.html").read_text(
        "utf-8"
    )

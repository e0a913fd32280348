"""--set, --event, and what Python offers a researcher in their place."""

import shutil

import numpy as np
import pytest

from hoistlab.app.report import write_report
from hoistlab.daq import InputError, read
from hoistlab.rigs import analyse, predict
from support import TRIP, changed, hoist


@pytest.fixture
def at_desk(run, desk, tmp_path):
    for name in ("hoist.toml", "stop.csv", "stop.tdms"):
        shutil.copy(desk / name, tmp_path)
    return run


def test_a_key_that_is_set_acts_as_if_the_file_held_it(at_desk):
    printed = at_desk("predict", "hoist.toml", "--set", "test.speed=2,5 m/s", "--json").json
    assert printed["predicted"] == predict(hoist(speed="2.5 m/s")).predicted
    (notice,) = [each for each in printed["notices"] if each["code"] == "keys_overruled"]
    assert "test.speed = 2,5 m/s" in notice["text"]


@pytest.mark.parametrize(
    ("pair", "cause"),
    [
        ("rope.lenght=80 m", "length"),
        ("rope.length=80 kg", "rope.length"),
        ("rope.length=-8 m", "rope.length"),
        ("rope.length.of=8 m", "rope.length"),
        ("rope.length", "--set"),
        ("kind=buffer", "kind"),
    ],
)
def test_a_key_that_is_set_is_checked_as_in_a_file(at_desk, pair, cause):
    assert cause in at_desk("predict", "hoist.toml", "--set", pair).error


def test_the_rig_in_a_recording_can_be_overruled(at_desk):
    options = ("--set", "test.tolerance=0.001", "--json")
    assert at_desk("analyse", "stop.tdms", *options).json["theory_verdict"] == "fail"


def test_a_recording_stores_the_key_that_was_set(at_desk):
    options = ("--mock", "--duration", 0.3, "--set", "rope.length=83 m", "--out", "new.tdms")
    assert at_desk("record", "hoist.toml", *options).status == 0
    assert 'length = "83 m"' in read("new.tdms").attachments["rig"]


def test_a_changed_rig_is_a_new_one():
    rig = hoist(length="50 m")
    assert (rig.changed({"rope.length": "80 m"}).rope.length, rig.rope.length) == (80, 50)
    assert rig.changed({"rope.decay_rate": None}).rope.decay_rate is None


def test_a_placed_event_stands_and_the_result_says_who_placed_it(at_desk, stop):
    options = ("--rig", "hoist.toml", "--column", "trip=none", "--event", f"trip={TRIP - 0.1}")
    result = at_desk("analyse", "stop.csv", *options, "--json").json
    assert result["events"]["trip"] == TRIP - 0.1
    late = stop.figures()["dead_time"] + 0.1
    assert result["measured"]["dead_time"] == pytest.approx(late, abs=0.005)
    assert "event_placed" in [each["code"] for each in result["notices"]]


def test_a_dead_contact_does_not_matter_once_the_trip_is_placed(stop):
    dead = changed(stop.recording(), "trip", lambda t, v: 0 * v)
    assert analyse(dead, stop.rig, events={"trip": TRIP}).theory_verdict == "pass"


@pytest.mark.parametrize(
    ("pair", "cause"),
    [
        ("trp=1", "trip"),
        ("trip=soon", "--event"),
        ("trip=nan", "trip"),
        ("trip=900", "no run"),
        ("standstill=1", "cannot lie so"),
    ],
)
def test_an_impossible_event_is_refused(at_desk, pair, cause):
    assert cause in at_desk("analyse", "stop.csv", "--rig", "hoist.toml", "--event", pair).error


def test_traces_are_in_si_units_from_the_trip_on(stop):
    result, true = analyse(stop.recording(), stop.rig), stop.figures()
    assert result.events["standstill"] == pytest.approx(TRIP + true["stop_time"], abs=0.01)
    for traces in (result.traces, predict(stop.rig).traces):
        assert traces["rope_force"].max() == pytest.approx(true["peak_rope_force"], rel=0.05)
        assert np.interp(0, traces.index, traces["speed"]) == pytest.approx(2.5, rel=0.02)
        assert traces.loc[true["stop_time"] + 0.2 :, "speed"].abs().max() < 0.1


def test_a_result_and_a_prediction_print_within_a_screen(stop):
    for each in (analyse(stop.recording(), stop.rig), predict(stop.rig)):
        assert len(repr(each)) < 1500
        assert "peak_rope_force" in repr(each)


def test_a_prediction_is_refused_as_a_report(stop, tmp_path):
    with pytest.raises(InputError, match="not of a Prediction"):
        write_report(predict(stop.rig), tmp_path / "report.pdf")

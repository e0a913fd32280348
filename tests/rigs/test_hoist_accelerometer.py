"""Stops that are known from an accelerometer in the cage, with a machine or with none."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

from hoistlab.daq import Channel, InputError, Recording
from hoistlab.mock_hw.machine import Machine
from hoistlab.rigs import analyse, predict
from hoistlab.rigs.rigfile import parse_rig
from support import TRIP, G, random_hoist, simulate_stop

BARE = 'kind = "hoist"\n[test]\nrules = "us-msha"\n'
RATE = 500


def ride(braking=2.5, speed=2.0, frequency=3.0):
    """Return times, and the upward acceleration of a start, a run, a stop and its ring-down.

    The cage brakes evenly from 8 s on, and passes through rest with its rope still stretched.
    """
    time = np.arange(16 * RATE) / RATE
    after = time - 8 - speed / braking
    omega, decay = 2 * np.pi * frequency, 1.0
    phase = omega * after
    ringing = np.exp(-decay * after.clip(0)) * (np.cos(phase) - decay / omega * np.sin(phase))
    starting = (time >= 2) & (time < 2 + speed / 0.8)
    return time, 0.8 * starting - braking * (time >= 8) * np.where(after < 0, 1, ringing)


def logged(columns, unit="m/s^2", noise=0.02, since=0.0, until=np.inf):
    random = np.random.default_rng(1)
    channels = (
        Channel(name=name, unit=unit, values=v + noise * random.normal(size=len(v)), step=1 / RATE)
        for name, v in columns.items()
    )
    return Recording(channels=tuple(each.between(since, until) for each in channels))


def bare(more=""):
    return parse_rig(BARE + more, "lift.toml")


def codes(result):
    return [each.code for each in result.notices]


UP = ride()[1]
LOGS = {
    "with gravity": logged({"az": UP + G}),
    "without gravity": logged({"az": UP - 0.4}),
    "upside down": logged({"az": -UP - G}),
    "in g": logged({"az": UP / G + 1}, "g", 0.002),
    "begun in motion": logged({"az": UP + G}, since=6),
    "askew": logged({"ax": 0.48 * (UP + G), "ay": -0.6 * (UP + G), "az": 0.64 * (UP + G)}),
    "three axes without gravity": logged({"ax": 0 * UP, "ay": 0.6 * UP, "az": 0.8 * UP}),
}


@pytest.mark.parametrize("name", LOGS)
def test_an_accelerometer_alone_gives_the_stop_and_its_ring_down(name):
    result = analyse(LOGS[name], bare())
    true = {"deceleration": 2.5, "stop_time": 0.8, "stopping_distance": 0.8, "frequency": 3.0}
    assert {name: result.measured[name] for name in true} == pytest.approx(true, rel=0.025)
    assert result.measured["peak_cage_acceleration"] == pytest.approx(2.5, rel=0.1)
    assert result.events["brake_onset"] == pytest.approx(8, abs=0.02)
    assert (result.theory_verdict, result.rules_verdict) == ("inconclusive", "pass")


@pytest.mark.parametrize(("sign", "direction"), [(1, "raising"), (-1, "lowering")])
@pytest.mark.parametrize("way_up", [1, -1])
def test_gravity_tells_the_direction_whichever_way_up_the_sensor_lies(sign, direction, way_up):
    result = analyse(logged({"az": way_up * (sign * UP + G)}), bare())
    assert result.as_dict()["conditions"]["direction"] == direction


def test_a_stop_that_is_too_hard_fails_the_rules_with_no_machine():
    result = analyse(logged({"az": ride(braking=6)[1] + G}), bare())
    assert (result.rules_verdict, result.predicted) == ("fail", {})
    assert "machine.rotating_mass" in " ".join(result.theory.reasons)


def test_a_rule_for_one_direction_cannot_pass_while_that_is_unknown():
    rig = bare().changed({"test.rules": "morecki"})
    assert analyse(LOGS["without gravity"], rig).rules_verdict == "inconclusive"


def test_a_log_that_ends_before_the_cage_rests_gives_no_verdict():
    with pytest.raises(InputError) as refused:
        analyse(logged({"az": UP + G}, until=8.5), bare())
    assert refused.value.notice.code == "no_rest"


def test_a_signal_in_g_that_is_taken_for_metres_does_not_pass():
    result = analyse(logged({"az": ride(braking=6)[1] / G + 1}, noise=0.002), bare())
    assert result.rules_verdict == "inconclusive"
    assert "acceleration_unit" in codes(result)


def test_a_clipped_accelerometer_does_not_pass():
    (channel,) = logged({"az": ride(braking=6)[1]}).channels
    clipped = replace(channel, values=channel.values.clip(-4, 4))
    result = analyse(Recording(channels=(clipped,)), bare())
    assert (result.rules_verdict, "clipped" in codes(result)) == ("inconclusive", True)


def test_there_is_nothing_to_predict_with_no_machine():
    with pytest.raises(InputError, match=r"machine\.cage_mass"):
        predict(bare())


def in_the_cage(rig, seed):
    machine = Machine(rig, seed)
    machine.prepare("run")
    (over,) = machine.schedule(["trip"], start=TRIP, pause=0)
    return machine.true_values("cage_acceleration", np.arange(round(over * RATE)) / RATE)


@pytest.mark.parametrize("seed", range(4))
def test_the_masses_turn_the_cages_acceleration_into_the_ropes_force(seed):
    stop = simulate_stop(random_hoist(seed), seed)
    result, true = analyse(logged({"az": in_the_cage(stop.rig, seed)}), stop.rig), stop.figures()
    for name in ("peak_rope_force", "frequency"):
        assert result.measured[name] == pytest.approx(true[name], rel=0.02)
    assert abs(result.deviation["deceleration"]) < 0.1


def test_an_accelerometer_that_does_not_ride_in_the_cage_costs_only_its_own_figure(stop):
    idle = logged({"cage accel": np.full(len(stop.time) // 2, G)})
    result = analyse(Recording(channels=stop.recording().channels + idle.channels), stop.rig)
    assert (result.theory_verdict, "acceleration_misfit" in codes(result)) == ("pass", True)


@pytest.mark.parametrize(
    ("change", "options"),
    [
        (lambda table: table, []),
        (lambda t: t.assign(zaccel=t.zaccel / G), ["--set", "channels.cage_acceleration.unit=g"]),
        (lambda table: table.assign(zaccel=-table.zaccel), []),
        (lambda table: table.iloc[::20], []),
        (lambda table: table.groupby(np.arange(len(table)) // 20).mean(), []),
    ],
    ids=["as it is", "in g", "upside down", "every 20th sample", "means of 20"],
)
def test_the_real_lifts_stop_agrees_with_its_reference(run, samples, change, options):
    folder = samples / "stops"
    entry = json.loads((folder / "index.json").read_text("utf-8"))["files"]["lift_power_off.csv"]
    change(pd.read_csv(folder / "lift_power_off.csv")).to_csv("lift.csv", index=False)
    options = ["--rig", folder / entry["rig"], "--report", "lift.pdf", "--json", *options]
    result, true = run("analyse", "lift.csv", *options).json, entry["reference"]
    assert result["measured"]["deceleration"] == pytest.approx(true["deceleration"], rel=0.05)
    assert result["measured"]["frequency"] == pytest.approx(true["frequency"], rel=0.03)
    assert (result["theory_verdict"], result["rules_verdict"]) == ("inconclusive", "pass")
    assert "machine.cage_mass" in PdfReader("lift.pdf").pages[0].extract_text()


def test_the_slow_down_of_an_ordinary_ride_is_a_phones_stop(run, samples, tmp_path):
    ride = samples / "decay" / "elevator_ride_sciencejournal.csv"
    (tmp_path / "lift.toml").write_text(BARE + '[channels.cage_acceleration]\nunit = "m/s^2"')
    result = run("analyse", ride, "--rig", "lift.toml", "--time-unit", "ms", "--json").json
    assert result["measured"]["deceleration"] == pytest.approx(0.84, rel=0.05)  # the index's
    assert result["conditions"]["direction"] == "raising"

from pathlib import Path

import numpy as np
import pytest

from hoistlab import rigs
from hoistlab.daq import Channel, Recording
from hoistlab.mock_hw.machine import Machine
from hoistlab.mock_hw.sensors import Faults, virtual_sensor
from support import TEMPLATE, hoist, misses, write_csv

UNITS = {"rope_force": "mV/V", "brake_force": "mV/V", "speed": "V", "trip": "V"}


@pytest.fixture(scope="module")
def whole_test():
    """One raw record of the tare, the run and the stop, and the times of its two lines."""
    machine = Machine(hoist())
    seated, lifted, _, over = machine.schedule(["seat", "lift", "run", "trip"], start=0, pause=2)
    time = np.arange(round(over * 1000)) / 1000
    seconds = [
        [machine.read(role, time[i : i + 500]) for role in UNITS] for i in range(0, len(time), 500)
    ]
    channels = tuple(
        Channel(name=role, unit=unit, values=values, step=0.001)
        for (role, unit), values in zip(UNITS.items(), np.hstack(seconds), strict=True)
    )
    return Recording(channels=channels), f"{seated}:{seated + 2}", f"{lifted}:{lifted + 2}"


@pytest.fixture
def analyse(run, whole_test):
    Path("rig.toml").write_text(TEMPLATE, "utf-8")
    write_csv("raw.csv", whole_test[0])
    return lambda zero, static, *more: run(
        "analyse",
        "raw.csv",
        "--rig",
        "rig.toml",
        "--zero",
        zero,
        "--static",
        static,
        "--json",
        *more,
    )


def test_the_stop_is_found_behind_the_tares_own_braking(analyse, whole_test, stop):
    result = analyse(*whole_test[1:]).json
    assert misses(result["measured"], stop.figures()) == {}
    assert result["warnings"] == []


def test_it_is_found_without_a_speed_too(analyse, whole_test, stop):
    measured = analyse(*whole_test[1:], "--column", "speed=none").json["measured"]
    assert set(misses(measured, stop.figures())) == {
        "stop_time",
        "stopping_distance",
        "deceleration",
    }


def test_swapped_lines_are_refused(analyse, whole_test):
    assert "swapped" in analyse(whole_test[2], whole_test[1]).error


def test_a_line_outside_the_record_is_refused(analyse, whole_test):
    assert "outside the record" in analyse("900:902", whole_test[2]).error


def test_the_lines_are_found_unaided_and_the_report_shows_them(run, analyse, stop):
    result = run("analyse", "raw.csv", "--rig", "rig.toml", "--report", "r.html", "--json").json
    assert misses(result["measured"], stop.figures()) == {}
    page = Path("r.html").read_text("utf-8")
    for words in ("Lines of the tare", "Quantisation", "176.5 kN, so the record cannot confirm"):
        assert words in page


def test_given_lines_overrule_those_that_are_found(analyse, whole_test):
    lines = analyse(*whole_test[1:]).json["calibration"]["rope_force"]["lines"]
    assert ("{}:{}".format(*lines["zero"]), lines["found"]) == (whole_test[1], False)


def test_the_raw_samples_lines_are_found_unaided(run, samples):
    files = samples / "hoist" / "stop_raw.csv", "--rig", samples / "hoist" / "stop_raw.toml"
    assert run("analyse", *files, "--json").json["measured"]["peak_rope_force"] == pytest.approx(
        35608, rel=0.002
    )


def test_a_drifting_gauges_closing_zero_is_found_and_the_interval_holds_the_peak():
    rig = hoist()
    machine, references = Machine(rig), rig.references
    over = machine.schedule(["seat", "lift", "run", "trip", "seat"], start=0, pause=2)
    time = np.arange(round((over[-1] + 2) * 500)) / 500
    true = {role: machine.true_values(role, time) for role in UNITS}
    peak, held = true["rope_force"][time > over[2]].max(), 0
    for seed in range(10):
        random, faults = np.random.default_rng(seed), Faults(drift=1e-4)
        sensors = {r: virtual_sensor(r, rig.channels[r], references, faults, random) for r in UNITS}
        channels = tuple(
            Channel(name=role, unit=unit, values=sensors[role](time, true[role]), step=0.002)
            for role, unit in UNITS.items()
        )
        result = rigs.analyse(Recording(channels=channels), rig)
        assert result.as_dict()["calibration"]["rope_force"]["lines"]["closing"][0] > over[3]
        error = abs(result.measured["peak_rope_force"] - peak)
        assert error < 0.003 * peak
        held += error < result.uncertainty["peak_rope_force"] < 0.008 * peak
    assert held >= 8


def test_a_line_may_run_from_the_records_start(run, whole_test):
    seated = float(whole_test[1].partition(":")[0])
    channels = tuple(each.between(seated, 1e3) for each in whole_test[0].channels)
    write_csv("raw.csv", Recording(channels=channels))
    Path("rig.toml").write_text(TEMPLATE, "utf-8")
    lines = ["--zero", f":{seated + 2}", "--static", whole_test[2], "--json"]
    found = run("analyse", "raw.csv", "--rig", "rig.toml", *lines).json["calibration"]
    assert found["rope_force"]["lines"]["zero"][0] == pytest.approx(seated, abs=0.002)

from pathlib import Path

import numpy as np
import pytest

from hoistlab.daq import Channel, Recording
from hoistlab.mock_hw.machine import Machine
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

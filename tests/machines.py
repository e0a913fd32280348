"""Rig files and records of the kinds other than the hoist, which tests make for themselves."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from hoistlab.daq import Channel, Recording
from hoistlab.mock_hw.plants import PLANTS
from hoistlab.rigs.kind import KINDS
from hoistlab.rigs.rigfile import parse_rig
from support import rig_text

LEAD = 1.5  # s of a record before the test's last step
SPRING = 'type = "spring"\nstiffness = "350 kN/m"'
OIL = 'type = "oil"\nstroke = "421.43 mm"\ndesign_mass = "2000 kg"'
FAST = {"rated_speed": "2.5 m/s", "impact_speed": "2.875 m/s"}


def rig_of(kind, buffer=None, **values):
    return parse_rig(rig_text(kind, buffer, **values), "rig.toml")


def true_traces(rig, seed=0):
    """Return the times of the test's last step on the virtual machine, and each role's values."""
    return _true_traces(rig.text, seed)


@cache
def _true_traces(text, seed):
    rig = parse_rig(text, "rig.toml")
    plant = PLANTS[rig.kind](rig, np.random.default_rng(seed))
    *before, last = (step.action for step in KINDS[rig.kind].test)
    for action in before:
        plant.command(action)
        plant.advance(round(plant.duration(action) / plant.step))
    waiting = plant.advance(round(LEAD / plant.step))
    plant.command(last)
    event = plant.advance(round(plant.duration(last) / plant.step))
    true = {role: np.append(waiting[role], event[role]) for role in event}
    return np.arange(len(next(iter(true.values())))) * plant.step, true


def recording_of(rig, time, values, noise=0.002, seed=0):
    """Return values by role as a record in SI units, with noise and hum."""
    random, units = np.random.default_rng(seed), {r.name: r.unit for r in rig.roles}
    channels = []
    for role, true in values.items():
        hum = np.sin(2 * np.pi * 50 * time + random.uniform(0, 6))
        read = true + noise * np.abs(true).max() * (random.normal(size=len(time)) + hum)
        channels.append(Channel(name=role, unit=units[role], values=read, step=time[1] - time[0]))
    return Recording(channels=tuple(channels))


def simulate(rig, roles=None, seed=0, noise=0.002):
    """Return a record of the virtual machine, by default of the rig file's channels."""
    time, true = true_traces(rig, seed)
    return recording_of(rig, time, {r: true[r] for r in roles or rig.channels}, noise, seed)


def part_of(recording, start, end):
    return replace(recording, channels=tuple(c.between(start, end) for c in recording.channels))


def near(value):
    """The worked values hold to 0.5 %."""
    return pytest.approx(value, rel=0.005)


def figures(values, expected):
    """Return those of the values that are expected."""
    return {name: values.get(name) for name in expected}

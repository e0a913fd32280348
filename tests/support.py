"""Rig files and records that tests make for themselves."""

import json
import re
from dataclasses import dataclass, replace
from pathlib import Path
from time import monotonic, sleep

import numpy as np
import pytest

from hoistlab.daq import Channel, Recording
from hoistlab.mock_hw.machine import Machine
from hoistlab.rigs.kind import KINDS
from hoistlab.rigs.rigfile import parse_rig

G = 9.80665
TEMPLATE = KINDS["hoist"].template.read_text("utf-8")


def rig_text(kind, part=None, /, **values):
    """Return a kind's template with keys set, or taken out by None.

    `part` takes the place of the table before [test]: a hoist's brake, or a buffer.
    """
    text = KINDS[kind].template.read_text("utf-8")
    if part:
        text = re.sub(r"(?ms)^(\[(?:brake|buffer)\]).*?(?=^\[test\])", rf"\1\n{part}\n", text)
    for key, value in values.items():
        line = "" if value is None else f"{key} = {value!r}"
        text, found = re.subn(rf"^(# )?{key} = .*", line, text, count=1, flags=re.MULTILINE)
        assert found, key
    return text


def hoist_text(brake=None, **values):
    return rig_text("hoist", brake, **values)


def hoist(brake=None, **values):
    return parse_rig(hoist_text(brake, **values), "rig.toml")


def ramp(dead=0.08, rise=0.5, force="18000 kgf"):
    return (
        f'drive = "ramp"\nstatic_force = "{force}"\ndead_time = "{dead} s"\nrise_time = "{rise} s"'
    )


def random_hoist(seed):
    """Return a plausible hoist: either direction, either brake, 30 to 100 m of rope."""
    random = np.random.default_rng(seed)
    draw = random.uniform
    cage, rotating = draw(2000, 9000), draw(15000, 60000)
    counterweight = cage * draw(0, 0.7)
    force = f"{(rotating + cage) * draw(1.8, 3.5) + (cage - counterweight) * G:.0f} N"
    values = {
        "cage_mass": f"{cage:.0f} kg",
        "rotating_mass": f"{rotating:.0f} kg",
        "counterweight_mass": f"{counterweight:.0f} kg",
        "length": f"{draw(30, 100):.0f} m",
        "stiffness": f"{cage * draw(6, 16) ** 2:.0f} N/m",
        "mass_per_length": f"{cage / 2000:.2f} kg/m",
        "decay_rate": f"{draw(0.6, 2):.2f} 1/s",
        "direction": str(random.choice(["lowering", "raising"])),
        "speed": f"{draw(2.5, 6):.2f} m/s",
    }
    if random.random() < 0.3:
        return hoist(ramp(round(draw(0.05, 0.4), 3), round(draw(0.05, 0.8), 3), force), **values)
    brake = {
        "static_force": force,
        "moving_mass": f"{draw(700, 1400):.0f} kg",
        "terminal_speed": f"{draw(0.35, 0.7):.2f} m/s",
        "idle_stroke": f"{draw(0.1, 0.4):.3f} m",
        "stroke": f"{draw(0.06, 0.14):.3f} m",
        "damping": f"{draw(1.5, 5):.1f} 1/s",
    }
    return hoist(**values, **brake)


TRIP = 1.5  # s into a simulated stop
UNITS = {"rope_force": "N", "brake_force": "N", "speed": "m/s", "trip": ""}


@dataclass
class SimulatedStop:
    """The virtual hoist's true traces, at 1 kHz."""

    rig: object
    time: np.ndarray
    true: dict

    def recording(self, seed=0, noise=0.005, mains=50.0, every=1):
        """Return the stop in SI units, with noise, hum and the tachogenerator's ripple."""
        random, time = np.random.default_rng(seed), self.time[::every]
        channels = []
        for role, true in self.true.items():
            values = true[::every]
            if role == "speed":
                values = values * (1 + 0.015 * np.sin(300 * np.cumsum(true)[::every] / 1000))
            if role != "trip":
                hum = 1.5 * np.sin(2 * np.pi * mains * time + random.uniform(0, 6))
                size = np.abs(true[[0, -1]]).max()
                values = values + noise * size * (random.normal(size=len(time)) + hum)
            channels.append(Channel(name=role, unit=UNITS[role], values=values, step=every / 1000))
        return Recording(channels=tuple(channels))

    def figures(self):
        """Return the figures by their plain definitions, which only noise-free traces allow."""
        after = self.time >= TRIP
        time = self.time[after] - TRIP
        rope, brake, speed = (np.abs(self.true[role][after]) for role in list(UNITS)[:3])
        halt, top = np.argmax(speed == 0), speed.argmax()
        fast, slow = (top + np.argmax(speed[top:] <= share * speed[top]) for share in (0.8, 0.2))
        # Crests of the ring-down are a period apart, and their heights above the troughs decay.
        swing = rope[halt + 100 :]
        turns = 1 + np.flatnonzero(np.diff(np.sign(np.diff(swing))))[:6]
        heights = np.abs(np.diff(swing[turns]))
        period = (turns[4] - turns[0]) / 2000
        return {
            "dead_time": time[np.argmax(brake > 0)],
            "stop_time": time[halt],
            "stopping_distance": speed[:halt].sum() / 1000,
            "deceleration": 0.6 * speed[top] / (time[slow] - time[fast]),
            "peak_rope_force": rope.max(),
            "frequency": 1 / period,
            "decay_rate": np.log(heights[0] / heights[4]) / (2 * period),
            "brake_overshoot": brake.max() / self.rig.brake.static_force - 1,
        }


def simulate_stop(rig, seed=0):
    machine = Machine(rig, seed)
    machine.prepare("run")
    (over,) = machine.schedule(["trip"], start=TRIP, pause=0)
    time = np.arange(round(over * 1000)) / 1000
    return SimulatedStop(rig, time, {role: machine.true_values(role, time) for role in UNITS})


def changed(recording, role, change, **fields):
    """Return the recording with one channel's values replaced by change(time, values)."""
    channels = tuple(
        replace(each, values=change(each.time, each.values), **fields)
        if each.name == role
        else each
        for each in recording.channels
    )
    return replace(recording, channels=channels)


def write_csv(path, recording):
    names = [
        "time [s]",
        *(f"{c.name} [{c.unit}]" if c.unit else c.name for c in recording.channels),
    ]
    columns = [recording.channels[0].time, *(each.values for each in recording.channels)]
    np.savetxt(path, np.transpose(columns), "%.7g", ",", header=",".join(names), comments="")
    return path


def misses(measured, true):
    """Return the figures that are further from their true values than hoistlab promises."""
    absolute = {"dead_time": 0.01, "stop_time": 0.02, "brake_overshoot": 0.02}
    relative = {"deceleration": 0.02, "decay_rate": 0.05}
    return {
        name: (measured.get(name), value)
        for name, value in true.items()
        if not abs(measured.get(name, np.nan) - value)
        <= absolute.get(name, relative.get(name, 0.01) * value)
    }


def wait_for(condition, seconds=60):
    """Return the condition's first true value, or fail once the time is up."""
    deadline = monotonic() + seconds
    while not (value := condition()):
        assert monotonic() < deadline, f"nothing happened in {seconds} s"
        sleep(0.01)
    return value


def assert_as_released(result, group, name):
    """Hold a result to the verdicts, and to 1 % of the counted figures, of the first release."""
    saved = json.loads((Path(__file__).parent / "stored/results-1.json").read_text("utf-8"))
    for key, then in saved[group][name].items():
        if isinstance(then, str):
            assert result[key] == then
        else:
            assert {n: result[key][n] for n in then} == pytest.approx(then, rel=0.01)

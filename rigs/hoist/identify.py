"""The hoist's values as a record shows them. None of these reaches a verdict."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from math import hypot, pi

import numpy as np

from ...analysis.details import Detail
from ...analysis.figures import Estimate, Figure, known_values
from ...analysis.verdicts import COVERAGE
from ...daq.errors import InputError
from ..tolerances import with_value
from .brake import brake_force
from .conditions import epsilon
from .rig import HoistRig
from .rope import rope_model
from .theory import BrakeLaw, predict_stop
from .theory_figures import predicted_figures

ROWS = (
    Figure("stiffness", "Rope stiffness", "N/m", "kN/m"),
    Figure("decay_rate", "Rope damping, ε", "1/s", "1/s"),
    Figure("brake_force", "Effective brake force", "N", "kN"),
    Figure("dead_time", "Dead time", "s", "s"),
    Figure("rise_time", "Brake rise time", "s", "s"),
)
_QUICK_RATE = 500.0  # samples a second of a trial stop
_FURTHEST = 6.0  # times the stated force, or that many times less


@dataclass(frozen=True)
class Identified:
    """By the names of `ROWS`. Whatever rests on a doubtful figure is left out of `found`."""

    found: dict[str, Estimate]
    stated: dict[str, float]

    def table(self, remarks: tuple[str, ...]) -> Detail:
        sds = {name: COVERAGE * each.sd for name, each in self.found.items() if each.sd}
        columns = {
            "stated": self.stated,
            "identified": known_values(self.found),
            "uncertainty": sds,
        }
        return Detail(
            key="identified",
            title="The hoist as the record shows it",
            rows=tuple(row for row in ROWS if row.name in self.found),
            columns=columns,
            remarks=(*remarks, "These take the masses as stated, and have no part in the verdict."),
        )


def quick_figures(
    rig: HoistRig, law: BrakeLaw | None = None, *, from_trip: bool = True
) -> dict[str, float]:
    """Return the theory's figures for a trial rig, or none if it is an impossible one."""
    try:
        stop = predict_stop(
            rig, rig.test.speed, rig.rope.decay_rate or 0.0, law, swings=1.5, rate=_QUICK_RATE
        )
    except InputError:
        return {}
    return known_values(predicted_figures(rig, stop, from_trip=from_trip))


def stiffness_key(rig: HoistRig) -> tuple[str, float]:
    """Return the key by which the rig file gives the rope's stiffness, and its value."""
    rope = rig.rope
    return ("rope.modulus", rope.modulus) if rope.modulus else ("rope.stiffness", rope.spring_rate)


def identify(
    rig: HoistRig,
    measured: Mapping[str, Estimate],
    predicted: Mapping[str, Estimate],
    law: BrakeLaw | None,
) -> Identified:
    """Return the values that the record shows. `law` is its brake force, if that is sound."""
    sound = {n: each for n, each in measured.items() if each.value is not None and not each.doubts}
    timing = ("dead_time", "rise_time")
    found = {name: sound[name] for name in timing if name in sound}
    stated = {"stiffness": rig.rope.spring_rate, "brake_force": rig.brake.static_force}
    stated |= known_values({name: predicted[name] for name in timing})
    if rig.rope.decay_rate is not None:
        stated["decay_rate"] = rig.rope.decay_rate
    if {"frequency", "decay_rate"} <= sound.keys():
        found |= _rope(rig, sound["frequency"], sound["decay_rate"])
        key, value = stiffness_key(rig)
        rig = with_value(rig, key, value * (found["stiffness"].value or 0.0) / stated["stiffness"])
        rig = with_value(rig, "rope.decay_rate", found["decay_rate"].value)
    if "deceleration" in sound:
        on_record = measured.get("static_brake_force", Estimate(None)).value if law else None
        law = law or partial(brake_force, rig.brake)
        found |= _force(rig, sound["deceleration"], law, on_record or rig.brake.static_force)
    return Identified(found, stated)


def _rope(rig: HoistRig, frequency: Estimate, decay: Estimate) -> dict[str, Estimate]:
    """In either model of the rope, the undamped frequency grows as the root of the stiffness."""
    damped, ringing = 2 * pi * (frequency.value or 0.0), max(decay.value or 0.0, 0.0)
    omega = hypot(damped, ringing)
    omega_sd = hypot(damped * 2 * pi * (frequency.sd or 0.0), ringing * (decay.sd or 0.0)) / omega
    stiffness = rig.rope.spring_rate * float(omega / rope_model(rig, 0.0).held.omega[0]) ** 2
    return {
        "stiffness": Estimate(stiffness, sd=2 * stiffness * omega_sd / omega),
        "decay_rate": Estimate(epsilon(rig, ringing), sd=epsilon(rig, decay.sd or 0.0)),
    }


def _force(
    rig: HoistRig, deceleration: Estimate, law: BrakeLaw, static: float
) -> dict[str, Estimate]:
    """Scale the law, whose settled force is `static`, until it gives the measured deceleration.

    A tared gauge gives only the force's shape. So its size is read from what it does.
    """
    scale, slope, last = 1.0, static / rig.total_mass, None
    for _ in range(10):
        trial = quick_figures(rig, lambda time, scale=scale: scale * law(time))
        miss = trial.get("deceleration", 0.0) - (deceleration.value or 0.0)
        if last and abs(scale - last[0]) > 1e-9:
            slope = max((miss - last[1]) / (scale - last[0]), 0.1 * static / rig.total_mass)
        if abs(miss / slope) < 0.003 * scale:
            sd = hypot((deceleration.sd or 0.0) / slope, 0.001 * scale)
            return {"brake_force": Estimate(static * (scale - miss / slope), sd=static * sd)}
        last = scale, miss
        scale = np.clip(scale - miss / slope, scale / 2, scale * 2)
        scale = float(np.clip(scale, 1 / _FURTHEST, _FURTHEST))
    return {}

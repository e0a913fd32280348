"""A whole safety stop by the theory, as the traces that perfect sensors would record."""

from dataclasses import dataclass

import numpy as np

from ...analysis.trace import Trace
from ...daq.recording import Array
from ...daq.units import GRAVITY
from .brake import brake_force, dead_time
from .rig import HoistRig
from .rope import TwoMasses, ring_down, tension, two_masses, while_braking

LONGEST_STOP = 120.0  # s
_RATE = 2000.0  # samples a second
_LEAD = 1.0  # s of steady running before the trip
_SHALLOW = 100.0  # m


@dataclass(frozen=True)
class PredictedStop:
    """Traces by role, with the trip at time 0."""

    traces: dict[str, Trace]
    model: TwoMasses
    warnings: tuple[str, ...]


def predict_stop(rig: HoistRig, speed: float, decay_rate: float) -> PredictedStop:
    """Return the stop from a steady `speed` (m/s), with the rope's `decay_rate` ε (1/s)."""
    model = two_masses(rig, decay_rate)
    sign = 1 if rig.test.direction == "lowering" else -1
    ringing = max(8 * 2 * np.pi / model.pole(model.cage).imag, 4.0)
    for braking in (4.0, 20.0, LONGEST_STOP):
        time = np.arange(0, braking + ringing, 1 / _RATE)
        force = brake_force(rig.brake, time)
        stretch, stretching, rim = while_braking(model, force, sign, speed, 1 / _RATE)
        stopped = np.flatnonzero(rim[time <= braking] <= 0)
        if stopped.size:
            break
    halt = int(stopped[0]) if stopped.size else len(time)
    if stopped.size:
        since = time[halt:] - time[halt]
        stretch[halt:], stretching[halt:] = ring_down(model, stretch[halt], stretching[halt], since)
        rim[halt:] = 0
    pull = tension(model, stretch, stretching)
    kept = halt + round(ringing * _RATE)
    gauge = pull * rig.machine.cage_mass / model.cage
    return PredictedStop(
        traces={
            "rope_force": _after_steady_running(rig.cage_weight, gauge[:kept]),
            "brake_force": _after_steady_running(0.0, force[:kept]),
            "speed": _after_steady_running(speed, rim[:kept]),
        },
        model=model,
        warnings=_warnings(rig, model, pull[:kept], force[:kept], halt),
    )


def _after_steady_running(level: float, values: Array) -> Trace:
    return Trace(-_LEAD, _RATE, np.concatenate([np.full(round(_LEAD * _RATE), level), values]))


def _warnings(
    rig: HoistRig, model: TwoMasses, pull: Array, force: Array, halt: int
) -> tuple[str, ...]:
    warnings = []
    on_drum = np.abs(model.unbalance + model.cage * GRAVITY - pull)
    if halt >= len(pull):
        warnings.append(
            f"by the theory the brake cannot stop this hoist within {LONGEST_STOP:g} s: "
            f"it gives {rig.brake.static_force / 1e3:.1f} kN after {dead_time(rig.brake):.2g} s, "
            f"against an unbalance of {abs(model.unbalance) / 1e3:.1f} kN."
        )
    elif (on_drum > force)[halt:].any():
        warnings.append(
            "by the theory the brake cannot hold the drum when it first stops. "
            "What is predicted after that moment assumes that it does."
        )
    if pull.min() < 0:
        warnings.append("by the theory the rope goes slack. Its snatch afterwards is not modelled.")
    if rig.rope.length > _SHALLOW and rig.rope.mass:
        warnings.append(
            f"the two-mass theory is meant for ropes up to {_SHALLOW:g} m. "
            "It leaves out the waves that travel along a longer one."
        )
    return tuple(warnings)

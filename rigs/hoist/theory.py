"""A whole safety stop by the theory, as the traces that perfect sensors would record.

Up is positive. At the trip the motor lets go of the unbalance, so the drum is pushed by
sF + unbalance, with s = +1 lowering and −1 raising. That moves the whole as one body, and
drives each of the rope's modes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import pi

import numpy as np

from ...analysis.trace import Trace
from ...daq.recording import Array
from .brake import brake_force, dead_time, time_to_full_force
from .oscillator import forced_acceleration, free_swing
from .rig import HoistRig
from .rope import RopeModel, rope_model

LONGEST_STOP = 120.0  # s
_SLOWEST = 1e-3  # m/s
_LEAD = 1.0  # s of steady running before the trip

BrakeLaw = Callable[[Array], Array]
"""The braking force (N) at rising times (s) since the trip."""


@dataclass(frozen=True, kw_only=True)
class PredictedStop:
    """Times run from the trip."""

    traces: dict[str, Trace]
    """By role."""
    model: RopeModel
    onset: float
    halt: float | None
    peak_at_drum: float
    """The highest force (N) in the rope's upper end, which also carries the rope itself."""
    slip: float
    """About the speed (m/s) that the stopped drum would gain where the brake cannot hold it."""

    @property
    def slack(self) -> bool:
        return bool(self.traces["rope_force"].values.min() < 0)


def predict_stop(
    rig: HoistRig,
    speed: float,
    decay_rate: float,
    law: BrakeLaw | None = None,
    *,
    swings: float = 8,
    rate: float = 2000.0,
) -> PredictedStop:
    """Return the stop from a steady `speed` (m/s), with the rope's `decay_rate` ε (1/s).

    `law` stands in for the rig's brake. The traces have `rate` samples a second, and go on for so
    many `swings` of the ring-down.
    """
    speed = max(speed, _SLOWEST)
    model, law = rope_model(rig, decay_rate), law or partial(brake_force, rig.brake)
    applied = min(time_to_full_force(rig.brake), LONGEST_STOP)
    ringing = swings * max(2 * pi / model.held.omega[0], 0.5)
    rim, swinging, push = _until_at_rest(rig, model, speed, law, applied, rate)
    stops = bool(rim[-1] <= 0)
    count = len(rim) - 1
    rest = _times(max(ringing, applied + 2 - count / rate) if stops else 0, rate)
    held = _ring_down(model, swinging, push[-1], rest, rate)

    def inertia(masses: Array) -> Array:
        """Return the force that accelerates these masses, one at each of the model's points."""
        turning = masses.sum() * push / rig.total_mass + model.turning.shapes @ masses @ swinging
        return np.concatenate([turning[:count], model.held.shapes @ masses @ held])

    cage = np.append(np.zeros(len(model.hanging) - 1), rig.machine.cage_mass)
    gauge, at_drum = rig.cage_weight + inertia(cage), rig.hanging_weight + inertia(model.hanging)
    force = law(np.arange(len(gauge)) / rate)
    unheld = np.abs(rig.unbalance + rig.hanging_weight - at_drum[count:]) - force[count:]
    return PredictedStop(
        traces={
            "rope_force": _after_steady_running(rig.cage_weight, gauge, rate),
            "brake_force": _after_steady_running(0.0, force, rate),
            "speed": _after_steady_running(speed, np.pad(rim[:count], (0, len(rest))), rate),
        },
        model=model,
        onset=dead_time(rig.brake),
        halt=(count - rim[count] / (rim[count] - rim[count - 1])) / rate if stops else None,
        peak_at_drum=float(at_drum.max()),
        slip=_speed_gained(unheld / (rig.total_mass - model.hanging.sum()), rate),
    )


def _times(seconds: float, rate: float) -> Array:
    return np.arange(round(seconds * rate)) / rate


def _until_at_rest(
    rig: HoistRig, model: RopeModel, speed: float, law: BrakeLaw, applied: float, rate: float
) -> tuple[Array, Array, Array]:
    """Return what `_turn` does, up to the first sample at rest or the longest stop."""
    unbalance = rig.unbalance if rig.test.direction == "lowering" else -rig.unbalance
    momentum = speed * rig.total_mass + max(-unbalance, 0) * applied
    guess = 1 + applied + 1.3 * momentum / max(rig.brake.static_force + unbalance, 1e-9)
    while True:
        rim, swinging, push = _turn(
            rig, model, speed, law(_times(min(guess, LONGEST_STOP), rate)), rate
        )
        if rim.min() <= 0:
            past = int(np.argmax(rim <= 0)) + 1
            return rim[:past], swinging[:, :past], push[:past]
        if guess >= LONGEST_STOP:
            return rim, swinging, push
        guess *= 3


def _turn(
    rig: HoistRig, model: RopeModel, speed: float, force: Array, rate: float
) -> tuple[Array, Array, Array]:
    """Return the rim's speed along its travel, each mode's acceleration, and the drum's push."""
    sign = 1 if rig.test.direction == "lowering" else -1
    push = sign * force + rig.unbalance
    push[0] /= 2  # the mean of before and after, which puts the step at the trip itself
    at_drum = model.turning.shapes[:, 0]
    swinging = np.array(
        [
            forced_acceleration(omega, model.decay(omega), lever * push, 1 / rate)
            for omega, lever in zip(model.turning.omega, at_drum, strict=True)
        ]
    )
    rim = push / rig.total_mass + at_drum @ swinging
    gained = (np.cumsum(rim) - rim / 2) / rate
    gained[0] = 0.0
    return speed - sign * gained, swinging, push


def _ring_down(model: RopeModel, swinging: Array, push: float, time: Array, rate: float) -> Array:
    """Return the held modes' accelerations, from the turning ones' until the drum stops."""
    turning, held = model.turning, model.held
    speeds = (swinging.sum(axis=1) - swinging[:, -1] / 2) / rate
    sizes = (turning.shapes[:, 0] * push - swinging[:, -1]) / turning.omega**2 - model.lag * speeds
    # The rope's shape and speed, seen from the drum, are shared out among the held modes.
    handover = (held.shapes * model.hanging) @ (turning.shapes - turning.shapes[:, :1]).T
    rows = []
    for omega, size, speed in zip(held.omega, handover @ sizes, handover @ speeds, strict=True):
        acceleration = -(omega**2) * (size + model.lag * speed)
        jerk = -(omega**2) * (speed + model.lag * acceleration)
        rows.append(free_swing(omega, model.decay(omega), acceleration, jerk, time))
    return np.array(rows)


def _speed_gained(acceleration: Array, rate: float) -> float:
    """Return the highest speed of a body that this acceleration drives, but never backwards."""
    gained = np.cumsum(np.concatenate([[0], acceleration])) / rate
    return float((gained - np.minimum.accumulate(gained)).max())


def _after_steady_running(level: float, values: Array, rate: float) -> Trace:
    return Trace(-_LEAD, rate, np.concatenate([np.full(round(_LEAD * rate), level), values]))

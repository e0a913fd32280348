"""How a recorded stop was run: what the record gives the theory, in place of the rig file."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...analysis.figures import Estimate, Figure
from ...analysis.trace import Trace
from ..tolerances import with_value
from .brake import dead_time
from .figures import FIGURES
from .record import MeasuredStop
from .rig import HoistRig
from .rope import ring_down_period, rope_model
from .theory import PredictedStop

_SPEED = Figure("speed", "Speed at the trip", "m/s", "m/s")
_DECAY = next(figure for figure in FIGURES if figure.name == "decay_rate")
_SPEED_CONFLICT = 0.1
_LEAST_IMPULSE = 0.3  # of the cage's momentum


@dataclass(frozen=True)
class Conditions:
    """Each is None where the rig file's value stands."""

    direction: str | None
    speed: float | None
    """At the trip, in m/s."""
    ringing: float | None
    """The ring-down's decay rate, in 1/s."""

    def applied_to(self, rig: HoistRig) -> HoistRig:
        """Return the rig as it was run."""
        if self.ringing is not None:
            rig = with_value(rig, "rope.decay_rate", epsilon(rig, self.ringing))
        rig = with_value(rig, "test.direction", self.direction or rig.test.direction)
        return with_value(rig, "test.speed", self.speed or rig.test.speed)

    @property
    def from_record(self) -> tuple[tuple[Figure, float], ...]:
        given = ((_SPEED, self.speed), (_DECAY, self.ringing))
        return tuple((figure, value) for figure, value in given if value is not None)

    def conflicts(self, rig: HoistRig) -> tuple[str, ...]:
        """Return a warning for each way in which the record contradicts the rig file."""
        found = []
        if self.direction not in (None, rig.test.direction):
            found.append(
                f"the rope's response shows that the cage was {self.direction}, but the rig file "
                f"says {rig.test.direction}. Theory and rules are those for {self.direction}."
            )
        if self.speed and abs(self.speed / rig.test.speed - 1) > _SPEED_CONFLICT:
            found.append(
                f"the record shows {self.speed:.3g} m/s at the trip, but the rig file says "
                f"{rig.test.speed:.3g} m/s. If the rig file is right, the speed's scale is wrong."
            )
        return tuple(found)

    def notes(self, rig: HoistRig) -> tuple[str, ...]:
        """Return a sentence for each condition that had to be taken on trust."""
        unseen = {
            f"direction, {rig.test.direction}": self.direction,
            f"speed at the trip, {rig.test.speed:.3g} m/s": self.speed,
        }
        return tuple(
            f"The {what}, is the rig file's: the record does not show it."
            for what, seen in unseen.items()
            if seen is None
        )


def epsilon(rig: HoistRig, ringing: float) -> float:
    """Return the rope's ε (1/s) from the decay rate of its ring-down below a held drum."""
    model = rope_model(rig, 0.0)
    p = model.angular_frequency
    return min(ringing * float(p / model.held.omega[0]) ** 2, 0.9 * p)


def read_conditions(
    rig: HoistRig, record: MeasuredStop, measured: Mapping[str, Estimate]
) -> Conditions:
    """Return the direction and speed that the record shows, and its damping if the rig has none."""
    moments, speed, ringing = record.moments, None, measured["decay_rate"].value
    if (trace := record.traces.get("speed")) and (moments.trip, moments.onset) != (None, None):
        speed = _speed_before(trace, moments.origin)
    direction = _direction(rig, record, measured, speed or rig.test.speed)
    if speed is not None and moments.trip is None:
        # Take off what the theory gains while the brake is dead.
        gained = -rig.unbalance / rig.total_mass * dead_time(rig.brake)
        lowering = (direction or rig.test.direction) == "lowering"
        speed = max(speed - (gained if lowering else -gained), 1e-3)
    stated = rig.rope.decay_rate is not None
    return Conditions(direction, speed, None if stated or ringing is None else max(ringing, 0.0))


def _direction(
    rig: HoistRig, record: MeasuredStop, measured: Mapping[str, Estimate], speed: float
) -> str | None:
    """Tell the direction by the impulse that stops the cage: a tacho may be wired either way.

    The rope pulls harder than the cage's weight to stop it on its way down, and less on its way up.
    """
    rope, moments = record.traces.get("rope_force"), record.moments
    if rope is None or record.jumps["rope_force"]:
        return None
    if (moments.trip, moments.onset, moments.halt) == (None, None, None):
        return None
    # No brake that is worth a test takes longer than it would at 1 m/s².
    longest = (moments.onset or moments.origin) + speed + 2
    halt = min(moments.halt or longest, moments.end)
    # The cage swings on below the held drum, and is at rest only on average over a cycle.
    period = ring_down_period(rig)
    if moments.end - halt < period / 2 and halt - moments.origin < period:
        return None
    braking = rope.between(moments.origin, min(halt + period, moments.end))
    # Both must agree, since the zero may have moved, and the cage may swing before the trip.
    levels = [float(np.mean(rope.between(rope.start, moments.origin).values))]
    levels += [at_rest] if (at_rest := measured["static_rope_force"].value) else []
    so_far = (np.cumsum(braking.values - level) / rope.rate for level in levels)
    impulses = [float(each[braking.index(halt) :].mean()) for each in so_far]
    least = _LEAST_IMPULSE * rig.machine.cage_mass * speed
    return "lowering" if min(impulses) > least else "raising" if max(impulses) < -least else None


def _speed_before(speed: Trace, moment: float) -> float:
    """Return the speed at a moment, from a straight line through the half second before it."""
    before = speed.between(moment - 0.5, max(moment, speed.start + 0.1))
    if len(before.values) < 3:
        return speed.at(moment)
    return float(np.polyfit(before.time - moment, before.values, 1)[1])


def trip_time(record: MeasuredStop, stop: PredictedStop) -> float:
    """Return the time in the record at which the theory's trip is laid."""
    moments = record.moments
    if moments.trip is not None:
        return moments.trip
    if moments.onset is not None:
        return moments.onset - stop.onset
    if moments.halt is not None and stop.halt is not None:
        return moments.halt - stop.halt
    role = next(iter(record.traces))
    measured, predicted = (
        t[role].time[t[role].values.argmax()] for t in (record.traces, stop.traces)
    )
    return float(measured - predicted)

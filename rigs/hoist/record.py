"""A measured stop: cut out of its record, cleaned, and checked for signs of a bad sensor."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...analysis.events import switchings
from ...analysis.filters import cleaned, moving_mean, without_bursts
from ...analysis.soundness import MAX_DRIFT, drift, jump, refuse_dead
from ...analysis.trace import Trace, to_trace
from ...daq.errors import InputError
from ...daq.recording import Channel
from .moments import Moments, find_moments, find_starts_without_trip, find_trips
from .rig import HoistRig
from .rope import ring_down_period
from .theory import LONGEST_STOP

_LEAD = 2.0  # s kept before the trip
_BOUNCE = 0.05  # s for which a contact may chatter
AFTERMATH = 1.5  # s after the halt in which the forces may still reach their peaks
_SPEED_STEP = 0.1  # m/s: a speed that is counted or converted in steps moves by less
_FASTEST = 50.0  # m/s: more than twice that of any hoist


@dataclass(frozen=True)
class MeasuredStop:
    """One stop's traces by role, on the record's own time axis."""

    raw: dict[str, Trace]
    traces: dict[str, Trace]
    """Without spikes and hum."""
    moments: Moments
    doubts: dict[str, tuple[str, ...]]
    """By role, what casts doubt on every figure that is taken from that channel."""
    jumps: dict[str, tuple[str, ...]]
    """By role, where the signal leaps as neither a drum nor a cage can."""


@dataclass(frozen=True)
class LostStop:
    """A stop that began at this time, but of which the record shows too little."""

    time: float
    reason: str


def measured_stops(rig: HoistRig, channels: Mapping[str, Channel]) -> list[MeasuredStop | LostStop]:
    """Return the stops in calibrated channels, in order of time, or say why there is none."""
    whole = {role: to_trace(each, may_clip=role != "trip") for role, each in channels.items()}
    if whole.keys() == {"trip"}:
        raise InputError(
            "the record has a trip column but none for rope_force, brake_force or speed. "
            "Say which is which with --column ROLE=NAME."
        )
    whole |= {role: without_bursts(whole[role]) for role in whole.keys() - {"trip"}}
    refuse_dead(whole, _least_movement(rig), "stop")
    starts = find_trips(whole) if "trip" in whole else find_starts_without_trip(whole)
    stops: list[MeasuredStop | LostStop] = []
    for start, following in zip(starts, [*starts[1:], np.inf], strict=True):
        try:
            stops.append(_cut_out(rig, whole, start, min(start + LONGEST_STOP, following)))
        except InputError as error:
            stops.append(LostStop(start, str(error)))
    lost = [stop for stop in stops if isinstance(stop, LostStop)]
    if len(lost) == len(stops):
        raise InputError(lost[0].reason)
    return stops


def _cut_out(rig: HoistRig, whole: Mapping[str, Trace], start: float, end: float) -> MeasuredStop:
    raw = {role: each.between(start - _LEAD, end) for role, each in whole.items() if role != "trip"}
    if "speed" in raw:
        raw["speed"] = _forward(raw["speed"], start)
    # Small spikes show only once the hum is gone.
    traces = {role: without_bursts(cleaned(trace)) for role, trace in raw.items()}
    moments = find_moments(traces, start, start if "trip" in whole else None)
    if moments.onset is None and moments.halt is None and traces.keys() != {"rope_force"}:
        raise InputError(
            f"no stop in the record: after {start:.3f} s the brake is not applied and the drum "
            "does not come to rest. Was the recording ended too soon?"
        )
    doubts = _zero_drifts(rig, traces, moments)
    if "trip" in whole:
        doubts["trip"] = _trip_doubts(whole["trip"], start, moments)
    return MeasuredStop(raw, traces, moments, doubts, _jumps(rig, traces, moments))


def _jumps(
    rig: HoistRig, traces: Mapping[str, Trace], moments: Moments
) -> dict[str, tuple[str, ...]]:
    start, halt, found = moments.origin - 0.1, moments.halt or moments.end, {}
    if speed := traces.get("speed"):
        falling = speed.between(start, halt + 0.2)
        found["speed"] = jump("speed", falling, max(0.04 * falling.values.max(), _SPEED_STEP))
    if rope := traces.get("rope_force"):
        swinging = rope.between(start, min(halt + AFTERMATH, moments.end))
        # The snatch of a slack rope is a true leap upward.
        found["rope_force"] = jump("rope_force", swinging, 0.15 * rig.cage_weight, may_rise=True)
    return found


def _least_movement(rig: HoistRig) -> dict[str, float]:
    """Return by how much any stop would move each role's signal."""
    return {
        "brake_force": 0.02 * rig.brake.static_force,
        "rope_force": 0.01 * rig.cage_weight,
        "speed": 0.02 * rig.test.speed,
    }


def _forward(speed: Trace, start: float) -> Trace:
    """Return the speed as positive along the travel, and zero at rest."""
    running = float(np.median(speed.between(start - 0.1, start + 0.1).values))
    if abs(running) > _FASTEST:
        raise InputError(
            f"speed reads {abs(running):.0f} m/s at the trip, which no hoist reaches. Check the "
            "column's unit, or the tachogenerator's sensitivity and shaft."
        )
    values = speed.values * np.sign(running)
    slow = moving_mean(speed.with_values(values), 0.1).between(start, speed.end).values
    resting = slow[np.abs(slow) < 0.05 * abs(running)]
    # A tachogenerator's amplifier has an offset, which shows once the drum has stood a while.
    offset = float(np.median(resting)) if len(resting) > 0.8 * speed.rate else 0.0
    return speed.with_values(values - offset)


def _trip_doubts(contact: Trace, trip: float, moments: Moments) -> tuple[str, ...]:
    doubts = contact.flaws("trip", trip - 0.01, trip + 0.01, fewest=0)
    braking = moments.onset or moments.halt or moments.end
    doubts += contact.too_slow("trip", max(braking - trip, 0.05), "the dead time", fewest=4)
    again = [edge for edge in switchings(contact) if trip <= edge < braking][2::2]
    if again and again[-1] > trip + _BOUNCE:
        doubts += (
            f"the trip contact switches at {trip:.3f} s and again at {again[-1]:.3f} s, "
            "so the moment of the trip is in doubt",
        )
    return doubts


def _zero_drifts(
    rig: HoistRig, traces: Mapping[str, Trace], moments: Moments
) -> dict[str, tuple[str, ...]]:
    """Hold the bridges against what they must read: no brake before the trip, and the cage."""
    until = moments.origin - (0.0 if moments.trip is not None else 0.05)
    doubts = {}
    if (brake := traces.get("brake_force")) and until > brake.start:
        released = float(np.median(brake.between(until - 1, until).values))
        doubts["brake_force"] = drift("brake_force", released, rig.brake.static_force, "when off")
    if rope := traces.get("rope_force"):
        # At rest is the better test, since the guides' friction acts on a running cage.
        # A mean shows the centre of a swing only over two cycles or more.
        least = max(2.0, 2 * ring_down_period(rig))
        rested = "speed" not in traces or moments.end - (moments.halt or np.inf) > least
        if rested or until - rope.start > 0.2:
            still = max(moments.halt or rope.start, moments.end - 2 * least)
            part = rope.between(still, moments.end) if rested else rope.between(rope.start, until)
            level = np.average(part.values, weights=np.hamming(len(part.values)))
            doubts["rope_force"] = _rope_level_doubts(float(level), rig.cage_weight)
    return doubts


def _rope_level_doubts(level: float, weight: float) -> tuple[str, ...]:
    reads = f"rope_force reads {level / 1e3:.4g} kN where the cage weighs {weight / 1e3:.4g} kN"
    if not 1 / 3 < level / weight < 3:
        raise InputError(
            f"{reads}. Check the column's unit, machine.cage_mass, and that the zero and static "
            "lines are not swapped."
        )
    if abs(level / weight - 1) > MAX_DRIFT:
        return (f"{reads}, so its zero has drifted, or its tare or machine.cage_mass is wrong",)
    return ()

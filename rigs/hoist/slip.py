"""Ropes that slide over a friction drive's lining: by the theory, and as a record shows it."""

from math import exp, hypot, inf

import numpy as np

from ...analysis.figures import Estimate
from ...analysis.verdicts import COVERAGE
from .figures import MAX_SLIP
from .rig import HoistRig
from .simulate import Simulation, running_loads
from .stop import Stop
from .wording import notice

_SAME_SPEED = 0.15  # of the rim's at the trip, within which the cage must be seen to lose it
_LAG = 0.015  # s by which a cage's travel seems to lag the rim's even without slip
_AT_REST = 3.0  # s over which the cage's place of rest is taken


def predicted_slip(rig: HoistRig, stop: Simulation) -> dict[str, Estimate]:
    """Return the figures that only a friction hoist has."""
    if "rope_speed" not in stop.traces:
        return {}
    # The model's own speeds, since the trace `speed` is the cage's if the record's is.
    out, way, grid = stop.motion.outputs, rig.test.way, stop.traces["rope_speed"].between(0.0)
    rim = grid.with_values(way * out.rim_speed).integral()
    slipped = grid.with_values(way * (out.rope_speed - out.rim_speed)).integral()
    standstill = stop.motion.standstill
    gripping = (
        t for t, state in stop.motion.changes if t >= (standstill or 0) and not state.sliding
    )
    braking = slipped.between(end=next(gripping, np.inf) if standstill else np.inf)
    ratios = out.tension.clip(1.0) / out.other_tension.clip(1.0)
    loads, machine = running_loads(rig), rig.machine
    limit = exp((machine.lining_friction or 0.0) * (machine.wrap_angle or 0.0))
    falling, rising = (loads.tension, loads.other_tension)[::way]
    sinking, lifted = [side.mass for side in rig.sides][::way]
    figures = {
        "rope_slip": slipped.values[-1],
        "braking_slip": np.abs(braking.values).max(),
        "tension_ratio": max(ratios.max(), 1 / ratios.min()),
        "slip_deceleration": (limit * rising - falling) / (limit * lifted + sinking),
    }
    if standstill:
        figures["cage_stopping_distance"] = rim.at(standstill) + slipped.values[-1]
    return {name: Estimate(float(value)) for name, value in figures.items()}


def shown_slip(stop: Stop) -> Estimate | None:
    """Return by how much the cage outruns the rim, if the record shows both from trip to rest."""
    speed, cage, events = stop.sensed("speed"), stop.traces.get("cage_speed"), stop.events
    if not (speed and cage and events.standstill and events.ring_down):
        return None
    lead = events.origin - 0.5, events.origin
    top, by_cage = (float(each.between(*lead).values.mean()) for each in (speed, cage))
    rested, duration = events.ring_down + _AT_REST, events.ring_down - events.origin
    if abs(gained := abs(by_cage) - top) > _SAME_SPEED * top or cage.end < rested - 1:
        return None
    travel = cage.between(events.origin, rested).integral().between(events.ring_down).values
    rim = speed.between(events.origin, events.standstill).integral().values[-1]
    # What the cage seems to lose beyond the rim's speed, as to its guides, builds up evenly.
    slip = abs(np.average(travel, weights=np.hamming(len(travel)))) - rim - gained * duration / 2
    return Estimate(float(slip), sd=hypot(gained * duration / 6, _LAG * top, np.ptp(travel) / 6))


def is_evident(slip: Estimate | None) -> bool:
    return bool(slip and (slip.value or 0.0) - COVERAGE * (slip.sd or 0.0) > MAX_SLIP)


def judged_slip(stop: Stop, measured: Estimate, predicted: Estimate) -> Estimate:
    """Return the slip that the rules go by: the theory's, unless the record is sure of another."""
    if measured.value is not None:
        return measured
    shown = shown_slip(stop) or Estimate(inf)
    most = (shown.value or 0.0) + 2 * COVERAGE * (shown.sd or 0.0) + MAX_SLIP
    return (
        predicted.flagged(notice("slip_not_shown")) if (predicted.value or 0) > most else predicted
    )

"""The figures of a drop. The same functions take them from measured and predicted traces."""

import numpy as np
from numpy.polynomial import Polynomial

from ...analysis.events import crossing
from ...daq.recording import Array
from ...daq.units import GRAVITY
from .drop import Drop

_HARSH = 2.5 * GRAVITY
_SETTLING = 0.05  # s after the standstill in which a peak still belongs to the stop


def compression_figures(drop: Drop, *, oil: bool) -> dict[str, float]:
    """Return the figures of the way down. Those of force are left out where there is none."""
    travel, speed = (
        each.between(drop.contact, drop.standstill) for each in (drop.travel, drop.speed)
    )
    slowing = drop.deceleration.between(drop.contact, drop.standstill + _SETTLING)
    impact, stroke = float(speed.values[0]), float(travel.values.max())
    figures = {
        "impact_speed": impact,
        "stroke": stroke,
        "peak_deceleration": float(slowing.values.max()),
        "mean_deceleration": impact / _stopping_time(drop),
        "peak_speed": float(speed.values.max()),
        "time_above_2_5g": np.count_nonzero(drop.deceleration.values > _HARSH) / slowing.rate,
        "bottoming_speed": drop.bottoming_speed,
    }
    share, down = travel.values / stroke, slice(len(travel.values))
    if oil:
        figures["initial_deceleration"] = _at_start(share, slowing.values[down])
    if drop.force:
        force = drop.force.between(drop.contact, drop.standstill + _SETTLING).values
        figures["peak_force"] = float(force.max())
        figures["half_stroke_force"] = _line_at(0.5, share, force[down], 0.4, 0.6)
        figures["energy_absorbed"] = float(np.trapezoid(force[down], travel.values))
        if oil:
            figures["initial_force"] = _at_start(share, force[down])
    return figures


def _stopping_time(drop: Drop) -> float:
    """Extend the fall of speed to zero, since an oil buffer lets the car creep at the end."""
    impact = drop.speed.values[0]
    fast, slow = (crossing(drop.speed, share * impact, rising=False) for share in (0.1, 0.05))
    stop = drop.standstill if fast is None or slow is None else 2 * slow - fast
    return stop - drop.contact


def _at_start(share: Array, values: Array) -> float:
    """A real buffer's force takes a moment to build up, so it is drawn back to the contact."""
    return _line_at(0.0, share, values, 0.06, 0.3)


def _line_at(place: float, share: Array, values: Array, low: float, high: float) -> float:
    """Return the value at a share of the stroke, by a line that evens out ripple and noise."""
    near = (share >= low) & (share <= high)
    if np.count_nonzero(near) < 3:
        return float(np.interp(max(place, low), share, values))
    return float(Polynomial.fit(share[near], values[near], 1)(place))


def return_figures(drop: Drop) -> dict[str, float]:
    """Return the figures of the way back up, from traces that end where that does."""
    figures = {"rebound_speed": max(-float(drop.speed.values.min()), 0.0)}
    if drop.force:
        figures["energy_lost"] = float(np.trapezoid(drop.force.values, drop.travel.values))
    return figures

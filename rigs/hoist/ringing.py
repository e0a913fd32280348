"""The cage's ring-down on its rope, once the drum has stopped."""

import numpy as np

from ...analysis.damped import DampedFit, fit_damped
from ...analysis.figures import Estimate, unknown
from ...analysis.filters import noise_level
from ...analysis.trace import Trace
from ...daq.errors import InputError
from .moments import Moments

_SETTLING = 0.05  # s after the halt that are left out, for the jolt of the drum's stop
_LONGEST = 30.0  # s
_FIT_RATE = 250.0  # samples a second: ample for a rope's swing, and quick to fit
_FEWEST_CYCLES = 1.5


def fit_ring_down(
    rope: Trace, moments: Moments, *, speed_known: bool
) -> tuple[DampedFit | None, dict[str, Estimate]]:
    """Return the fit, if there is one, and the figures `frequency` and `decay_rate`."""
    if moments.halt is not None:
        fit = _fit_from(rope, moments.halt + _SETTLING, moments.end)
    else:
        fit = None if speed_known else _fit_without_speed(rope, moments)
    if fit is None:
        early = speed_known and moments.halt is None
        reason = "the record ends before the drum stops" if early else "no ring-down was found"
        return None, {"frequency": unknown(reason), "decay_rate": unknown(reason)}
    mode = fit.modes[0]
    doubts = tuple(f"in the ring-down, {warning.rstrip('.')}" for warning in fit.warnings)
    if (fit.window[1] - fit.window[0]) * mode.frequency < _FEWEST_CYCLES:
        doubts += ("the record ends too soon after the stop to show the ring-down",)
    return fit, {
        "frequency": Estimate(mode.frequency, doubts, mode.frequency_sd),
        "decay_rate": Estimate(mode.decay_rate, doubts, mode.decay_rate_sd),
    }


def _fit_from(rope: Trace, start: float, end: float) -> DampedFit | None:
    part = rope.between(start, min(end, start + _LONGEST))
    group = max(int(part.rate / _FIT_RATE), 1)
    whole = len(part.values) // group * group
    time, values = (
        v[:whole].reshape(-1, group).mean(axis=1)
        for v in (part.time, part.with_gaps(or_clipped=True))
    )
    try:
        return fit_damped(time, values, window=(part.start, part.end))
    except InputError:
        return None


def _fit_without_speed(rope: Trace, moments: Moments) -> DampedFit | None:
    """Return the earliest fit that leaves little but noise, as one does once the drum is still."""
    stop = rope.between(moments.origin, moments.end)
    swing = np.abs(stop.values - np.median(stop.values))
    noise = noise_level(stop.values)
    lively = stop.time[swing > 0.1 * swing.max() + 5 * noise]
    for start in np.linspace(lively[0], lively[-1], 24) if lively.size else ():
        fit = _fit_from(rope, start, moments.end)
        if fit is None or fit.modes[1:]:
            continue
        cycle = stop.between(start, start + 1 / fit.modes[0].frequency)
        misfit = np.std(cycle.values - fit.curve(cycle.time))
        if misfit < max(1.3 * noise, 0.01 * fit.modes[0].amplitude):
            # The drum may have stopped a little way into that cycle.
            return _fit_from(rope, start + 0.25 / fit.modes[0].frequency, moments.end)
    return None

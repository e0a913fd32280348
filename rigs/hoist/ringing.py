"""The cage's ring-down on its rope, once the drum has stopped."""

import numpy as np

from ...analysis.damped import DampedFit, Mode, fit_damped
from ...analysis.figures import Estimate, unknown
from ...analysis.filters import moving_mean, noise_level
from ...analysis.trace import Trace, group_means
from ...daq.errors import InputError
from .moments import Moments

_SETTLING = 0.05  # s after the halt that are left out, for the jolt of the drum's stop
_LONGEST = 30.0  # s
_FIT_RATE = 250.0  # samples a second: ample for a rope's swing, and quick to fit
MIN_CYCLES = 1.5
_SLACK = 0.05  # of the cage's weight
_TAUT_FOR = 1.0  # s: less shows no ring-down
TOO_SOON = "the record ends too soon after the stop to show the ring-down"


def fit_ring_down(
    rope: Trace, moments: Moments, weight: float, *, speed_known: bool, deep: bool
) -> tuple[DampedFit | None, dict[str, Estimate]]:
    """Return the fit, if there is one, and the figures `frequency` and `decay_rate`."""
    taut = _taut_from(rope.between(moments.origin, moments.end), weight)
    if moments.halt is not None:
        fit = _fit_from(rope, max(moments.halt + _SETTLING, taut), moments.end)
    else:
        fit = None if speed_known else _fit_without_speed(rope.between(taut, moments.end), deep)
    if fit is None:
        reason = "no ring-down was found"
        if speed_known and moments.halt is None:
            reason = "the record ends before the drum stops"
        elif taut > moments.end - _TAUT_FOR:
            reason = "the rope is slack where the record ends, so it shows no ring-down"
        elif moments.halt is not None and moments.end < moments.halt + _TAUT_FOR:
            reason = TOO_SOON
        return None, {"frequency": unknown(reason), "decay_rate": unknown(reason)}
    mode = _lowest(fit) if deep else fit.modes[0]
    # A doubt's further sentences advise on the options of `fit`.
    doubts = tuple(f"in the ring-down, {each.split('. ')[0].rstrip('.')}" for each in fit.doubts)
    if (fit.window[1] - fit.window[0]) * mode.frequency < MIN_CYCLES:
        doubts = (TOO_SOON,)
    return fit, {
        "frequency": Estimate(mode.frequency, doubts, mode.frequency_sd),
        "decay_rate": Estimate(mode.decay_rate, doubts, mode.decay_rate_sd),
    }


def ring_down_notes(fit: DampedFit | None) -> tuple[str, ...]:
    """Return the fit's remarks, which cast no doubt on its figures."""
    remarks = [each for each in fit.warnings if each not in fit.doubts] if fit else []
    return tuple(f"In the ring-down, {remark}" for remark in remarks)


def _taut_from(rope: Trace, weight: float) -> float:
    """Return the time from which the rope stays taut. Until then the cage bounces, more slowly."""
    steady = moving_mean(rope, 0.02)
    slack = steady.time[steady.values < _SLACK * weight]
    return float(slack[-1]) + _SETTLING if slack.size else rope.start


def _lowest(fit: DampedFit) -> Mode:
    """Return a rod's first mode, which a sharp stop may excite less than a higher one."""
    strongest = fit.modes[0]
    # A rod's second mode is at least three times as fast as its first. A nearer one is a misfit.
    lower = [
        mode
        for mode in fit.modes
        if mode.frequency < strongest.frequency / 2.5
        and mode.amplitude > max(0.05 * strongest.amplitude, 5 * mode.amplitude_sd)
        and 0 <= mode.damping_ratio < 0.5
    ]
    return min(lower, key=lambda mode: mode.frequency, default=strongest)


def _fit_from(rope: Trace, start: float, end: float) -> DampedFit | None:
    part = rope.between(start, min(end, start + _LONGEST))
    group = max(int(part.rate / _FIT_RATE), 1)
    time, values = (group_means(v, group) for v in (part.time, part.with_gaps(or_clipped=True)))
    try:
        return fit_damped(time, values, window=(part.start, part.end))
    except InputError:
        return None


def _fit_without_speed(stop: Trace, deep: bool) -> DampedFit | None:
    """Return the earliest fit that leaves little but noise, as one does once the drum is still."""
    swing = np.abs(stop.values - np.median(stop.values))
    noise = noise_level(stop.values)
    lively = stop.time[swing > 0.1 * swing.max() + 5 * noise]
    for start in np.linspace(lively[0], lively[-1], 24) if lively.size else ():
        fit = _fit_from(stop, start, stop.end)
        if fit is None or (fit.modes[1:] and not deep):
            continue
        cycle = stop.between(start, start + 1 / fit.modes[0].frequency)
        misfit = np.std(cycle.values - fit.curve(cycle.time))
        if misfit < max(1.3 * noise, 0.01 * fit.modes[0].amplitude):
            # The drum may have stopped a little way into that cycle.
            return _fit_from(stop, start + 0.25 / fit.modes[0].frequency, stop.end)
    return None

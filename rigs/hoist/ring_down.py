"""The cage's ring-down on its rope, once the drum has stopped."""

from ...analysis.damped import DampedFit, Mode, fit_damped
from ...analysis.figures import Estimate, unknown
from ...analysis.trace import Trace, group_means
from ...daq.errors import InputError
from ..wording import notice as shared
from .figures import RING_DOWN
from .stop import Events
from .wording import notice

MIN_CYCLES = 1.5
HIGHER_MODE = 2.5  # a rod's second mode is at least three times as fast as its first
_MIN_LENGTH, _MAX_LENGTH = 1.0, 30.0  # s
_FIT_RATE = 250.0  # samples a second: ample for a rope, and quick to fit


def fit_ring_down(trace: Trace, events: Events) -> tuple[DampedFit | None, dict[str, Estimate]]:
    """Return the fit, if there is one, and the figures `frequency` and `decay_rate`."""
    if (start := events.ring_down) is None:
        return None, dict.fromkeys(RING_DOWN, unknown(notice("ends_moving")))
    part = trace.between(start, start + _MAX_LENGTH)
    group = max(int(part.rate / _FIT_RATE), 1)
    time, values = (group_means(v, group) for v in (part.time, part.with_gaps(or_clipped=True)))
    try:
        fit = fit_damped(time, values, window=(part.start, part.end))
    except InputError:
        short = part.end < start + _MIN_LENGTH
        why = notice("short_ring_down") if short else shared("no_ring_down")
        return None, dict.fromkeys(RING_DOWN, unknown(why))
    mode = _lowest(fit)
    flags = tuple(each.framed("in the ring-down, ").but(options={}) for each in fit.doubts)
    if (part.end - part.start) * mode.frequency < MIN_CYCLES:
        flags = (notice("short_ring_down"),)
    return fit, {
        "frequency": Estimate(mode.frequency, flags, mode.frequency_sd),
        "decay_rate": Estimate(max(mode.decay_rate, 0.0), flags, mode.decay_rate_sd),
    }


def _lowest(fit: DampedFit) -> Mode:
    """Return the rope's first mode, which a sharp stop may excite less than a higher one."""
    strongest = fit.modes[0]
    lower = [
        mode
        for mode in fit.modes
        if mode.frequency < strongest.frequency / HIGHER_MODE
        and mode.amplitude > max(0.05 * strongest.amplitude, 5 * mode.amplitude_sd)
        and 3 * mode.damping_ratio_sd < mode.damping_ratio < 0.5  # folded hum does not decay
    ]
    return min(lower, key=lambda mode: mode.frequency, default=strongest)

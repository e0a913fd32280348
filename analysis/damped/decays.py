"""Finding the free decays in a record that also holds rest, blows, rattle or held deflections.

A decay is worth its energy, and not its first amplitude. Each is judged in block means that suit
its own period, in which much faster motion does not show.
"""

from contextlib import suppress
from dataclasses import replace
from math import isclose

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import exprel

from ...daq.recording import Array, Span
from ..wording import notice
from .results import DampedFit, NoOscillationError
from .samples import MIN_SAMPLES, Samples, median
from .scan import Candidate, scan
from .window import Fitted, fit_window

_JUMP = 2.3  # times the range of the cycles before: more than two beating modes can rise
_SMALLEST_RISE = 0.1  # of a decay's first range
_WEAKEST = 1e-3  # of the energy of the strongest valid decay
_MEMORY = 4  # cycles
_BLOCKS_A_CYCLE = 8
_MAX_DECAYS, _MAX_FAILURES = 50, 25
_STARTS, _MAX_MISSES = 16, 3
_MAX_DAMPED = 0.3  # a damping ratio at which a mode looks like a pulse
_ROUGH = ("no_free_decay", "vague_damping", "sudden_change", "nonlinear")
_CLOSE = 0.1  # a residual this share of the oscillation will do, though it be more than noise


def fit_free_decays(samples: Samples, wanted: int | None) -> DampedFit:
    """Return the decay of most energy, with the other valid ones in `other_decays`."""
    try:
        whole = fit_window(samples, wanted)
    except NoOscillationError:
        # Of all the stretches of a long noise, one may well look like an oscillation.
        fits = _fit_each(samples, [each for each in scan(samples) if each.contrast > _JUMP], wanted)
        if any(_is_decay(fit) or not fit.doubts for fit in fits):
            return _strongest(fits)
        raise
    if _holds_throughout(samples, whole):
        return whole.fit
    # Hum that wanders can pass for a decay in a part of the record, though not in the whole.
    fits = [
        fit
        for fit in _fit_each(samples, scan(samples), wanted)
        if all(abs(fit.modes[0].frequency / hum - 1) > 0.02 for hum in whole.fit.hum)
    ]
    return _strongest(fits or [whole.fit])


def _holds_throughout(samples: Samples, whole: Fitted) -> bool:
    """Tell whether a fit leaves the same noise all along, and no event that it has missed."""
    left = whole.residual[whole.kept]
    if np.abs(left).max() < 1e-3:
        return True
    stretches = min(max(len(left) // 25, 2), 24)
    firsts = np.arange(stretches) * len(left) // stretches
    power = np.add.reduceat(left**2, firsts) / np.diff(firsts, append=len(left))
    usual = median(power)
    # A misfit at the very start weighs most on the decay rate, and may be brief.
    opening = np.abs(left[: firsts[1]]).max() ** 2
    held = samples.clipped[0] and samples.clipped.sum() > len(left) / 50
    steady = power.max() < 6 * usual and opening < 25 * usual
    return bool(steady and not held and (not whole.fit.doubts or power.max() < 2 * usual))


def _energy(fit: DampedFit) -> float:
    mode, duration = fit.modes[0], fit.window[1] - fit.window[0]
    return float(mode.amplitude**2 / 2 * duration * exprel(-2 * mode.decay_rate * duration))


def _rings(fit: DampedFit) -> bool:
    """Tell whether each mode lasts longer than it would if they only imitated a blow or a push."""
    return all(mode.damping_ratio * len(fit.modes) < _MAX_DAMPED for mode in fit.modes)


def _is_decay(fit: DampedFit) -> bool:
    """Tell whether an oscillation plainly dies down, though its figures may be in doubt."""
    mode = fit.modes[0]
    falls = mode.decay_rate > 2 * mode.decay_rate_sd and mode.damping_ratio < _MAX_DAMPED
    rough = _rings(fit) and all(doubt.code in _ROUGH for doubt in fit.doubts)
    return falls and (rough or not fit.doubts)


def _strongest(fits: list[DampedFit]) -> DampedFit:
    best = max(fits, key=lambda fit: (_is_decay(fit), _energy(fit)))
    others = tuple(fit for fit in fits if fit is not best and _is_decay(fit) and not fit.doubts)
    remarks = [notice("several_decays", None, best.window, count=len(others) + 1)] if others else []
    if (rival := max(fits, key=_energy)) is not best:
        frequency = rival.modes[0].frequency
        remarks.append(notice("stronger_motion", None, rival.window, frequency=frequency))
    return replace(best, other_decays=others, warnings=(*best.warnings, *remarks))


def _fit_each(samples: Samples, candidates: list[Candidate], wanted: int | None) -> list[DampedFit]:
    """Fit the candidates in their order, but for those that an earlier one accounts for."""
    fits: list[DampedFit] = []
    failures = 0
    while candidates and len(fits) < _MAX_DECAYS and failures < _MAX_FAILURES:
        first, *candidates = candidates
        event = samples.between(first.start, _next_onset(samples, first))
        if np.count_nonzero(event.valid) < MIN_SAMPLES:
            continue
        fit = _fit_event(samples, event, first.period, wanted)
        tried = (first.start, _faded(event, first.period))
        candidates = [each for each in candidates if not _repeats(each, first, tried)]
        if fit is None or any(_same(fit, other) for other in fits if not other.doubts):
            failures += 1
            continue
        fits = [fit, *(other for other in fits if fit.doubts or not _same(fit, other))]
        failures += bool(fit.doubts)
        if _is_decay(fit) and not fit.doubts:
            least = _WEAKEST * first.energy
            candidates = [c for c in candidates if c.energy > least and not _within(c, fit)]
    return sorted(fits, key=lambda fit: fit.window)


def _overlap(candidate: Candidate, span: Span) -> float:
    """Return the share of a candidate that lies within a span."""
    shared = min(candidate.end, span[1]) - max(candidate.start, span[0])
    return shared / (candidate.end - candidate.start)


def _repeats(candidate: Candidate, first: Candidate, tried: Span) -> bool:
    """Tell whether a candidate is more of the oscillation that was tried from `first` on."""
    same_start = abs(candidate.start - first.start) < 1.5 * first.period
    goes_on = candidate.energy > first.energy / 2 and _overlap(candidate, tried) > 0.5
    return _alike(candidate.period, first.period) and (same_start or goes_on)


def _within(candidate: Candidate, fit: DampedFit) -> bool:
    """Tell whether a candidate lies in a fit's window, and is no larger than the fit is there."""
    reach = float(fit.envelope(max(candidate.start, fit.window[0])))
    smaller = candidate.energy < reach**2 * (candidate.end - candidate.start)
    return smaller and _overlap(candidate, fit.window) > 0.5


def _same(fit: DampedFit, other: DampedFit) -> bool:
    """Tell whether a fit's main mode is one that another has at the same time."""
    alike = any(_alike(mode.frequency, fit.modes[0].frequency) for mode in other.modes)
    return alike and fit.window[0] < other.window[1] and other.window[0] < fit.window[1]


def _means(time: Array, values: Array, period: float) -> tuple[Array, Array]:
    """Return block means that show an oscillation of this period, and little that is faster."""
    firsts = _firsts(time, period / _BLOCKS_A_CYCLE)
    counts = np.diff(firsts, append=len(time))
    return np.add.reduceat(time, firsts) / counts, np.add.reduceat(values, firsts) / counts


def _firsts(time: Array, length: float) -> np.ndarray:
    return np.flatnonzero(np.diff(((time - time[:1]) / length).astype(np.intp), prepend=-1))


def _ranges(time: Array, values: Array, period: float) -> tuple[Array, Array]:
    """Return when each stretch of a little over one period starts, and its range."""
    firsts = _firsts(time, 1.2 * period)
    highs, lows = (end.reduceat(values, firsts) for end in (np.maximum, np.minimum))
    return time[firsts], highs - lows


def _outline(samples: Samples, period: float) -> tuple[Array, Array]:
    """Return the ranges of the samples' block means, without spikes."""
    time, values = samples.time[~samples.spikes], samples.values[~samples.spikes]
    return _ranges(*_means(time, values, period), period)


def _next_onset(samples: Samples, candidate: Candidate) -> float:
    """Return a time just before the oscillation next rises suddenly, or the record's end."""
    starts, ranges = _outline(samples.between(candidate.start, np.inf), candidate.period)
    if len(ranges) < _MEMORY + 2:
        return np.inf
    # The cycle just before a rise may hold its beginning, so the ones before that are compared.
    before = sliding_window_view(ranges[:-2], _MEMORY).max(axis=1)
    rises = ranges[_MEMORY + 1 :] > np.maximum(_JUMP * before, _SMALLEST_RISE * before[0])
    return float(starts[_MEMORY:-1][rises].min(initial=np.inf))


def _fit_event(
    samples: Samples, event: Samples, period: float, wanted: int | None
) -> DampedFit | None:
    """Fit an event from where it is free, and as far each way as that fit holds."""
    fit, free = _free_part(event, period)
    if fit is None:
        return None
    for window in (_widened(samples.between(-np.inf, event.time[-1]), fit), fit.window):
        with suppress(NoOscillationError):
            final = fit_window(samples.between(*window), wanted).fit
            if fit.doubts or not final.doubts or window == fit.window:
                unsure = () if free else (notice("no_free_decay"),)
                return replace(final, warnings=(*unsure, *final.warnings))
    return None


def _free_part(event: Samples, period: float) -> tuple[DampedFit | None, bool]:
    """Return the earliest fit, from one of the event's half cycles on, of a free oscillation.

    If there is none, return the best there is, and False.
    """
    fits: list[DampedFit] = []
    end, misses = _faded(event, period), 0
    for start in _starts(event, end - 1.5 * period, period):
        part = event.between(start, end)
        if (fitted := _fit_of(part, fits[-1].modes[0].frequency if fits else 1 / period)) is None:
            if (misses := misses + 1) == _MAX_MISSES:
                break
            continue
        fits.append(fit := fitted.fit)
        # After a great change of damping, a mild one is likely the last of the same drive.
        changes = any(each.code == "nonlinear" for each in fit.warnings)
        driven = changes and any(d.code == "nonlinear" for each in fits for d in each.doubts)
        if fit.doubts or driven:
            continue
        time, values = part.time[fitted.kept], part.values[fitted.kept]
        left = np.std(_means(time, fitted.residual[fitted.kept], period)[1]) * np.ptp(values)
        if (left < _CLOSE * np.std(values) and _rings(fit)) or _holds_throughout(part, fitted):
            return fit, True
        if earlier := next((each for each in fits if _confirms(fit, each)), None):
            return earlier, True
    return min(fits, key=lambda fit: (not _is_decay(fit), len(fit.doubts)), default=None), False


def _starts(event: Samples, latest: float, period: float) -> Array:
    """Return times to fit from. The later ones may be sparse, since a fit is widened afterwards."""
    # The first half cycle may hold the blow, and clipped cycles are a poor guide.
    clipped = event.time[event.clipped & (event.time < latest)]
    first = clipped.max(initial=event.time[0] + period / 2)
    halves = np.geomspace(1, max(2 * (latest - first) / period, 1), _STARTS).astype(int) - 1
    return first + np.unique(halves) * period / 2


def _fit_of(part: Samples, frequency: float) -> Fitted | None:
    """Return the fit, if it has a mode of about the frequency that is sought."""
    with suppress(NoOscillationError):
        fitted = fit_window(part, None)
        if any(_alike(mode.frequency, frequency) for mode in fitted.fit.modes):
            return fitted
    return None


def _alike(one: float, other: float) -> bool:
    return 0.7 < one / other < 1 / 0.7


def _confirms(later: DampedFit, earlier: DampedFit) -> bool:
    """Tell whether a fit that starts half a cycle later or more finds the same pole."""
    new, old = later.modes[0], earlier.modes[0]
    apart = (later.window[0] - earlier.window[0]) * old.frequency > 0.4
    same = isclose(new.frequency, old.frequency, rel_tol=0.02)
    same &= isclose(new.decay_rate, old.decay_rate, rel_tol=0.15)
    return apart and same and _rings(earlier) and not earlier.doubts


def _faded(decay: Samples, period: float) -> float:
    """Return when the oscillation has all but died, or sunk into whatever else goes on."""
    starts, ranges = _outline(decay, period)
    if len(ranges) > 2 * _MEMORY:
        coming = sliding_window_view(ranges, _MEMORY).max(axis=1)
        # A decay would fall much further in as long again.
        later = np.minimum(2 * np.arange(len(coming)) + _MEMORY, len(coming) - 1)
        least = np.minimum.accumulate(coming)[later]
        low = coming < 0.25 * ranges.max()
        faded = int(np.argmax(low & (coming <= np.maximum(0.03 * ranges.max(), 1.5 * least))))
        if faded:
            return float(starts[max(faded, _MEMORY)])
    return float(decay.time[-1])


def _widened(samples: Samples, fit: DampedFit) -> Span:
    """Return the fit's window, stretched both ways for as long as the fit holds."""
    (start, end), mode = fit.window, fit.modes[0]
    period = 1 / mode.frequency
    fastest = max(max(abs(each.decay_rate) for each in fit.modes), 1e-300)
    latest = end + 20 / max(max(-each.decay_rate for each in fit.modes), 1e-300)
    part = samples.between(start - 20 / fastest, latest)
    time, values = part.time[~part.spikes], part.values[~part.spikes]
    when, left = _means(time, values - fit.curve(time), period)
    starts, ranges = _ranges(when[when >= start], left[when >= start], period)
    usual = max(median(ranges[starts <= end]), 1e-6 * mode.amplitude)
    disturbed = starts[(starts > end) & (ranges > 2 * usual)]
    end = max(end, disturbed[0] - period) if disturbed.size else time[-1]
    # Past its last trace in the noise, the oscillation has nothing more to tell.
    end = min(end, max(fit.window[1], time[fit.envelope(time) > usual / 100].max(initial=start)))
    wrong = when[(when < start) & (np.abs(left) > usual)]
    # The error took a while to grow to the limit, so a quarter of a cycle more is left out.
    return float(min(start, wrong[-1] + period / 4) if wrong.size else time[0]), float(end)

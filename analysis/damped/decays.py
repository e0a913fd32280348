"""Finding the free decays in a record that also holds rest, blows or held deflections."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...daq.recording import Array
from ..wording import notice
from .results import DampedFit, NoOscillationError
from .samples import MIN_SAMPLES, Samples, averaged, median
from .window import Fitted, fit_window

_JUMP = 2.3  # times the range of the cycles before: more than two beating modes can rise
_SMALLEST_EVENT = 0.1  # of the largest range
_MEMORY = 4  # cycles
_OUTLINE_POINTS = 500
_MAX_DECAYS = 50
_STARTS = 16
_MAX_DAMPED = 0.3
_CLOSE = (
    0.1  # a residual this much smaller than the oscillation will do, though it be more than noise
)


def fit_free_decays(samples: Samples, wanted: int | None) -> DampedFit:
    """Return the strongest decay that can be trusted, with the others in `other_decays`."""
    try:
        whole = fit_window(samples, wanted)
    except NoOscillationError:
        # Of all the stretches of a long noise, one may well look like an oscillation.
        fits = _fit_events(samples, wanted, sudden=True)
        if fits := [fit for fit in fits if not fit.doubts or _dies_away(fit)]:
            return _strongest(fits)
        raise
    if _holds_throughout(samples, whole):
        return whole.fit
    # Hum that wanders can pass for a decay in a part of the record, though not in the whole.
    fits = [
        fit
        for fit in _fit_events(samples, wanted, sudden=False)
        if all(abs(fit.modes[0].frequency / hum - 1) > 0.02 for hum in whole.fit.hum)
    ]
    return _strongest(fits or [whole.fit])


def _dies_away(fit: DampedFit) -> bool:
    """Tell whether a mode starts far above the noise, and sinks into it over several cycles."""
    mode, duration = fit.modes[0], fit.window[1] - fit.window[0]
    first, last = fit.envelope(fit.window)
    return bool(first > 8 * fit.residual_sd > 8 * last and mode.frequency * duration > 4)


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


def _strongest(fits: list[DampedFit]) -> DampedFit:
    best = max(fits, key=lambda fit: (not fit.doubts, fit.modes[0].amplitude))
    others = tuple(fit for fit in fits if fit is not best and not fit.doubts)
    if not others:
        return best
    remark = notice("several_decays", None, best.window, count=len(others) + 1)
    return replace(best, other_decays=others, warnings=(*best.warnings, remark))


@dataclass(frozen=True, eq=False)
class _Outline:
    """A stretch of the record without spikes, and with no more samples than its shape needs."""

    time: Array
    values: Array

    def between(self, start: float, end: float) -> "_Outline":
        part = slice(self.time.searchsorted(start), self.time.searchsorted(end, "right"))
        return _Outline(self.time[part], self.values[part])

    def oscillations(self) -> list[tuple[float, float]]:
        """Return the time and rough period of each peak and trough from the most prominent on.

        Unlike the highest value, that one is seldom a held deflection or the end of a drift.
        """
        from scipy import signal  # slow to import, and a record that is all decay never needs it

        found = []
        for values in (self.values, -self.values):
            peaks, about = signal.find_peaks(
                values, prominence=0.05 * np.ptp(values), width=0, wlen=20_001
            )
            edges = (about[side].round().astype(int) for side in ("left_ips", "right_ips"))
            widths = np.diff([self.time[edge] for edge in edges], axis=0)[0]
            found += zip(self.time[peaks], widths, about["prominences"], strict=True)
        most = max((height for *_, height in found), default=0)
        first = min((when for when, _, height in found if height > 0.9 * most), default=0)
        shortest = 4 * float(np.ptp(self.time)) / len(self.time)
        return [
            (float(when), max(2 * float(width), shortest))
            for when, width, height in sorted(found)
            if when >= first and height > _SMALLEST_EVENT * most
        ]

    def is_eventful(self) -> bool:
        """Tell whether some stretch moves far more than the quiet ones."""
        ranges = self.ranges(float(np.ptp(self.time)) / min(30, len(self.time) / 15))[1]
        return bool(ranges.max() > _JUMP * np.quantile(ranges, 0.25))

    def ranges(self, period: float) -> tuple[Array, Array]:
        """Return when each stretch of a little over one period starts, and its range."""
        cycles = ((self.time - self.time[0]) / (1.2 * period)).astype(np.intp)
        firsts = np.flatnonzero(np.diff(cycles, prepend=-1))
        highs, lows = (end.reduceat(self.values, firsts) for end in (np.maximum, np.minimum))
        return self.time[firsts], highs - lows


def _fit_events(samples: Samples, wanted: int | None, *, sudden: bool) -> list[DampedFit]:
    """Fit each event. With `sudden`, none unless some stretch oscillates far more than the rest."""
    time, values = samples.time[~samples.spikes], samples.values[~samples.spikes]
    if len(time) < MIN_SAMPLES or time[0] == time[-1]:
        return []
    outline = _Outline(*averaged(time, values, _OUTLINE_POINTS)[:2])
    if (sudden and not outline.is_eventful()) or not (oscillations := outline.oscillations()):
        return []
    # A forced stretch makes one oscillation look long, and noise makes the late ones look short.
    period = float(np.median([each for _, each in oscillations[:3]]))
    edges = [samples.time[0], *_onsets(outline, period), samples.time[-1]]
    events = [outline.between(start, end) for start, end in pairwise(edges)]
    least = _SMALLEST_EVENT * outline.ranges(period)[1].max()
    events = [e for e in events if len(e.time) >= MIN_SAMPLES and np.ptp(e.values) > least]
    events = sorted(events, key=lambda event: -np.ptp(event.values))[:_MAX_DECAYS]
    fits = [fit for event in events if (fit := _fit_event(samples, event, wanted))]
    return sorted(fits, key=lambda fit: fit.window)


def _onsets(outline: _Outline, period: float) -> list[float]:
    """Return a time just before each sudden rise of the oscillation."""
    starts, ranges = outline.ranges(period)
    if len(ranges) < _MEMORY + 2:
        return []
    # The cycle just before a rise may hold its beginning, so the ones before that are compared.
    before = sliding_window_view(ranges[:-2], _MEMORY).max(axis=1)
    rises = ranges[_MEMORY + 1 :] > np.maximum(_JUMP * before, _SMALLEST_EVENT * ranges.max())
    firsts = np.flatnonzero(rises & np.diff(rises, prepend=False))
    return starts[firsts + _MEMORY].tolist()


def _fit_event(samples: Samples, event: _Outline, wanted: int | None) -> DampedFit | None:
    """Fit from an event's largest oscillation, or from later if it is not yet free there."""
    fit, free = _free_part(samples, event)
    if fit is None:
        return None
    for window in (_widened(event, fit), fit.window):
        with suppress(NoOscillationError):
            final = fit_window(samples.between(*window), wanted).fit
            if fit.doubts or not final.doubts or window == fit.window:
                unsure = () if free else (notice("no_free_decay"),)
                return replace(final, warnings=(*unsure, *final.warnings))
    return None


def _free_part(samples: Samples, event: _Outline) -> tuple[DampedFit | None, bool]:
    """Return the earliest fit, from one of the event's peaks on, that shows a free oscillation.

    If none does, return the best there is, and False.
    """
    fits, oscillations = [], event.oscillations()
    # Later starts may be sparse, since the window is widened afterwards.
    for i in (
        np.unique(np.geomspace(1, len(oscillations), _STARTS).astype(int) - 1)
        if oscillations
        else ()
    ):
        start = oscillations[i][0]
        rest = event.between(start, event.time[-1])
        period = float(np.median([each for _, each in oscillations[i : i + 3]]))
        part = samples.between(start, _faded(rest, period))
        with suppress(NoOscillationError):
            fitted = fit_window(part, None)
            fits.append(fit := fitted.fit)
            close = fit.residual_sd < _CLOSE * np.std(part.values[fitted.kept])
            # Beside a true mode, a very damped one may only imitate the end of a push.
            close &= all(mode.damping_ratio < _MAX_DAMPED for mode in fit.modes)
            # After a great change of damping, a mild one is likely the last of the same drive.
            changes = any(each.code == "nonlinear" for each in fit.warnings)
            driven = changes and any(d.code == "nonlinear" for each in fits for d in each.doubts)
            if not (fit.doubts or driven) and (close or _holds_throughout(part, fitted)):
                return fit, True
    return min(fits, key=lambda fit: bool(fit.doubts), default=None), False


def _faded(decay: _Outline, period: float) -> float:
    """Return when the oscillation has all but died, or sunk into whatever else goes on."""
    starts, ranges = decay.ranges(period)
    if len(ranges) > 2 * _MEMORY:
        coming = sliding_window_view(ranges, _MEMORY).max(axis=1)
        faded = int(np.argmax(coming <= max(0.03 * ranges.max(), 1.5 * coming.min())))
        if faded and coming[faded] < 0.25 * ranges.max():
            return float(starts[max(faded, _MEMORY)])
    return float(decay.time[-1])


def _widened(event: _Outline, fit: DampedFit) -> tuple[float, float]:
    """Return the fit's window, stretched both ways for as long as the fit holds."""
    (start, end), mode = fit.window, fit.modes[0]
    period = 1 / mode.frequency
    fastest = max(max(abs(each.decay_rate) for each in fit.modes), 1e-300)
    latest = end + 20 / max(max(-each.decay_rate for each in fit.modes), 1e-300)
    part = event.between(start - 20 / fastest, latest)
    left = _Outline(part.time, part.values - fit.curve(part.time))
    starts, ranges = left.between(start, np.inf).ranges(period)
    usual = max(median(ranges[starts <= end]), 1e-6 * mode.amplitude)
    disturbed = starts[(starts > end) & (ranges > 2 * usual)]
    end = max(end, disturbed[0] - period) if disturbed.size else part.time[-1]
    # Past its last trace in the noise, the oscillation has nothing more to tell.
    end = min(
        end, max(fit.window[1], part.time[fit.envelope(part.time) > usual / 100].max(initial=start))
    )
    wrong = left.time[(left.time < start) & (np.abs(left.values) > usual)]
    # The error took a while to grow to the limit, so a quarter of a cycle more is left out.
    return float(min(start, wrong[-1] + period / 4) if wrong.size else part.time[0]), float(end)

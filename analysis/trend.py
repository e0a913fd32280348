"""Telling a change in a figure, over a machine's tests, from the scatter between the tests.

Three shapes are fitted by least squares, and each is held against what it leaves unexplained by
Student's t. By Bonferroni's inequality the chance of any false alarm is at most `FALSE_ALARMS`,
provided that the tests scatter independently and normally. A suspect step is outside that promise.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr

from ..daq.recording import Array

FALSE_ALARMS = 0.01
FEW = 8
"""Fewer tests than this say so little of the scatter that a large step could hide in it."""
SUSPECT = 0.15
"""Among so few, a step of this share of the earlier level is flagged on less evidence."""

Indices = NDArray[np.intp]
Shape = Literal["step", "drift", "spell"]
_SHARES: dict[Shape, float] = {"step": 0.5, "drift": 0.25, "spell": 0.25}  # of the false alarms
_SUSPECT_T = 3.0
_FINEST = 1e-4  # of a figure's level: the least scatter that is believed of any measurement


@dataclass(frozen=True, eq=False)
class Change:
    """A step lasts to the last test, a spell ends before it, and a drift is even in time."""

    shape: Shape
    first: int
    last: int
    """The indices of the first and the last test that it covers."""
    before: float
    size: float
    fitted: Array
    p_value: float | None = None
    """The chance of so clear a change by scatter alone, at most. None for a suspect step."""


@dataclass(frozen=True)
class Trend:
    scatter: float | None
    """The standard deviation from test to test, about any change. It takes three tests."""
    change: Change | None


def find_trend(times: Array, values: Array, uncertainty: float = 0.0) -> Trend:
    """Return the scatter of values in order of time, and the clearest change beyond it.

    The scatter is never taken to be less than `uncertainty`, the standard one of a single value.
    """
    count = len(values)
    if count < 2:
        return Trend(None, None)
    least = max(uncertainty, _FINEST * float(np.abs(values).max()), 1e-30)
    fits = _best_fits(times, values)

    def scatter_about(fit: Change) -> float:
        return max(float(np.linalg.norm(values - fit.fitted)) / max(count - 2, 1) ** 0.5, least)

    def t_of(fit: Change) -> float:
        return float(np.linalg.norm(fit.fitted - values.mean())) / scatter_about(fit)

    def p_of(fit: Change) -> float:
        return 2 * float(stdtr(count - 2, -t_of(fit))) * fits[fit] / _SHARES[fit.shape]

    step, change = next(iter(fits)), None
    if count < FEW and abs(step.size) > SUSPECT * abs(step.before) and t_of(step) > _SUSPECT_T:
        change = step
    if count == 2:
        return Trend(None, change)
    clearest = min(fits, key=lambda fit: (p_of(fit), -t_of(fit)))  # p may underflow to zero
    if p_of(clearest) < FALSE_ALARMS:
        change = replace(clearest, p_value=p_of(clearest))
    return Trend(scatter_about(change) if change else max(float(values.std(ddof=1)), least), change)


def _best_fits(times: Array, values: Array) -> dict[Change, int]:
    """Return the best change of each shape, the step first, with how many of it were tried."""
    count = len(values)
    starts, ends = np.triu_indices(count + 1, 1)
    lasting, passing = (starts > 0) & (ends == count), (starts > 0) & (ends < count)
    shifts: dict[Shape, NDArray[np.bool_]] = {"step": lasting, "spell": passing}
    fits = {
        _best_shift(shape, values, starts[tried], ends[tried]): int(tried.sum())
        for shape, tried in shifts.items()
        if tried.any()
    }
    if np.ptp(times) > 0:
        share = (times - times[0]) / np.ptp(times)
        size, before = map(float, np.polyfit(share, values, 1))
        fits[Change("drift", 0, count - 1, before, size, before + size * share)] = 1
    return fits


def _best_shift(shape: Shape, values: Array, starts: Indices, ends: Indices) -> Change:
    """Return the stretch of tests whose own level explains the most of the variance."""
    sums, lengths = np.append(0.0, np.cumsum(values - values.mean())), ends - starts
    best = np.argmax((sums[ends] - sums[starts]) ** 2 / (lengths * (len(values) - lengths)))
    inside = np.zeros(len(values), bool)
    inside[starts[best] : ends[best]] = True
    before, level = float(values[~inside].mean()), float(values[inside].mean())
    fitted = np.where(inside, level, before)
    return Change(shape, int(starts[best]), int(ends[best]) - 1, before, level - before, fitted)

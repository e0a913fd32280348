"""Telling a change in a figure, over a machine's tests, from the scatter between the tests.

Three shapes are fitted by least squares, and each is held against what it leaves unexplained by
Student's t. By Bonferroni's inequality the chance of any false alarm, in all the series of one
machine together, is at most `FALSE_ALARMS`. That holds for any number of tests and any size of
scatter, provided that the tests scatter independently and normally.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr

from ..daq.recording import Array

FALSE_ALARMS = 0.03
"""It leaves room under 5 % for scatter that is not quite normal."""
MIN_TESTS = 3
"""Two tests cannot tell a change from scatter, however far apart they are."""
FEW = 8
"""Fewer tests than this say so little of the scatter that a large step could hide in it."""

Indices = NDArray[np.intp]
Shape = Literal["step", "drift", "spell"]
_SHARES: dict[Shape, float] = {"step": 0.5, "drift": 0.25, "spell": 0.25}  # of the false alarms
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
    p_value: float = 1.0
    """The chance of so clear a change in this series by scatter alone, at most."""


@dataclass(frozen=True)
class Trend:
    scatter: float | None
    """The standard deviation from test to test, about any change. It takes three tests."""
    change: Change | None


def find_trend(
    times: Array,
    values: Array,
    uncertainty: float = 0.0,
    *,
    variances: Array | None = None,
    series: int = 1,
) -> Trend:
    """Return the scatter of values in order of time, and the clearest change beyond it.

    The scatter is never taken to be less than `uncertainty`, the standard one of a single value.
    `variances` are the part of each value's variance that is known to differ between them, as for
    means of more runs or fewer. So many `series` are searched in all, and share the false alarms.
    """
    count = len(values)
    if count < MIN_TESTS:
        return Trend(None, None)
    least = max(uncertainty, _FINEST * float(np.abs(values).max()), 1e-30)
    excess = np.zeros(count) if variances is None else variances - variances.mean()
    fits = _best_fits(times, values)

    def scatter_about(fit: Change) -> float:
        return max(float(np.linalg.norm(values - fit.fitted)) / (count - 2) ** 0.5, least)

    def t_of(fit: Change) -> float:
        squares = (fit.fitted - values.mean()) ** 2
        if not (explained := float(squares.sum())):
            return 0.0
        # A change that rests on the less certain tests is that much less certain itself.
        variance = scatter_about(fit) ** 2 + max(float(squares @ excess) / explained, 0.0)
        return (explained / variance) ** 0.5

    def p_of(fit: Change) -> float:
        chance = 2 * float(stdtr(_degrees_of_freedom(fit, count), -t_of(fit)))
        return chance * fits[fit] / _SHARES[fit.shape]

    clearest = min(fits, key=lambda fit: (p_of(fit), -t_of(fit)))  # p may underflow to zero
    if p_of(clearest) < FALSE_ALARMS / series:
        return Trend(scatter_about(clearest), replace(clearest, p_value=p_of(clearest)))
    return Trend(max(float(values.std(ddof=1)), least), None)


def _degrees_of_freedom(fit: Change, count: int) -> int:
    """A search for spells finds every stray test, so they are held against heavier tails.

    Those are of Student's t with 5 degrees of freedom, the fewest that give it a kurtosis. The mean
    of k such tests has the kurtosis of t with 4 + k.
    """
    length = fit.last - fit.first + 1
    return min(count - 2, 4 + length) if fit.shape == "spell" else count - 2


def _best_fits(times: Array, values: Array) -> dict[Change, int]:
    """Return the best change of each shape, with how many of it were tried."""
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

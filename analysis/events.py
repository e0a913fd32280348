"""Moments in a trace: where it crosses a level, switches, or leaves a level line."""

from itertools import pairwise

import numpy as np
from scipy import ndimage, optimize

from ..daq.recording import Array
from .filters import noise_level
from .trace import Trace, runs

_SHORTEST_CONTACT = 0.004  # s: anything shorter is interference
_LONGEST_BOUNCE = 0.015  # s between two touches of a contact that is closing


def crossing(trace: Trace, level: float, *, rising: bool, last: bool = False) -> float | None:
    """Return when the trace first (or last) passes a level, or None if it never does."""
    beyond = trace.values >= level if rising else trace.values <= level
    passes = np.flatnonzero(~beyond[:-1] & beyond[1:])
    if not passes.size:
        return None
    i = passes[-1 if last else 0]
    before, after = trace.values[i : i + 2]
    return float(trace.start + (i + (level - before) / (after - before)) / trace.rate)


def switchings(contact: Trace) -> list[float]:
    """Return the times at which a contact changes, either way. None at all if it is only noise."""
    width = 2 * round(_SHORTEST_CONTACT * contact.rate) + 1
    steady = ndimage.median_filter(contact.values, width, mode="mirror")
    low, high = steady.min(), steady.max()
    between = np.abs(steady - (low + high) / 2) < (high - low) / 4
    if high - low <= 8 * noise_level(contact.values) or between.mean() > 0.1:
        return []
    closed, edges = contact.values > (low + high) / 2, runs(steady > (low + high) / 2).ravel()
    times, bounce = [], round(_LONGEST_BOUNCE * contact.rate)
    for before, edge in pairwise([0, *edges[(edges > 0) & (edges < len(steady))]]):
        # The median waits for a bouncing contact to settle, but the first touch is what counts.
        since = max(edge - 4 * bounce, (before + edge + 1) // 2)
        touches = np.flatnonzero(closed[since:edge] == (steady[edge] > (low + high) / 2))
        touches = np.append(since + touches, edge)
        first = touches[np.diff(touches, prepend=-np.inf) > bounce][-1]
        times.append(float(contact.start + (first - 0.5) / contact.rate))  # between two samples
    return times


def corner(trace: Trace, *, leaving: bool) -> float:
    """Return when a trace leaves a level line, or with `leaving=False`, when it joins one."""
    return fit_corner(trace, leaving=leaving)[0]


def fit_corner(trace: Trace, *, leaving: bool) -> tuple[float, float]:
    """Return the time of a `corner`, and the standard uncertainty that the scatter leaves it.

    A threshold would read late, by more the noisier the trace. So a level line and a parabola
    that meet are fitted to the whole trace, which should hold the corner and little else.
    """
    values = trace.values if leaving else trace.values[::-1]
    count = len(values)
    position = np.arange(count) / count

    def fitted(start: float) -> tuple[Array, Array, float]:
        since = np.maximum(position - start, 0)
        curved = np.count_nonzero(since) > 6  # fewer points cannot tell a bend from noise
        basis = np.vander(since, 3 if curved else 2)
        weights = np.linalg.lstsq(basis, values, rcond=None)[0]
        return basis, weights, float(np.sum((values - basis @ weights) ** 2))

    coarse = np.linspace(0, (count - 2) / count, 41)
    best = int(np.argmin([fitted(start)[2] for start in coarse]))
    bounds = coarse[max(best - 1, 0)], coarse[min(best + 1, 40)]
    found = optimize.minimize_scalar(lambda start: fitted(start)[2], bounds=bounds)
    start = float(found.x)  # pyright: ignore[reportAttributeAccessIssue]
    basis, weights, misfit = fitted(start)
    # Only that part of a shift in time shows which no other choice of weights can imitate.
    shift = np.polyval(np.polyder(weights), position - start) * (position > start)
    shift -= basis @ np.linalg.lstsq(basis, shift, rcond=None)[0]
    variance = misfit / max(count - len(weights) - 1, 1)
    spread = min(np.sqrt(variance / max(shift @ shift, 1e-300)), 1.0)
    seconds = count / trace.rate
    if np.count_nonzero(position > start) < 2:  # the corner lies anywhere between two samples
        start, spread = (count - 1.5) / count, 1 / count / 12**0.5
    time = trace.start + start * seconds if leaving else trace.end - start * seconds
    return time, float(spread * seconds)

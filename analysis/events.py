"""Moments in a trace: where it crosses a level, switches, or leaves a level line."""

import numpy as np
from scipy import ndimage, optimize

from .filters import noise_level
from .trace import Trace, runs

_SHORTEST_CONTACT = 0.004  # s: anything shorter is interference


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
    times = []
    for edge in edges[(edges > 0) & (edges < len(steady))]:
        # The median waits for a bouncing contact to settle, but the first touch is what counts.
        since = max(edge - width // 2, 1)
        touches = np.flatnonzero(closed[since : edge + 1] == (steady[edge] > (low + high) / 2))
        first = since + touches[0] if touches.size else edge
        times.append(float(contact.start + (first - 0.5) / contact.rate))  # between two samples
    return times


def corner(trace: Trace, *, leaving: bool) -> float:
    """Return when a trace leaves a level line, or with `leaving=False`, when it joins one.

    A threshold would read late, by more the noisier the trace. So a level line and a parabola
    that meet are fitted to the whole trace, which should hold the corner and little else.
    """
    values = trace.values if leaving else trace.values[::-1]
    count = len(values)
    position = np.arange(count) / count

    def misfit(start: float) -> float:
        since = np.maximum(position - start, 0)
        curved = np.count_nonzero(since) > 6  # fewer points cannot tell a bend from noise
        basis = np.vander(since, 3 if curved else 2)
        residual = values - basis @ np.linalg.lstsq(basis, values, rcond=None)[0]
        return float(residual @ residual)

    coarse = np.linspace(0, (count - 2) / count, 41)
    best = int(np.argmin([misfit(start) for start in coarse]))
    bounds = coarse[max(best - 1, 0)], coarse[min(best + 1, 40)]
    found = optimize.minimize_scalar(misfit, bounds=bounds, method="bounded")
    offset = float(found.x) * count / trace.rate  # pyright: ignore[reportAttributeAccessIssue]
    return trace.start + offset if leaving else trace.end - offset

"""What the level at which a line rests tells of which trace it is.

A record starts and ends at rest. A trace then tends to lie on one of its own marked levels, such as
its zero or static line, or to come back to where it began. Another trace does so only by chance.
A cost is minus the log of a likelihood, as in `hypotheses`.
"""

from collections.abc import Sequence

import numpy as np

from ...daq.recording import Array

TWO_LEVELS = 8.0  # a hypothesis gains this only from two more lines that rest on their levels

_ON_A_LEVEL = 150.0  # how much likelier a trace is to rest on its own level than another is
_RULED = 12.0  # more than a trace gains by resting on its level at both ends
_REST = 15.0  # widths of the pen, at each end


def rest_cost(rows: Array, levels: Sequence[float], width: float) -> float:
    """Return the cost, 0 or less, of taking a line for the trace that has these levels."""
    rows, length = rows[np.isfinite(rows)], round(_REST * width)
    if len(rows) < 2 * length:
        return 0.0
    cost = _near(rows[:length], levels, width)
    if _never_moves(rows, width):  # so its end tells nothing new
        return cost
    return cost + _near(rows[-length:], [*levels, float(np.median(rows[:length]))], width)


def ruling_cost(rows: Array, width: float) -> float:
    """Return the cost, 0 or less, of taking a line for no trace: a zero line never moves."""
    inked = rows[np.isfinite(rows)]
    return -_RULED if len(inked) > len(rows) / 2 and _never_moves(inked, width) else 0.0


def _near(rows: Array, levels: Sequence[float], width: float) -> float:
    low, middle, high = np.quantile(rows, [0.1, 0.5, 0.9])
    sharpest = max(1.0, 0.2 * width)
    blur = np.hypot(sharpest, high - low)
    miss = np.abs(np.subtract(levels, middle)).min() / blur
    return float(-np.log1p(_ON_A_LEVEL * sharpest / blur * np.exp(-0.5 * miss**2)))


def _never_moves(rows: Array, width: float) -> bool:
    return bool(np.ptp(np.quantile(rows, [0.01, 0.99])) < width)

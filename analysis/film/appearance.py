"""Whether two strokes look like the work of one pen: as thick, as dark and of one hue."""

import numpy as np

from ...daq.recording import Array
from .strokes import Cuts, Strokes

# Lengths are in widths of the pen.
_NEAR = 40.0  # further along, fog or a wandering focus may have changed the line
_MIN_SAMPLES = 3.0
_MAX_SLOPE = 0.8  # a faster line is fainter and thinner, by a law that differs from pen to pen
_MAX_COST = 15.0

# Within the first of each pair one pen may vary. At the second, it is surely another.
_THICKNESS = 0.2, 0.45  # logarithms of ratios
_DARKNESS = 0.2, 0.45
_HUE = 0.15, 0.35  # radians


def appearance_cost(strokes: Strokes, before: int, after: int) -> float:
    """Return the cost of taking one stroke for the sequel of another. It is 0 if nothing shows."""
    width = strokes.ink.width
    ends = [
        cuts[round(width) : round(_NEAR * width)]
        for cuts in (strokes[before][::-1], strokes[after])
    ]
    if min(map(len, ends)) < _MIN_SAMPLES * width:
        return 0.0
    first, second = (strokes.ink.hue(cuts["column"], cuts["centre"]) for cuts in ends)
    signs = [np.interp(np.arccos(np.clip(first @ second, -1, 1)), _HUE, (0, 1))]
    first, second = (_build(strokes, cuts) for cuts in ends)
    if first is not None and second is not None:
        thickness, darkness = np.abs(np.log(first / second))
        signs += [np.interp(thickness, _THICKNESS, (0, 1)), np.interp(darkness, _DARKNESS, (0, 1))]
    return _MAX_COST * float(max(signs))


def _build(strokes: Strokes, cuts: Cuts) -> Array | None:
    """Return a line's thickness and darkness where it runs about level, if it does."""
    width = strokes.ink.width
    lag = round(width)
    slopes = np.abs(cuts["centre"][lag:] - cuts["centre"][:-lag]) / lag
    level = slopes < _MAX_SLOPE
    if np.count_nonzero(level) < 2 * width:
        return None
    cuts = cuts[lag // 2 :][: len(level)][level]
    darkness = strokes.ink.levels[cuts["column"], cuts["centre"].round().astype(int)].clip(0.01)
    thickness = cuts["mass"] / darkness / np.hypot(1, slopes[level])
    return np.median([thickness, darkness], axis=1)

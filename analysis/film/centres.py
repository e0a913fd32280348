"""A trace's row in each column, to a fraction of a pixel, with NaN where it is not known."""

import numpy as np
from scipy import ndimage, sparse

from ...daq.recording import Array
from ..trace import runs
from .ink import Ink
from .lanes import Course
from .measurements import Measurement, filled, measure, widened
from .strokes import Indices, Strokes

# Lengths are in widths of the pen.
_MAX_BARE = 1.5  # a line is carried over this much bare film, as where a time line was
_MAX_LEAP = 8.0  # and over this much in all, if the rest is another line's ink
_MIN_FLANK = 4.0
_SMOOTH = 0.6  # radians by which a line may turn at a break
_STEEP = 3.0  # rows a column
_BEND = 0.03  # the usual change of slope within one width, where a line is hidden


def find_centres(strokes: Strokes, course: Course) -> Array:
    """Return a trace's centre line, drawn smoothly through its junctions with others."""
    if not course.crowd.any():
        return np.full(len(course.cut), np.nan)
    seen, width = measure(strokes, course), strokes.ink.width
    unsure = widened((course.crowd > 1) | (course.crowd == 1) & strokes.at_fork[course.cut], width)
    rows = np.where(unsure, _smoothed(seen, width).clip(seen.tops, seen.bottoms), seen.rows)
    _bridge(rows, strokes.ink)
    _redraw_flanks(rows, strokes.ink)
    thickness = float(np.median(seen.thickness))
    for edge, sign in ((seen.tops, -1), (seen.bottoms, 1)):
        _reach_tips(rows, np.where(unsure, np.nan, edge), thickness, width, sign)
    _trim_round_ends(rows, width)
    return rows


def _smoothed(seen: Measurement, width: float) -> Array:
    """Return the smoothing spline through the rows, each weighted by its error."""
    weights, rows = np.nan_to_num(seen.errors**-2.0) + 1e-9, filled(seen.rows)
    each = sparse.eye_array(len(rows)).tocsr()
    second = each[2:] - 2 * each[1:-1] + each[:-2]
    bends, target = np.full(len(rows) - 2, 1 / width), weights * rows
    for _ in range(4):  # each round lets it bend more where it had to, and less elsewhere
        system = sparse.diags_array(weights) + second.T @ sparse.diags_array(bends**-2) @ second
        rows = sparse.linalg.spsolve(system.tocsc(), target)
        bends = ndimage.gaussian_filter1d(np.abs(second @ rows), width / 2) * 2 + _BEND / width
    return rows


def _redraw_flanks(rows: Array, ink: Ink) -> None:
    """Measure each steep flank row by row, since a column cuts it at too fine an angle."""
    slopes = np.nan_to_num(ndimage.gaussian_filter1d(rows, ink.width / 4, order=1))
    for sign in (1, -1):
        steep = ndimage.binary_closing(sign * slopes > _STEEP, np.ones(round(ink.width), bool))
        for first, past in runs(steep & np.isfinite(rows)):
            columns, flank = np.arange(first, past), np.maximum.accumulate(sign * rows[first:past])
            passed = np.arange(np.ceil(flank[0]), flank[-1]).astype(int)
            if len(passed) < 2 * _MIN_FLANK * ink.width:
                continue
            along = _across(ink, np.interp(passed, flank, columns), sign * passed)
            clear = np.isfinite(along)
            if clear.sum() < max(_MIN_FLANK * ink.width, len(passed) / 2):
                continue
            along = ndimage.median_filter(along[clear], 2 * round(ink.width) + 1, mode="nearest")
            along = np.maximum.accumulate(along)
            inside = columns[(along[0] < columns) & (columns < along[-1])]
            rows[inside] = sign * np.interp(inside, along, passed[clear])
            rows[first:past] = sign * np.sort(sign * rows[first:past])


def _across(ink: Ink, columns: Array, rows: Indices) -> Array:
    """Return the column of a steep line near each point, or NaN where other ink is in the way."""
    reach = round(1.5 * ink.width)
    window = columns.round().astype(int)[:, None] + np.arange(-reach, reach + 1)
    levels = ink.levels[window.clip(0, len(ink.levels) - 1), rows[:, None]]
    peaks = levels.max(axis=1)
    weights = (levels - 0.4 * peaks[:, None]).clip(0)
    masses = weights.sum(axis=1)
    clear = (peaks > ink.floor) & ~weights[:, [0, -1]].any(axis=1)
    clear &= np.count_nonzero(np.diff(weights > 0, axis=1), axis=1) == 2
    clear &= np.count_nonzero(weights, axis=1) < 1.4 * ink.width + 1
    clear &= masses < 1.4 * ndimage.percentile_filter(masses, 30, round(12 * ink.width))
    return (weights * window).sum(axis=1) / np.where(clear, masses, np.nan)


def _bridge(rows: Array, ink: Ink) -> None:
    """Draw the line straight over each short break, unless it may have turned in there."""
    straight, near = filled(rows), round(ink.width)
    for first, past in runs(np.isnan(rows)):
        if first > near and past < len(rows) - near and past - first <= _MAX_LEAP * ink.width:
            places = [first - 1 - near, first - 1, past, past + near]
            slopes = np.diff(straight[places]) / np.diff(places)
            smooth = np.ptp(np.arctan(slopes)) < _SMOOTH
            bare = np.count_nonzero(ink.bare(np.arange(first, past), straight[first:past]))
            if bare <= (_MAX_BARE * ink.width if smooth else max(2, ink.width / 2)):
                rows[first:past] = straight[first:past]


def _reach_tips(rows: Array, edge: Array, thickness: float, width: float, sign: int) -> None:
    """Carry the line to the tip of each spike, whose two flanks share the columns there."""
    outward = np.nan_to_num(sign * edge, nan=-np.inf)
    near = max(round(width / 2), 1)
    highest = ndimage.maximum_filter1d(outward, 4 * near + 1)
    for first, past in runs(np.isfinite(outward) & (outward == highest)):
        column = (first + past - 1) // 2
        flanks = sign * edge[max(column - 4 * near, 0) : column + 4 * near + 1]
        tip = outward[column] - thickness / 2
        if len(flanks) <= 8 * near or not tip - sign * rows[column] > 0.25 * width:
            continue
        sides = flanks[: 4 * near], flanks[4 * near + 1 :]
        whole = np.isfinite(edge[column - 1 : column + 2]).all()
        if whole and all(np.any(side < tip - 2 * width) for side in sides):
            part = slice(column - near, column + near + 1)
            rows[part] += (sign * tip - rows[part]) * np.bartlett(2 * near + 1)


def _trim_round_ends(rows: Array, width: float) -> None:
    """Drop the pen's round cap wherever the line ends, since it reaches past the true end."""
    cap = round(width / 2)
    for first, past in runs(np.isnan(np.pad(rows, 1, constant_values=np.nan))) - 1:
        if past - first > 2 * width or first < 0 or past > len(rows):
            rows[max(first - cap, 0) : past + cap] = np.nan

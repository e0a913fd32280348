"""A route's row in each column, to a fraction of a pixel, with NaN where it is not known."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ...daq.recording import Array
from ..trace import runs
from .bridges import bare_columns, bridge
from .ink import Ink
from .strokes import Strokes, is_round

# Lengths are in widths of the pen.
_LONGEST_BARE = 1.5  # a smooth line is carried over this much, as where a time line was
_SHORT_CROSSING = 8.0  # past this, the rows come from the edges of the two lines' common ink
_LONGEST_OVERLAP = 20.0  # two lines that lie as one for longer cannot be told apart


def find_centres(strokes: Strokes, route: Collection[int], marked: Collection[int]) -> Array:
    """Return the centre line of a route's strokes, bridged where that is safe."""
    ink = strokes.ink
    rows, tops, bottoms = np.full((3, len(ink.levels)), np.nan)
    own = [stroke for stroke in route if stroke in marked or not strokes.shared[stroke]]
    own.sort(key=strokes.heads["column"].__getitem__)
    pieces = [_short_of_forks(strokes, stroke) for stroke in own]
    pieces = [
        cuts
        for i, cuts in enumerate(pieces)
        if not _is_speck(pieces[max(i - 1, 0) : i + 2], cuts, ink)
    ]
    if not pieces:
        return rows
    for cuts in pieces:
        cuts = _without_dust(cuts, ink.width)
        for array, key in ((rows, "centre"), (tops, "top"), (bottoms, "bottom")):
            array[cuts["column"]] = cuts[key]
    thickness = float(np.nanquantile(bottoms - tops, 0.3))
    for before, after in pairwise(pieces):
        _join(rows, ink, before, after, thickness)
        _even_out_flank(rows, before, after, ink.width)
    _reach_tips(rows, tops, thickness, ink.width, -1)
    _reach_tips(rows, bottoms, thickness, ink.width, 1)
    _trim_round_ends(rows, ink.width)
    return rows


def _short_of_forks(strokes: Strokes, stroke: int) -> NDArray[np.void]:
    """Return a stroke's cuts, less those at an end that take in a steep line which it meets."""
    cuts, end = strokes[stroke], round(strokes.ink.width)
    height = cuts["bottom"] - cuts["top"]
    for links in strokes.links[stroke]:
        if links and len(cuts) > 3 * end:
            tall = np.flatnonzero(height[:end] > height[end] + 2 * end)
            first = tall.max(initial=-1) + 1
            cuts, height = cuts[first:], height[first:]
        cuts, height = cuts[::-1], height[::-1]
    return cuts


def _is_speck(neighbours: list[NDArray[np.void]], cuts: NDArray[np.void], ink: Ink) -> bool:
    """Tell whether a stroke is a dot that lies apart from those before and after it."""
    if len(neighbours) < 3 or not is_round(cuts):
        return False
    return all(
        max(
            after["column"][0] - before["column"][-1],
            after["top"][0] - before["bottom"][-1],
            before["top"][-1] - after["bottom"][0],
        )
        > ink.width
        for before, after in pairwise(neighbours)
    )


def _without_dust(cuts: NDArray[np.void], width: float) -> NDArray[np.void]:
    """Return the cuts, drawn straight past each speck or upright line that swells the stroke."""
    height = cuts["bottom"] - cuts["top"] + 1
    usual = ndimage.median_filter(height, 2 * round(4 * width) + 1, mode="reflect")
    swollen = height > usual + max(1.5, 0.3 * width)
    cuts = cuts.copy()
    for first, past in runs(np.convolve(swollen, np.ones(5))[2:-2] > 0):
        if first == 0 or past == len(cuts) or past - first > 3 * width + 4:
            continue
        part, ends = cuts[first:past], cuts[[first - 1, past]]
        line = np.interp(part["column"], ends["column"], ends["centre"])
        above, below = line - part["top"], part["bottom"] - line
        less, more = sorted([above.max(), below.max()])
        spike = more > 3 * width and less < width
        if min(above.min(), below.min()) >= 0 and np.ptp(line) < 2 * len(part) and not spike:
            for key in ("top", "bottom", "centre"):
                part[key] = np.interp(part["column"], ends["column"], ends[key])
    return cuts


def _join(
    rows: Array, ink: Ink, before: NDArray[np.void], after: NDArray[np.void], thickness: float
) -> None:
    """Fill the rows between two strokes, if the ink or a short smooth curve bears that out."""
    end, start = int(before["column"][-1]), int(after["column"][0])
    if min(len(before), len(after)) >= ink.width:
        curve = bridge(ink, before, after)
        short = start - end <= _SHORT_CROSSING * ink.width
        if short and curve.kink < 0.6 and curve.bare <= _LONGEST_BARE * ink.width:
            rows[curve.columns] = curve.rows
            return
        if start - end > 2 * ink.width:
            edges = _along_edges(ink, curve.columns, curve.rows, thickness)
            if edges is not None:
                inner = (end < curve.columns) & (curve.columns < start)
                rows[curve.columns[inner]] = edges[inner]
            return
    columns = np.arange(end + 1, start)
    line = np.interp(columns, [end, start], [before["centre"][-1], after["centre"][0]])
    if len(columns) <= _SHORT_CROSSING * ink.width and (
        bare_columns(ink, columns, line) <= max(2, ink.width / 2)
    ):
        rows[columns] = line


def _even_out_flank(
    rows: Array, before: NDArray[np.void], after: NDArray[np.void], width: float
) -> None:
    """Draw a steep flank straight past a break, which shortens the tall cuts on either side."""
    reach = round(width)
    if min(len(before), len(after)) <= reach / 2:
        return
    ends = before[-reach:], after[:reach]
    rises = [np.diff(end["centre"]).mean() for end in ends]
    leap = after["centre"][0] - before["centre"][-1]
    first, last = int(ends[0]["column"][0]), int(ends[1]["column"][-1])
    steep = min(np.sign(leap) * rise for rise in rises) > 3
    if steep and abs(leap) > 4 * width and 0 < last - first <= 3 * width:
        part = rows[first : last + 1]
        part[:] = np.where(np.isnan(part), np.nan, np.linspace(part[0], part[-1], len(part)))


def _along_edges(
    ink: Ink, columns: NDArray[np.intp], guess: Array, thickness: float
) -> Array | None:
    """Return the rows through a hard crossing, where each line makes one edge of the ink."""
    offsets = np.arange(-round(3 * ink.width), round(3 * ink.width) + 1)
    window = (guess.round().astype(int)[:, None] + offsets).clip(0, ink.levels.shape[1] - 1)
    levels = ink.levels[columns[:, None], window]
    inked = levels > np.maximum(0.5 * levels.max(axis=1, keepdims=True), ink.floor)
    nearest = np.where(inked, np.abs(offsets), np.inf)
    if np.count_nonzero(nearest.min(axis=1) > ink.width) > ink.width:
        return None
    pieces = np.cumsum(~inked, axis=1)
    own = inked & (pieces == np.take_along_axis(pieces, nearest.argmin(axis=1)[:, None], axis=1))
    found = own.any(axis=1)
    top = window[:, 0] + own.argmax(axis=1)
    spare = own.sum(axis=1) - 1 - thickness * np.hypot(1, np.gradient(guess))
    if np.count_nonzero(spare < max(1, 0.15 * ink.width)) > _LONGEST_OVERLAP * ink.width:
        return None
    middle = top + (own.sum(axis=1) - 1) / 2
    nearer_edge = middle + np.sign(guess - middle) * spare.clip(0) / 2
    correction = np.where(found, nearer_edge - guess, 0)
    correction = ndimage.median_filter(correction, 2 * round(ink.width) + 1, mode="reflect")
    return guess + ndimage.uniform_filter1d(correction, round(ink.width))


def _reach_tips(rows: Array, edge: Array, thickness: float, width: float, sign: int) -> None:
    """Carry the line to the tip of each spike, whose two flanks share the columns there."""
    outward = np.nan_to_num(sign * edge, nan=-np.inf)
    near = max(round(width / 2), 1)
    highest = ndimage.maximum_filter1d(outward, 4 * near + 1)
    for first, past in runs(np.isfinite(outward) & (outward == highest)):
        column = (first + past - 1) // 2
        flanks = sign * rows[max(column - 4 * near, 0) : column + 4 * near + 1]
        tip = outward[column] - thickness / 2
        if len(flanks) <= 8 * near or not tip - sign * rows[column] > 0.25 * width:
            continue
        sides = flanks[: 4 * near], flanks[4 * near + 1 :]
        if all(np.any(side < tip - 2.5 * width) for side in sides):
            part = slice(column - near, column + near + 1)
            rows[part] += (sign * tip - rows[part]) * np.bartlett(2 * near + 1)


def _trim_round_ends(rows: Array, width: float) -> None:
    """Drop the pen's round cap wherever the line ends, since it reaches past the true end."""
    cap = round(width / 2)
    for first, past in runs(np.isnan(np.pad(rows, 1, constant_values=np.nan))) - 1:
        if past - first > 2 * width or first < 0 or past > len(rows):
            rows[max(first - cap, 0) : past + cap] = np.nan

"""Ink cut into strokes: stretches of line that neither fork nor meet another."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse

from ...daq.recording import Array
from .ink import Ink

Indices = NDArray[np.intp]

_SPUR = 3.0  # widths: a dead end this short is dust or a ragged edge
_COLUMNS_AT_ONCE = 512

# A cut is one column's slice through a line. Its bottom is its last row.
_CUT = np.dtype(
    [("column", np.intp), ("top", float), ("bottom", float), ("centre", float), ("mass", float)]
)


@dataclass(frozen=True, eq=False)
class Strokes:
    """Numbered strokes, each with one cut in every column from its first to its last."""

    ink: Ink
    cuts: NDArray[np.void]
    """In the order of their strokes, and within each in the order of time."""
    bounds: Indices
    """Where in `cuts` each stroke begins, and where the last one ends."""
    links: Indices
    """For each stroke, how many others touch its start, and how many its end."""

    def __getitem__(self, stroke: int) -> NDArray[np.void]:
        return self.cuts[self.bounds[stroke] : self.bounds[stroke + 1]]

    @cached_property
    def shared(self) -> NDArray[np.bool_]:
        """Whether two lines run into each stroke, and two out of it."""
        return self.links.min(axis=1) > 1

    @cached_property
    def heads(self) -> NDArray[np.void]:
        """Each stroke's first cut."""
        return self.cuts[self.bounds[:-1]]

    @cached_property
    def tails(self) -> NDArray[np.void]:
        """Each stroke's last cut."""
        return self.cuts[self.bounds[1:] - 1]

    @cached_property
    def lengths(self) -> Indices:
        return np.diff(self.bounds)

    @cached_property
    def reaches(self) -> Array:
        """How far each stroke runs, along and across the film together."""
        low, high = (
            extreme.reduceat(self.cuts["centre"], self.bounds[:-1])
            for extreme in (np.minimum, np.maximum)
        )
        return np.hypot(self.lengths, high - low)

    @cached_property
    def weights(self) -> Array:
        """Each stroke's ink a column, as a share of a level trace's."""
        mass = np.add.reduceat(self.cuts["mass"], self.bounds[:-1])
        return mass / self.lengths / self.ink.width

    @cached_property
    def mirrored(self) -> "Strokes":
        """The same strokes, under the same numbers, with time running backwards."""
        ends = np.repeat(self.bounds[:-1] + self.bounds[1:] - 1, self.lengths)
        cuts = self.cuts[ends - np.arange(len(self.cuts))]
        cuts["column"] = len(self.ink.levels) - 1 - cuts["column"]
        ink = replace(self.ink, levels=self.ink.levels[::-1], backwards=not self.ink.backwards)
        return Strokes(ink, cuts, self.bounds, self.links[:, ::-1])

    def nearest(self, column: float, row: float, reach: float) -> int | None:
        """Return the stroke that a click most likely means, if any is within reach."""
        near = np.flatnonzero(np.abs(self.cuts["column"] - column) <= reach)
        cuts = self.cuts[near]
        beside = np.maximum(cuts["top"] - row, row - cuts["bottom"]).clip(0)
        distance = np.hypot(cuts["column"] - column, beside)
        strokes = self.bounds.searchsorted(near, "right") - 1
        distance[distance > reach] = np.inf
        distance += reach * (self.shared[strokes] | (self.reaches[strokes] < 2 * self.ink.width))
        for stroke in dict.fromkeys(strokes[distance.argsort()[: np.isfinite(distance).sum()]]):
            trace_like = self.weights[stroke] > 0.25 or self.lengths[stroke] > 10 * self.ink.width
            if trace_like and (self.links[stroke].any() or not is_round(self[stroke])):
                return int(stroke)
        return None


def is_round(cuts: NDArray[np.void]) -> bool:
    """Tell whether a stroke is about as long as it is thick, as dust is."""
    height = np.median(cuts["bottom"] - cuts["top"] + 1)
    return bool(0.5 * height < len(cuts) < 1.7 * height and np.ptp(cuts["centre"]) < height)


def find_strokes(ink: Ink) -> Strokes:
    """Return all the strokes in the ink, dust included."""
    starts = range(0, len(ink.levels), _COLUMNS_AT_ONCE)
    cuts = np.concatenate([_cuts(ink, start) for start in starts])
    for _ in range(2):  # taking out a spur may leave another
        stroke, before, after = _chains(cuts)
        cuts = cuts[~_spurs(np.bincount(stroke), before, after, ink.width)[stroke]]
    stroke, before, after = _chains(cuts)
    lengths = np.bincount(stroke)
    links = np.column_stack([np.bincount(each, minlength=len(lengths)) for each in (after, before)])
    bounds = np.concatenate([[0], lengths.cumsum()])
    return Strokes(ink, cuts[stroke.argsort(kind="stable")], bounds, links)


def _cuts(ink: Ink, start: int) -> NDArray[np.void]:
    """Cut each line at half its own height, so that faint lines count and blurs do not."""
    levels = ink.levels[start : start + _COLUMNS_AT_ONCE]
    edge = 0.5 * ndimage.maximum_filter1d(levels, 2 * round(ink.width) + 1, axis=1)
    inked = levels > np.maximum(edge, ink.floor)
    columns, rows = np.nonzero(inked)
    hole = max(1, ink.width / 4)  # a line's own texture
    firsts = np.flatnonzero(
        (np.diff(columns, prepend=-1) > 0) | (np.diff(rows, prepend=rows[:1]) > hole)
    )
    cuts = np.empty(len(firsts), _CUT)
    if len(firsts):
        # Weights that fall to nothing at the edge keep the centre from jumping by half pixels.
        weights = levels[inked].astype(float) - 0.9 * edge[inked]
        cuts["column"] = start + columns[firsts]
        cuts["top"], cuts["bottom"] = rows[firsts], np.maximum.reduceat(rows, firsts)
        cuts["centre"] = np.add.reduceat(weights * rows, firsts) / np.add.reduceat(weights, firsts)
        cuts["mass"] = np.add.reduceat(levels[inked], firsts)
    return cuts


def _chains(cuts: NDArray[np.void]) -> tuple[Indices, Indices, Indices]:
    """Return each cut's stroke, and the strokes before and after each link at a fork."""
    stride = cuts["bottom"].max(initial=0) + 4
    tops, bottoms = (cuts["column"] * stride + cuts[edge] for edge in ("top", "bottom"))
    first = bottoms.searchsorted(tops + stride - 1)
    onward = tops.searchsorted(bottoms + stride + 1, "right") - first
    left = np.repeat(np.arange(len(cuts)), onward)
    right = np.repeat(first - (onward.cumsum() - onward), onward) + np.arange(len(left))
    plain = (onward[left] == 1) & (np.bincount(right, minlength=len(cuts))[right] == 1)
    links = sparse.coo_array(
        (np.ones(plain.sum()), (left[plain], right[plain])), shape=(len(cuts), len(cuts))
    )
    stroke = sparse.csgraph.connected_components(links, directed=False)[1].astype(np.intp)
    return stroke, stroke[left[~plain]], stroke[right[~plain]]


def _spurs(lengths: Indices, before: Indices, after: Indices, width: float) -> NDArray[np.bool_]:
    """Tell which strokes are short dead ends at a fork, or the second way round a small hole."""
    count = len(lengths)
    short = lengths < _SPUR * width
    spurs = np.zeros(count, bool)
    for fork, branch in ((before, after), (after, before)):
        rank = np.where(short & (np.bincount(fork, minlength=count) == 0), lengths, np.inf)
        rank = (rank + np.arange(count) / max(count, 1))[branch]  # no ties
        best = np.zeros(count)
        np.maximum.at(best, fork, rank)
        spurs[branch[rank < best[fork]]] = True
    comes_from, leads_to = np.full((2, count), -1)
    comes_from[after], leads_to[before] = before, after
    ways = np.flatnonzero(short & (comes_from >= 0) & (leads_to >= 0))
    _, firsts = np.unique(comes_from[ways] * count + leads_to[ways], return_index=True)
    spurs[np.delete(ways, firsts)] = True
    return spurs

"""Ink cut into strokes: stretches of line that neither fork nor meet another."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse

from ...daq.recording import Array
from .ink import Ink

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
Cuts = NDArray[np.void]

_SPUR = 3.0  # widths: a dead end this short is dust or a ragged edge
_COLUMNS_AT_ONCE = 512

# A cut is one column's slice through a line. Its top and bottom are the edges of the ink.
_CUT = np.dtype(
    [("column", np.intp), ("top", float), ("bottom", float), ("centre", float), ("mass", float)]
)


@dataclass(frozen=True, eq=False)
class Strokes:
    """Numbered strokes, each with one cut in every column from its first to its last."""

    ink: Ink
    cuts: Cuts
    """In the order of their strokes, and within each in the order of time."""
    bounds: Indices
    """Where in `cuts` each stroke begins, and where the last one ends."""
    links: Indices
    """Pairs of strokes of which the first runs into the second, at a fork."""

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def __getitem__(self, stroke: int) -> Cuts:
        return self.cuts[self.bounds[stroke] : self.bounds[stroke + 1]]

    @cached_property
    def forks(self) -> Flags:
        """Whether each stroke starts at a fork, and then whether each ends at one."""
        return np.array([np.isin(np.arange(len(self)), each) for each in self.links.T[::-1]])

    @cached_property
    def at_fork(self) -> Flags:
        """Whether each cut is the first or last of its stroke, at a fork."""
        ends = np.array([self.bounds[:-1], self.bounds[1:] - 1])
        return np.isin(np.arange(len(self.cuts)), ends[self.forks])

    @cached_property
    def heads(self) -> Cuts:
        """Each stroke's first cut."""
        return self.cuts[self.bounds[:-1]]

    @cached_property
    def tails(self) -> Cuts:
        """Each stroke's last cut."""
        return self.cuts[self.bounds[1:] - 1]

    @cached_property
    def lengths(self) -> Indices:
        return np.diff(self.bounds)

    @cached_property
    def reaches(self) -> Array:
        """How far each stroke runs, along and across the film together."""
        return _reaches(self.cuts, np.repeat(np.arange(len(self)), self.lengths))

    @cached_property
    def weights(self) -> Array:
        """Each stroke's ink a column, as a share of a level trace's."""
        mass = np.add.reduceat(self.cuts["mass"], self.bounds[:-1])
        return mass / self.lengths / self.ink.width

    @cached_property
    def thicknesses(self) -> Array:
        """How thick the line is at each cut, square to its own direction."""
        here = np.arange(len(self.cuts))
        first, past = (
            np.repeat(each, self.lengths) for each in (self.bounds[:-1], self.bounds[1:])
        )
        left, right = np.maximum(here - 2, first), np.minimum(here + 2, past - 1)
        slopes = (self.cuts["centre"][right] - self.cuts["centre"][left]) / (right - left).clip(1)
        return (self.cuts["bottom"] - self.cuts["top"]) / np.hypot(1, slopes)

    @cached_property
    def specks(self) -> Flags:
        """Whether each stroke lies alone and is about as long as it is thick, as dust is."""
        heights = np.add.reduceat(self.cuts["bottom"] - self.cuts["top"], self.bounds[:-1])
        heights /= self.lengths
        round_ = (0.5 * heights < self.lengths) & (self.reaches < 1.8 * heights)
        return round_ & ~self.forks.any(axis=0)

    def nearest(self, column: float, row: float, reach: float) -> int | None:
        """Return the stroke that a click most likely means, if any is within reach."""
        near = np.flatnonzero(np.abs(self.cuts["column"] - column) <= reach)
        cuts = self.cuts[near]
        beside = np.maximum(cuts["top"] - row, row - cuts["bottom"]).clip(0)
        distance = np.hypot(cuts["column"] - column, beside)
        strokes = self.bounds.searchsorted(near, "right") - 1
        distance[distance > reach] = np.inf
        distance += reach * (self.reaches[strokes] < 2 * self.ink.width)
        for stroke in dict.fromkeys(strokes[distance.argsort()[: np.isfinite(distance).sum()]]):
            trace_like = self.weights[stroke] > 0.25 or self.lengths[stroke] > 10 * self.ink.width
            if trace_like and not self.specks[stroke]:
                return int(stroke)
        return None


def find_strokes(ink: Ink) -> Strokes:
    """Return all the strokes in the ink, dust included."""
    starts = range(0, len(ink.levels), _COLUMNS_AT_ONCE)
    cuts = np.concatenate([_cuts(ink, start) for start in starts])
    for _ in range(2):  # taking out a spur may leave another
        stroke, before, after = _chains(cuts)
        cuts = cuts[~_spurs(_reaches(cuts, stroke), before, after, ink.width)[stroke]]
    stroke, before, after = _chains(cuts)
    bounds = np.concatenate([[0], np.bincount(stroke).cumsum()])
    return Strokes(
        ink, cuts[stroke.argsort(kind="stable")], bounds, np.column_stack([before, after])
    )


def _cuts(ink: Ink, start: int) -> Cuts:
    """Cut each line at half its own height, so that faint lines count and blurs do not."""
    levels = ink.levels[start : start + _COLUMNS_AT_ONCE]
    edge = 0.5 * ndimage.maximum_filter1d(levels, 2 * round(ink.width) + 1, axis=1)
    excess = levels - np.maximum(edge, ink.floor)
    inked = excess > 0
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
        cuts["top"] = _edge(excess, columns[firsts], rows[firsts], -1)
        cuts["bottom"] = _edge(excess, columns[firsts], np.maximum.reduceat(rows, firsts), 1)
        cuts["centre"] = np.add.reduceat(weights * rows, firsts) / np.add.reduceat(weights, firsts)
        cuts["mass"] = np.add.reduceat(levels[inked], firsts)
    return cuts


def _edge(excess: Array, columns: Indices, rows: Indices, outward: int) -> Array:
    """Return where the ink ends, between its outermost pixels and the bare ones beyond them."""
    inside = excess[columns, rows]
    outside = excess[columns, (rows + outward).clip(0, excess.shape[1] - 1)].clip(None, 0)
    return outward * (inside / (inside - outside)).clip(0.01, 0.99) + rows.astype(float)


def _chains(cuts: Cuts) -> tuple[Indices, Indices, Indices]:
    """Return each cut's stroke, and the strokes before and after each link at a fork."""
    stride = np.ceil(cuts["bottom"].max(initial=0)) + 4
    tops = cuts["column"] * stride + np.ceil(cuts["top"])
    bottoms = cuts["column"] * stride + np.floor(cuts["bottom"])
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


def _reaches(cuts: Cuts, stroke: Indices) -> Array:
    lengths = np.bincount(stroke)
    low, high = np.full(len(lengths), np.inf), np.zeros(len(lengths))
    np.minimum.at(low, stroke, cuts["centre"])
    np.maximum.at(high, stroke, cuts["centre"])
    return np.hypot(lengths, high - low)


def _spurs(reaches: Array, before: Indices, after: Indices, width: float) -> Flags:
    """Tell which strokes are short dead ends at a fork."""
    count = len(reaches)
    short = reaches < _SPUR * width
    spurs = np.zeros(count, bool)
    for fork, branch in ((before, after), (after, before)):
        rank = np.where(short & (np.bincount(fork, minlength=count) == 0), reaches, np.inf)
        rank = (rank + np.arange(count) / max(count, 1))[branch]  # no ties
        best = np.zeros(count)
        np.maximum.at(best, fork, rank)
        spurs[branch[rank < best[fork]]] = True
    return spurs

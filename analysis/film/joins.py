"""The ways on from the end of a stroke, and what each costs.

A cost is how unlikely a way is: about 0 for a smooth line through ink, and more for each kink,
leap and bare stretch. Lengths are in widths of the pen.
"""

import heapq
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...daq.recording import Array
from .bridges import Bridge, bridge
from .likeness import unlikeness
from .strokes import Indices, Strokes

NO_WAY = 46.0  # the cost at which a trace is taken to end
IN_INK = 10.0  # a way that costs less does not leave the ink
MARGIN = 1.2  # two ways that differ by less cannot be told apart

_SOLID = 3.5  # the length from which a stroke has a slope to trust
_SMOOTH = 0.3  # the kink that a smooth line may show
_CORNER = 8.0  # the cost of going on with no regard to slope
_CROSSED_APART = 3.0  # the cost of crossing a line that the ink shows to be only touched
_LONGEST_HOP = 3.0
_LONGEST_BRIDGE = 150.0
_MOST_BRIDGES = 8
_MOST_HOPS = 300


@dataclass(frozen=True)
class Way:
    """A way to a solid stroke, which is the last of its `strokes`."""

    cost: float
    strokes: tuple[int, ...]
    roughness: float = _CORNER
    """The part of the cost that is for its kink."""
    unlikeness: float = 0.0
    """A further cost, for a change of pen. It counts only in a choice between ways."""

    @property
    def target(self) -> int:
        return self.strokes[-1]


class Joins:
    """The ways forward in time between solid strokes, worked out as they are asked for."""

    def __init__(self, strokes: Strokes, marked: Collection[int]) -> None:
        self.strokes = strokes
        self.width = strokes.ink.width
        self.starts, self.ends = strokes.heads["column"], strokes.tails["column"]
        long = (strokes.reaches >= _SOLID * self.width) & (strokes.lengths >= max(self.width, 4))
        self.solid = long & ~strokes.shared & (strokes.weights > 0.3)
        self.solid[list(marked)] = True
        self._by_start = self.starts.argsort()
        self._sorted_starts = self.starts[self._by_start]
        self._ways: dict[int, dict[int, Way]] = {}

    def ways(self, stroke: int) -> dict[int, Way]:
        """Return the cheapest way to each solid stroke that may come next."""
        if stroke not in self._ways:
            found: dict[int, Way] = {}
            for way in sorted([*self._bridged(stroke), *self._hopped(stroke)], key=_cost):
                if way.cost < NO_WAY:
                    found.setdefault(way.target, way)
            self._ways[stroke] = {
                target: replace(way, unlikeness=unlikeness(self.strokes, stroke, target))
                for target, way in found.items()
                if not self._passes(target, found)
            }
        return self._ways[stroke]

    def remnants(self, stroke: int) -> list[int]:
        """Return the short strokes that carry a line on, unbroken, past its last solid one."""
        found = [stroke]
        while True:
            onward, costs = self._hops(found[-1])
            sound = (costs < 1) & ~self.solid[onward] & ~self.strokes.shared[onward]
            if sound.sum() != 1:
                return found[1:]
            found.append(int(onward[sound][0]))

    def _passes(self, target: int, found: dict[int, Way]) -> bool:
        """Tell whether the way to a stroke passes over another that is as good."""
        return any(
            self.ends[other] < self.starts[target] + self.width
            and self.starts[other] < self.starts[target]
            and way.cost < found[target].cost + MARGIN
            for other, way in found.items()
        )

    def _starting(self, stroke: int, within: float) -> Indices:
        """Return the strokes that start about where one ends, or up to some widths later."""
        end = self.ends[stroke]
        first, last = self._sorted_starts.searchsorted(
            [end - self.width, end + within * self.width]
        )
        near = self._by_start[first:last]
        return near[(self.ends[near] > end) & (self.starts[near] > self.starts[stroke])]

    def _bridged(self, stroke: int) -> Iterator[Way]:
        """Yield the ways by continuity of slope."""
        if self.strokes.reaches[stroke] < 2 * self.width:
            return
        near = self._starting(stroke, _LONGEST_BRIDGE)
        near = near[self.solid[near]]
        rise = self.strokes.heads["centre"][near] - self.strokes.tails["centre"][stroke]
        distance = np.hypot(self.starts[near] - self.ends[stroke], rise)
        for target in near[distance.argsort()[:_MOST_BRIDGES]].tolist():
            curve = bridge(self.strokes.ink, self.strokes[stroke], self.strokes[target])
            if self._runs_along(curve, near):
                continue
            roughness = float(np.log1p((curve.kink / _SMOOTH) ** 2))
            cost = roughness + float(_bare_cost(curve.bare / self.width))
            yield Way(
                cost + _CROSSED_APART * self._crosses_apart(stroke, target), (target,), roughness
            )

    def _runs_along(self, curve: Bridge, others: Indices) -> bool:
        """Tell whether a bridge passes along a whole stroke, which is then the next one itself."""
        inside = (self.starts[others] > curve.columns[0]) & (self.ends[others] < curve.columns[-1])
        for other in others[inside]:
            cuts = self.strokes[other]
            beside = curve.rows[cuts["column"] - curve.columns[0]] - cuts["centre"]
            if np.median(np.abs(beside)) < self.width:
                return True
        return False

    def _crosses_apart(self, before: int, after: int) -> bool:
        """Tell whether a way changes sides in common ink that is nowhere as thin as one line."""
        strokes = self.strokes
        common = strokes.shared & (self.starts == self.ends[before] + 1)
        common &= self.ends == self.starts[after] - 1
        tail, head = strokes.tails[before], strokes.heads[after]
        for cuts in (strokes[each] for each in np.flatnonzero(common).tolist()):
            if not cuts[0]["top"] <= tail["centre"] <= cuts[0]["bottom"]:
                continue
            changes = (tail["centre"] < cuts[0]["centre"]) != (head["centre"] < cuts[-1]["centre"])
            heights = cuts["bottom"] - cuts["top"] + 1
            level = np.ptp(cuts["centre"]) < 0.5 * len(cuts) and len(cuts) > 3 * self.width
            near = round(4 * self.width)
            ends = strokes[before][-near:], strokes[after][:near]
            single = max(self.width, *(np.median(end["bottom"] - end["top"] + 1) for end in ends))
            return bool(changes and level and heights.min() > single + max(1.5, 0.25 * single))
        return False

    def _hopped(self, stroke: int) -> Iterator[Way]:
        """Yield the ways from scrap to scrap of ink: round a corner, up a step, along a spike."""
        queue: list[tuple[float, tuple[int, ...]]] = [(_CORNER, (stroke,))]
        seen: set[int] = set()
        while queue and len(seen) < _MOST_HOPS:
            cost, path = heapq.heappop(queue)
            last = path[-1]
            if last in seen:
                continue
            seen.add(last)
            if last != stroke and self.solid[last]:
                yield Way(cost, path[1:])
                continue
            for onward, step in zip(*self._hops(last), strict=True):
                if cost + step < NO_WAY:
                    heapq.heappush(queue, (cost + float(step), (*path, int(onward))))

    def _hops(self, stroke: int) -> tuple[Indices, Array]:
        near = self._starting(stroke, _LONGEST_HOP)
        tail, heads = self.strokes.tails[stroke], self.strokes.heads[near]
        leap = np.maximum(heads["top"] - tail["bottom"], tail["top"] - heads["bottom"]).clip(0)
        bare = (self.starts[near] - self.ends[stroke] - 1).clip(0)
        thin = (1 - self.strokes.weights[near] / 0.3).clip(0) * self.strokes.lengths[near]
        costs = np.log1p(leap / self.width) + _bare_cost((bare + thin) / self.width)
        return near, costs + 0.05


def _cost(way: Way) -> float:
    return way.cost


def _bare_cost(length: Array | float) -> Array:
    """Steep at first, so that any ink is followed; then slow, so that a lost trace is found."""
    return 10 * np.minimum(length, 2.5) + 2 * np.log1p(np.maximum(np.subtract(length, 2.5), 0))

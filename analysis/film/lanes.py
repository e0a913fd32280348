"""The lines that account for the ink, with no regard yet to which trace is which.

They are the cheapest flow through the strokes. A line earns by the ink that it covers, and pays to
start, to end and to leap. So two lines that run into one stroke are both in it until they part,
and a trace that is not marked gets a line too. Lengths are in widths of the pen.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from scipy import optimize, sparse
from scipy.cluster.hierarchy import DisjointSet

from ...daq.recording import Array
from .strokes import Indices, Strokes

_EARNING = 2.5  # for each width of full ink
_FAINT = 0.3  # of a trace's ink: a fainter stroke earns nothing, and costs
_END = 23.0  # the cost of starting a line, and of ending one
_ODD_END = 12.0  # the further cost where the ink goes on, or in a mere scrap of it
_HIDING = 10.0  # the most that a further line pays in a stroke no thicker than one line
_LEAP_AT_FORK = 8.0
_MAX_EXCHANGE_COST = 16.0  # an exchange of lanes that costs this much more is not weighed
_MAX_HOP = 3.0  # from any scrap of ink to the next
_MAX_HIDDEN = 8.0  # to or from the loose end of a solid stroke
_MAX_LOSS = 150.0  # from one such end to another
_SOLID = 3.5
_MAX_LEAPS = 6  # of each kind, from one stroke


@dataclass(frozen=True, eq=False)
class Course:
    """Where a line runs in each column. Leading axes, if any, count lines."""

    crowd: Indices
    """How many lines its cut holds, itself included. This is 0 where it is off the ink."""
    cut: Indices
    """The place of that cut in `Strokes.cuts`."""
    rank: Indices
    """How many of those lines lie above it."""

    def __getitem__(self, index: int | tuple[Indices, Indices]) -> "Course":
        return Course(self.crowd[index], self.cut[index], self.rank[index])


@dataclass(frozen=True, eq=False)
class Lanes:
    """Lines that keep their order where they share a stroke, so traces that cross change lanes."""

    strokes: Strokes
    courses: Course
    """By lane and column."""
    members: dict[int, list[int]]
    """The lanes in each stroke that has any, from the top."""
    exchanges: list[tuple[int, int, int]]
    """A column, and two lanes that break off there and might each go on as the other."""


def find_lanes(strokes: Strokes, marked: Collection[int]) -> Lanes:
    """Return lines that cover the marked strokes, and the others that they could be taken for."""
    leaps = _leaps(strokes)
    steps = np.concatenate([strokes.links, leaps])
    costs = np.concatenate([np.zeros(len(strokes.links)), _leap_costs(strokes, leaps)])
    starts, taken = _cheapest_flow(strokes, marked, steps, costs)
    paths, members = _paths(strokes, starts, steps.repeat(taken, axis=0))
    priced = dict(zip(map(tuple, steps.tolist()), costs.tolist(), strict=True))
    exchanges = list(_exchanges(strokes, paths, priced))
    near = {old: new for new, old in enumerate(_connected(members, exchanges, marked))}
    members = {key: [near[i] for i in lanes] for key, lanes in members.items() if lanes[0] in near}
    exchanges = [(at, near[one], near[other]) for at, one, other in exchanges if one in near]
    crowd, cut, rank = np.zeros((3, len(near), len(strokes.ink.levels)), np.intp)
    for stroke, lanes in members.items():
        where = np.array(lanes)[:, None], strokes[stroke]["column"]
        crowd[where], rank[where] = len(lanes), np.arange(len(lanes))[:, None]
        cut[where] = np.arange(*strokes.bounds[stroke : stroke + 2])
    return Lanes(strokes, Course(crowd, cut, rank), members, exchanges)


def _connected(
    members: Mapping[int, list[int]], exchanges: list[tuple[int, int, int]], marked: Collection[int]
) -> list[int]:
    """Return the lanes in the marked strokes, those that meet them, and so on."""
    groups = DisjointSet(chain(*members.values()))
    for first, *others in chain(members.values(), (pair for _, *pair in exchanges)):
        for other in others:
            groups.merge(first, other)
    return sorted(set().union(*(groups.subset(members[stroke][0]) for stroke in marked)))


def _leaps(strokes: Strokes) -> Indices:
    """Return the pairs of strokes between which a line may leap."""
    width, heads, tails = strokes.ink.width, strokes.heads, strokes.tails
    order = heads["column"].argsort()
    starts = heads["column"][order]
    loose_head, loose_tail = ~strokes.forks & (strokes.reaches >= _SOLID * width)
    leaps = set()
    for stroke, tail in enumerate(tails):
        first, past = starts.searchsorted(tail["column"] + width * np.array([-2, _MAX_LOSS]))
        near = order[first:past]
        near = near[tails["column"][near] > tail["column"]]
        near = near[heads["column"][near] > heads["column"][stroke]]
        run = heads["column"][near] - tail["column"]
        nearest = np.hypot(run, heads["centre"][near] - tail["centre"]).argsort()
        hop, hidden = run <= _MAX_HOP * width, run <= _MAX_HIDDEN * width
        kinds = (  # each has its own quota, so that scraps do not crowd out the better strokes
            hop,
            hop & (strokes.weights[near] > _FAINT),
            hidden & loose_tail[stroke],
            loose_head[near] & (hidden | loose_tail[stroke]),
        )
        for kind in kinds:
            leaps.update((stroke, each) for each in near[nearest[kind[nearest]][:_MAX_LEAPS]])
    return np.array(sorted(leaps - set(map(tuple, strokes.links))), np.intp).reshape(-1, 2)


def _leap_costs(strokes: Strokes, leaps: Indices) -> Array:
    ink, (before, after) = strokes.ink, leaps.T
    tails, heads = strokes.tails[before], strokes.heads[after]
    run = (heads["column"] - tails["column"] - 1).clip(0) / ink.width
    rise = np.maximum(heads["top"] - tails["bottom"], tails["top"] - heads["bottom"])
    rise = rise.clip(0) / ink.width
    way = [np.linspace(tails[key], heads[key], 14)[1:-1] for key in ("column", "centre")]
    # Only so far may a line hide under other ink. Else two could share a dashed line by turns.
    bare = run * np.where(run > _MAX_HIDDEN, 1, ink.bare(*way).mean(axis=0))
    # Steep at first, so that any ink is followed; then slow, so that a lost trace is found.
    costs = 0.5 + 10 * np.minimum(bare, 2.5) + 2 * np.log1p(run) + np.log1p(rise)
    # A step's flank may leave no ink, but it does not lead to dust.
    costs += 0.5 * rise * strokes.specks[leaps].any(axis=1)
    return costs + _LEAP_AT_FORK * (strokes.forks[1, before] | strokes.forks[0, after])


def _stroke_costs(strokes: Strokes, marked: Collection[int]) -> tuple[Array, Array]:
    """Return the cost of each stroke to the first line in it, and to each further one."""
    lengths = strokes.lengths / strokes.ink.width
    first = np.interp(strokes.weights, [0, _FAINT, 1], [10, 0, -_EARNING]) * lengths
    first[strokes.specks] = first[strokes.specks].clip(0)
    thickness = np.add.reduceat(strokes.thicknesses, strokes.bounds[:-1]) / strokes.lengths
    thickness /= thickness[list(marked)].min()
    hiding = np.interp(thickness, [1.05, 1.2], [1, 0]) * np.minimum(0.7 * lengths, _HIDING)
    # Where the forks leave it open, further lines go to the thickest stroke. This earns too
    # little ever to pay for a line of its own.
    room = _END * (thickness - 1).clip(0, 1) * strokes.lengths / len(strokes.ink.levels)
    further = first.clip(0) + 0.05 + hiding - room
    return np.minimum(first, further), further


def _end_costs(strokes: Strokes) -> Array:
    """Return the cost of starting a line in each stroke, and then of ending one there."""
    return _END + _ODD_END * (strokes.forks | (strokes.reaches < _SOLID * strokes.ink.width))


def _cheapest_flow(
    strokes: Strokes, marked: Collection[int], steps: Indices, costs: Array
) -> tuple[Indices, Indices]:
    """Return how many lines start in each stroke, and how many take each step."""
    count = len(strokes)
    one = sparse.eye_array(count)
    leaving, entering = (
        sparse.coo_array((np.ones(len(each)), (each, np.arange(len(each)))), (count, len(each)))
        for each in steps.T
    )
    # The unknowns: each stroke's first line, further lines, starts and ends; then the steps.
    balance = sparse.block_array(
        [[one, one, -one, None, -entering], [one, one, None, -one, -leaving]]
    )
    bounds = np.tile([0, np.inf], (4 * count + len(steps), 1))
    bounds[:count, 1] = bounds[list(marked), 0] = 1
    prices = np.concatenate([*_stroke_costs(strokes, marked), *_end_costs(strokes), costs])
    flow = optimize.linprog(prices, A_eq=balance, b_eq=np.zeros(2 * count), bounds=bounds).x
    flow = flow.round().astype(np.intp)
    return flow[2 * count : 3 * count], flow[4 * count :]


def _paths(
    strokes: Strokes, starts: Indices, taken: Indices
) -> tuple[list[list[int]], dict[int, list[int]]]:
    """Return each lane's strokes, and each stroke's lanes from the top, in the order of time."""
    onward, arrivals = defaultdict(list), defaultdict(list)
    for before, after in taken[strokes.heads["centre"][taken[:, 1]].argsort()].tolist():
        onward[before].append(after)
    used = np.union1d(np.flatnonzero(starts), taken[:, 1])
    paths: list[list[int]] = []
    members = {}
    for stroke in used[strokes.heads["column"][used].argsort()].tolist():
        lanes = [lane for *_, lane in sorted(arrivals[stroke])]
        lanes += range(len(paths), len(paths) + starts[stroke])
        paths += [[] for _ in range(starts[stroke])]
        members[stroke] = lanes
        for lane in lanes:
            paths[lane].append(stroke)
        for rank, (lane, after) in enumerate(zip(lanes, onward[stroke], strict=False)):
            arrivals[after].append((strokes.tails["centre"][stroke], rank, lane))
    return paths, members


def _exchanges(
    strokes: Strokes, paths: list[list[int]], costs: Mapping[tuple[int, int], float]
) -> Iterator[tuple[int, int, int]]:
    """Yield where two lanes could as well have taken each other's next stroke."""
    leaving, entering = defaultdict(list), defaultdict(list)
    for lane, path in enumerate(paths):
        for before, after in pairwise([None, *path, None]):
            leaving[before].append((lane, after))
            entering[after].append((lane, before))

    starting, ending = _end_costs(strokes).tolist()

    def cost(before: int | None, after: int | None) -> float:
        if before is None:
            return 0.0 if after is None else starting[after]
        return ending[before] if after is None else costs.get((before, after), np.inf)

    for before, instead in costs:
        for lane, after in leaving.get(before, ()):
            for other, theirs in entering.get(instead, ()):
                more = cost(before, instead) + cost(theirs, after)
                more -= cost(before, after) + cost(theirs, instead)
                distinct = lane != other and before != theirs and after != instead
                if distinct and more < _MAX_EXCHANGE_COST:
                    onward = [each for each in (after, instead) if each is not None]
                    yield int(strokes.heads["column"][onward].min()), lane, other

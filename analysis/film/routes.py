"""Which strokes belong to which trace."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, permutations

import numpy as np
from scipy.optimize import linear_sum_assignment

from .bridges import is_wavy
from .joins import IN_INK, MARGIN, NO_WAY, Joins, Way
from .strokes import Strokes

_FAR_WORSE = 6.0  # a stroke whose way costs this much more has no claim to the same goal
_SHORTEST_SEQUEL = 12.0  # widths: less than this beyond a trace's end is lettering or dirt
_SHARP = 6.0  # the least roughness of a corner
_REBOUND_MARGIN = 7.0
_BRIEF = (
    5.5  # widths: a longer meeting leaves room for a crest, so the turn is less surely a corner
)
_GRAZE_MARGIN = 5.0

Plan = dict[int, Way | None]
"""How each of some strokes goes on, if it does."""


@dataclass
class Route:
    """The strokes of one trace."""

    strokes: set[int] = field(default_factory=set)
    doubts: set[int] = field(default_factory=set)
    """The strokes at an end of which it could not be told from another line."""


def find_routes(strokes: Strokes, marked: Mapping[str, Sequence[int]]) -> dict[str, Route]:
    """Return each trace's route through the strokes that are marked as its own."""
    everyones = {stroke for own in marked.values() for stroke in own}
    ahead, back = Joins(strokes, everyones), Joins(strokes.mirrored, everyones)
    routes = {name: Route(set(own)) for name, own in marked.items()}

    def taken(name: str) -> set[int]:
        others = (route.strokes for other, route in routes.items() if other != name)
        return set().union(*others) - routes[name].strokes

    # What lies between a trace's marks is settled first, and so steers the other traces too.
    ordered = {name: sorted(set(own), key=ahead.starts.__getitem__) for name, own in marked.items()}
    for name, own in ordered.items():
        for first, last in pairwise(own):
            _link(routes[name], ahead, back, first, last, taken(name))
    barred = {name: taken(name) for name in routes}
    for joins, mirror, outermost in ((ahead, back, -1), (back, ahead, 0)):
        paths = {}
        for name, own in ordered.items():
            paths[name], doubt = _follow(joins, mirror, own[outermost], barred[name], np.inf)
            routes[name].doubts.update(paths[name][-1:] if doubt else [])
        _end_at_mergers(joins, paths, routes)
        for name, path in paths.items():
            routes[name].strokes.update(path)
            if path[-1] not in routes[name].doubts:
                routes[name].strokes.update(joins.remnants(path[-1]))
    claims = Counter(stroke for route in routes.values() for stroke in route.strokes)
    for route in routes.values():
        disputed = {stroke for stroke in route.strokes if claims[stroke] > 1}
        route.strokes -= disputed
        route.doubts |= disputed
    return routes


def _end_at_mergers(joins: Joins, paths: dict[str, list[int]], routes: dict[str, Route]) -> None:
    """Where one trace's path ends by running into another's, end that one too."""
    ends = {name: path[-1] for name, path in paths.items()}
    for name, other in permutations(paths, 2):
        path = paths[other]
        into = [t for t, way in joins.ways(ends[name]).items() if way.cost < IN_INK and t in path]
        if into:
            del path[max(min(map(path.index, into)), 1) :]
            routes[name].doubts.add(ends[name])
            routes[other].doubts.add(path[-1])


def _link(route: Route, ahead: Joins, back: Joins, first: int, last: int, barred: set[int]) -> None:
    """Add what lies between two marked strokes, by following each towards the other."""
    onward, doubt_ahead = _follow(ahead, back, first, barred, ahead.starts[last])
    if last in onward:
        route.strokes.update(onward)
        return
    backward, doubt_back = _follow(back, ahead, last, barred, back.starts[first])
    changes = [
        (way.cost, onward[: i + 1], way.strokes, backward[: backward.index(target)])
        for i, stroke in enumerate(onward)
        if ahead.solid[stroke]
        for target, way in ahead.ways(stroke).items()
        if target in backward
    ]
    if changes:
        route.strokes.update(*min(changes)[1:])
        return
    # They never meet. Where both run, in different places, neither can be believed.
    until, since = ahead.starts[backward[-1]], ahead.ends[onward[-1]]
    route.strokes.update(stroke for stroke in onward if ahead.ends[stroke] < until)
    route.strokes.update(stroke for stroke in backward if ahead.starts[stroke] > since)
    route.doubts.update(onward[-1:] if doubt_ahead else [], backward[-1:] if doubt_back else [])


def _follow(
    joins: Joins, mirror: Joins, stroke: int, barred: Collection[int], until: float
) -> tuple[list[int], bool]:
    """Return the strokes from one on, up to a column, and whether a doubt ended them."""
    path, leaps = [stroke], []
    while True:
        way, doubt = _choose(joins, mirror, path[-1], barred)
        if way is None or joins.starts[way.strokes[-1]] > until:
            break
        if way.cost > IN_INK:
            leaps.append(len(path))
        path += way.strokes
    for leap in reversed(leaps if until == np.inf else []):
        if joins.strokes.lengths[path[leap:]].sum() < _SHORTEST_SEQUEL * joins.width:
            path, doubt = path[:leap], False
    return path, doubt


def _choose(
    joins: Joins, mirror: Joins, stroke: int, barred: Collection[int]
) -> tuple[Way | None, bool]:
    """Return the way on that is best for this line and its neighbours together.

    There is none if the line ends, or if another choice is about as good, which is a doubt.
    """
    own = {target: way for target, way in joins.ways(stroke).items() if target not in barred}
    if not own:
        return None, False
    rivals = {
        rival
        for target, way in own.items()
        for rival, theirs in mirror.ways(target).items()
        if theirs.cost < way.cost + _FAR_WORSE and rival != stroke
    }
    # A stroke that comes before or after this one may be the same line, and so is no rival.
    rivals = [rival for rival in rivals if rival not in own and stroke not in joins.ways(rival)]
    choice = _weigh(joins, stroke, own, rivals)
    # A rival that two lines ran into may go on in two ways, so it must not be what decides.
    single = [rival for rival in rivals if joins.strokes.links[rival, 0] < 2]
    if single != rivals and _weigh(joins, stroke, own, single) != choice:
        return None, True
    return choice


def _weigh(
    joins: Joins, stroke: int, targets: Collection[int], rivals: Sequence[int]
) -> tuple[Way | None, bool]:
    """Return the way of the cheapest plan, or a doubt if its lead is too small."""
    plans = {target: _plan(joins, stroke, target, rivals) for target in (*targets, None)}
    totals = {target: _total(plan) for target, plan in plans.items()}
    best, *others = sorted(totals, key=totals.__getitem__)
    # Where neither line goes on smoothly, a lead counts for less.
    ways = [way for each in (stroke, *rivals) for way in joins.ways(each).values()]
    margin = MARGIN + 0.35 * min(way.roughness for way in ways)
    for other in others:
        needed = margin
        if (way := plans[best][stroke]) and _rebounds(joins, stroke, plans[best], plans[other]):
            brief = joins.starts[way.target] - joins.ends[stroke] < _BRIEF * joins.width
            needed = max(margin, _REBOUND_MARGIN if brief else _GRAZE_MARGIN)
        if totals[other] < totals[best] + needed:
            return None, True
    return plans[best][stroke], False


def _plan(joins: Joins, stroke: int, target: int | None, rivals: Sequence[int]) -> Plan:
    """Carry one stroke on to a target, and its rivals to others at the least cost."""
    targets = list({each for rival in rivals for each in joins.ways(rival)} - {target})
    options = [[joins.ways(rival).get(each) for each in targets] for rival in rivals]
    options = [row + [None] * len(rivals) for row in options]
    costs = np.reshape(
        [[_cost(way) for way in row] for row in options], (len(rivals), len(targets) + len(rivals))
    )
    plan: Plan = {
        rivals[i]: options[i][j] for i, j in zip(*linear_sum_assignment(costs), strict=True)
    }
    return plan | {stroke: None if target is None else joins.ways(stroke)[target]}


def _cost(way: Way | None) -> float:
    return way.cost + way.unlikeness if way else NO_WAY


def _total(plan: Plan) -> float:
    return sum(map(_cost, plan.values()))


def _rebounds(joins: Joins, stroke: int, plan: Plan, other: Plan) -> bool:
    """Tell whether a plan has a line turn sharply back from one that the other plan has it cross.

    Either way the two lines turn by as much between them, so smoothness says little.
    """
    tails, heads = joins.strokes.tails["centre"], joins.strokes.heads["centre"]
    own, instead = plan[stroke], other[stroke]
    if own is None or instead is None:
        return False
    for rival, way in plan.items():
        if way and way.target == instead.target and (swapped := other[rival]):
            in_ink = max(own.cost, way.cost, instead.cost, swapped.cost) < IN_INK
            touch = (tails[stroke] < tails[rival]) == (heads[own.target] < heads[way.target])
            sharp = _is_corner(joins, stroke, own) or _is_corner(joins, rival, way)
            return bool(in_ink and touch and sharp and swapped.target == own.target)
    return False


def _is_corner(joins: Joins, stroke: int, way: Way) -> bool:
    before, after = joins.strokes[stroke], joins.strokes[way.target]
    return way.roughness > _SHARP and not is_wavy(before, after, joins.width)

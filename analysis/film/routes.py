"""Which line is which trace, and where that cannot be told."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, pairwise, permutations

import numpy as np
from scipy import ndimage

from ...daq.recording import Array
from ..trace import runs
from .centres import find_centres
from .hypotheses import BEAM_WIDTH, find_hypotheses
from .junctions import find_junctions
from .lanes import Lanes, find_lanes
from .lattice import Choice, Event, Waypoint, close_lanes
from .measurements import Measurement, measure
from .rests import TWO_LEVELS, rest_cost, ruling_cost
from .strokes import Flags, Indices, Strokes

_TOLERANCE = 0.01  # of a trace's span: hypotheses that differ by less agree
_CLICK = 2.0  # pixels by which a mark usually misses
# Lengths are in widths of the pen.
_BRIEF = 3.0  # two hypotheses may differ for this long, or this much for as long as a junction
_JUNCTION = 7.0
_AS_ONE = 0.08  # lines that seem no further apart show no sign of being two
_MAX_UNSEEN = 35.0  # two traces may lie in no more ink than one makes for this long


@dataclass(frozen=True)
class Clues:
    """What the marks tell of one trace."""

    points: Sequence[tuple[int, float, float]]
    """The stroke, column and row of each point on it."""
    levels: Sequence[float]
    """The rows of known value."""


@dataclass(frozen=True, eq=False)
class Route:
    """A trace's row in each column, which is NaN where it is lost or in doubt."""

    rows: Array
    ambiguous: Flags
    """Where it cannot be told from another line."""
    rebound: int | None
    """A column where it meets another line, if their levels at rest say that they were swapped."""


@dataclass(frozen=True, eq=False)
class _Lines:
    """The lines of one hypothesis. All are by column."""

    lanes: dict[str, Indices]
    marked: dict[str, Indices]
    """The lanes of the line through each of its marks, by mark and column."""
    traces: dict[str, Array]
    """Each trace's rows."""
    sure: dict[str, Flags]
    """Where its marks do not contradict each other."""
    unmarked: Array

    def cost(self, clues: Mapping[str, Clues], width: float) -> float:
        """Return what the levels at which the lines rest add to the hypothesis's cost."""
        rests = (rest_cost(rows, clues[name].levels, width) for name, rows in self.traces.items())
        return sum(rests) + sum(ruling_cost(rows, width) for rows in self.unmarked)


def find_routes(strokes: Strokes, clues: Mapping[str, Clues]) -> dict[str, Route]:
    """Return each trace by the best hypothesis, less what one nearly as good puts elsewhere."""
    lanes = find_lanes(strokes, {point[0] for each in clues.values() for point in each.points})
    best, disputes, restful = _weigh(lanes, clues)
    width, columns = strokes.ink.width, np.arange(len(strokes.ink.levels))
    courses = {name: lanes.courses[way, columns] for name, way in best.lanes.items()}
    ambiguous = {name: ~sure | disputes[name] for name, sure in best.sure.items()}
    for one, other in permutations(courses, 2):
        together = (courses[one].cut == courses[other].cut) & (courses[one].crowd > 0)
        ambiguous[one] |= together & (best.lanes[one] == best.lanes[other])
        ambiguous[one] |= _unseen(together, best.traces[one] - best.traces[other], width)
    routes = {}
    for name, doubt in ambiguous.items():
        # A moment's agreement, as where two hypotheses cross, is not worth breaking a gap for.
        doubt |= ndimage.binary_closing(doubt, np.ones(round(_JUNCTION * width))).astype(bool)
        rows = np.where(doubt, np.nan, find_centres(strokes, courses[name]))
        suspect = _disputed(best.traces[name], restful.traces[name], width) & np.isfinite(rows)
        routes[name] = Route(rows, doubt, _inner_end(suspect))
    return routes


def _weigh(lanes: Lanes, clues: Mapping[str, Clues]) -> tuple[_Lines, dict[str, Flags], _Lines]:
    """Return the best lines, where rivals dispute each trace, and any lines that rests prefer."""
    seen = [measure(lanes.strokes, lanes.courses[lane]) for lane in range(len(lanes.courses.cut))]
    rows, width = np.array([each.rows for each in seen]), lanes.strokes.ink.width
    waypoints = [
        _waypoint(lanes, seen, name, *at) for name, each in clues.items() for at in each.points
    ]
    events = sorted([*find_junctions(lanes, seen), *waypoints], key=lambda each: each.column)
    lines = partial(_lines, events, rows)
    ends = find_hypotheses(lanes, seen, events)
    rests = {end: lines(end.choices).cost(clues, width) for end in ends}
    ends.sort(key=lambda end: end.cost + rests[end])
    excess = {end: end.cost + rests[end] - ends[0].cost - rests[ends[0]] for end in ends}
    chosen = ends[0].choices
    best, disputes = lines(chosen), {}
    for name, trace in best.traces.items():
        rivals = _rivals(best, name, close_lanes(excess, events, name), rows)
        disputes[name] = _disputed(trace, rivals, width)
    # A very steep stroke can make the right hypothesis seem hopeless, so each swap is tried too.
    likely = (end.choices for end in ends if excess[end] < BEAM_WIDTH)
    tried = map(lines, chain(likely, _single_swaps(chosen, events, best)))
    restful = (each for each in tried if each.cost(clues, width) < rests[ends[0]] - TWO_LEVELS)
    return best, disputes, next(restful, best)


def _rivals(
    best: _Lines, name: str, close: Iterable[tuple[list[int], slice]], rows: Array
) -> Array:
    """Return a trace's rows once for each lane, moved there wherever a close hypothesis has it."""
    taken = np.zeros(rows.shape, bool)
    for lanes, columns in close:
        taken[lanes, columns] = True
    np.put_along_axis(taken, best.marked[name], False, axis=0)
    return np.where(taken, rows, best.traces[name])


def _single_swaps(
    choices: list[Choice], events: Sequence[Event], best: _Lines
) -> Iterator[list[Choice]]:
    """Yield the choices with one junction of a trace and another line taken the other way."""
    for i, (event, choice) in enumerate(zip(events, choices, strict=True)):
        if len(choice) == 2 and any(way[event.column] in choice for way in best.lanes.values()):
            yield [*choices[:i], choice[::-1], *choices[i + 1 :]]


def _inner_end(stretch: Flags) -> int | None:
    """Return the end of a stretch that is further from the ends of the film."""
    columns = np.flatnonzero(stretch).tolist()
    return min(columns[:1] + columns[-1:], key=lambda c: abs(c - len(stretch) / 2), default=None)


def _waypoint(
    lanes: Lanes, seen: Sequence[Measurement], name: str, stroke: int, column: float, row: float
) -> Waypoint:
    at = int(np.clip(round(column), *lanes.strokes[stroke]["column"][[0, -1]]))
    misses = {lane: np.nan_to_num(seen[lane].rows[at] - row) for lane in lanes.members[stroke]}
    return Waypoint(at, name, {lane: 0.5 * (miss / _CLICK) ** 2 for lane, miss in misses.items()})


def _lines(events: Sequence[Event], rows: Array, choices: Sequence[Choice]) -> _Lines:
    """Return the lines that these choices make of the lanes, whose rows are given."""
    count, length = rows.shape
    lines, orders, starts = np.arange(count), [np.arange(count)], [0]
    marked: dict[str, list[tuple[int, int]]] = {}
    for event, choice in zip(events, choices, strict=True):
        if isinstance(event, Waypoint):
            marked.setdefault(event.name, []).append((event.column, lines[choice[0]]))
        else:
            lines[sorted(event.lanes)] = lines[list(choice)]
            orders.append(lines.argsort())
            starts.append(event.column)
    lanes = np.repeat(orders, np.diff([*starts, length]), axis=0).T
    along = rows[lanes, np.arange(length)]
    ways, traces, sure = {}, {}, {}
    for name, marks in marked.items():
        line, sure[name] = _through_marks(marks, np.isfinite(along))
        ways[name], traces[name] = (each[line, np.arange(length)] for each in (lanes, along))
    unmarked = np.delete(along, [line for marks in marked.values() for _, line in marks], axis=0)
    own = {name: lanes[[line for _, line in marks]] for name, marks in marked.items()}
    return _Lines(ways, own, traces, sure, unmarked)


def _through_marks(marks: Sequence[tuple[int, int]], inked: Flags) -> tuple[Indices, Flags]:
    """Return a trace's line in each column, from its line at each mark, and where that is sure."""
    lines, sure = np.full(inked.shape[1], marks[0][1]), np.ones(inked.shape[1], bool)
    for (first, line), (last, other) in pairwise(marks):
        if line != other:  # they never meet, and where both run neither can be believed
            earlier, later = inked[[line, other], first:last]
            lines[first:last][later] = lines[last:] = other
            sure[first:last] = ~(earlier & later)
    return lines, sure


def _disputed(rows: Array, rivals: Array, width: float) -> Flags:
    """Tell where any other hypothesis puts a trace elsewhere, for more than a moment."""
    span = np.nanmax(rows, initial=0) - np.nanmin(rows, initial=np.inf)
    apart = np.where(np.isnan(rivals) & np.isfinite(rows), np.inf, np.abs(rivals - rows))
    apart = np.atleast_2d(apart).max(axis=0)
    disputed = apart > max(_TOLERANCE * span, 0.3 * width)
    for first, past in runs(disputed):
        close = apart[first:past].max() < _BRIEF * width
        disputed[first:past] = past - first > (_JUNCTION if close else _BRIEF) * width
    return disputed


def _unseen(together: Flags, apart: Array, width: float) -> Flags:
    """Tell where two traces lie for long in no more ink than one of them makes."""
    apart = ndimage.median_filter(np.nan_to_num(np.abs(apart)), round(4 * width))
    as_one = together & (apart < _AS_ONE * width)
    return ndimage.binary_opening(as_one, np.ones(round(_MAX_UNSEEN * width))).astype(bool)

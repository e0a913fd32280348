"""The likely ways to read a film: which line goes on as which, at every junction.

This is multiple hypothesis tracking: a beam search that follows the lines together, and merges the
hypotheses that come to one state, as Viterbi's algorithm does. A cost is minus the log of a
likelihood, so a hypothesis that costs 5 more than another is 150 times less likely.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from .appearance import appearance_cost
from .junctions import Junction
from .lanes import Lanes
from .lattice import MARGIN, Event, Step, Waypoint
from .measurements import Measurement
from .motion import Motion, follow, unknown_motion
from .strokes import Indices

BEAM_WIDTH = 30.0  # a hypothesis that costs this much more than the best is dropped

_LIKELIHOOD_WEIGHT = 0.6  # neighbouring samples share their errors, so each tells less
_MAX_HYPOTHESES = 100
_AGAINST_A_MARK = 1000.0
# Lengths are in widths of the pen.
_SAMPLE = 0.6
_MEMORY = 10.0  # further on, a line's motion no longer shows which way it took
_SHOWS_ITS_PEN = 5.0


@dataclass(frozen=True, eq=False)
class _Track:
    """One line, followed as far as its next junction."""

    motion: Motion
    origin: int | None
    """The lane in which it started, if that has a mark: its level at rest may then tell of it."""
    turns: tuple[tuple[int, int], ...] = ()
    """The column of each recent change of lane, and the lane that it left."""
    pen: int | None = None
    """The last stroke that it had to itself."""


@dataclass(frozen=True, eq=False)
class _Hypothesis:
    """One way to read the film, as far as some event."""

    step: Step
    tracks: tuple[_Track, ...]
    """By lane."""


def find_hypotheses(
    lanes: Lanes, seen: Sequence[Measurement], events: Sequence[Event]
) -> list[Step]:
    """Return the last step of each likely hypothesis. The events are in the order of time."""
    marked = {lane for each in events if isinstance(each, Waypoint) for lane in each.costs}
    follower = _Follower(lanes, seen, [each for each in events if isinstance(each, Junction)])
    tracks = tuple(follower.start(lane, lane in marked) for lane in range(len(seen)))
    hypotheses = [_Hypothesis(Step(0.0, (), (None,) * len(tracks)), tracks)]
    last_waypoints = {each.name: i for i, each in enumerate(events) if isinstance(each, Waypoint)}
    for number, event in enumerate(events):
        if isinstance(event, Waypoint):
            hypotheses = [new for old in hypotheses for new in _through(old, event)]
        else:
            hypotheses = _branched(hypotheses, event, follower)
        awaited = {name for name, last in last_waypoints.items() if last > number}
        hypotheses = _pruned(_merged(hypotheses), awaited)
    return [each.step for each in hypotheses]


class _Follower:
    """Carries lines along a lane, from one of its junctions to the next."""

    def __init__(
        self, lanes: Lanes, seen: Sequence[Measurement], junctions: Sequence[Junction]
    ) -> None:
        self.lanes, self.seen = lanes, seen
        self.stops = defaultdict(list)
        for junction in junctions:
            for lane in junction.lanes:
                self.stops[lane].append(junction.column)
        self.width = lanes.strokes.ink.width
        self.step = max(round(_SAMPLE * self.width), 1)

    def start(self, lane: int, marked: bool) -> _Track:
        track = _Track(unknown_motion(), lane if marked else None)
        return self.carry([(lane, track)], lane, -1)[0][0] if self.stops[lane] else track

    def carry(
        self, tracks: Sequence[tuple[int, _Track]], lane: int, since: int
    ) -> list[tuple[_Track, float]]:
        """Carry on lines that come from the given lanes, and return each with its cost."""
        seen, stops = self.seen[lane], [*self.stops[lane], len(self.seen[lane].rows)]
        until = stops[bisect_right(stops, since)]
        columns = np.arange(max(since, 0), until)
        samples = columns[columns % self.step == 0]
        if since < 0:  # nothing is known of a line before it starts
            samples = samples[np.logical_or.accumulate(np.isfinite(seen.rows[samples]))]
        motion, costs = follow(
            [track.motion for _, track in tracks],
            seen.rows[samples] / self.width,
            seen.errors[samples] / self.width,
        )
        own = self._own_strokes(lane, columns)
        pens = {track.pen for _, track in tracks if track.pen is not None and own}
        unlike: dict[int | None, float] = {
            pen: appearance_cost(self.lanes.strokes, pen, own[0]) for pen in pens
        }
        carried = []
        for i, (came, track) in enumerate(tracks):
            turns = (*track.turns, (since, came)) if came != lane else track.turns
            turns = tuple(turn for turn in turns if turn[0] > until - _MEMORY * self.width)
            new = _Track(motion[i], track.origin, turns, own[-1] if own else track.pen)
            carried.append((new, _LIKELIHOOD_WEIGHT * float(costs[i]) + unlike.get(track.pen, 0.0)))
        return carried

    def _own_strokes(self, lane: int, columns: Indices) -> list[int]:
        strokes, course = self.lanes.strokes, self.lanes.courses[lane]
        cuts = course.cut[columns][course.crowd[columns] == 1]
        own = dict.fromkeys((strokes.bounds.searchsorted(cuts, "right") - 1).tolist())
        return [each for each in own if strokes.lengths[each] >= _SHOWS_ITS_PEN * self.width]


def _branched(
    hypotheses: Sequence[_Hypothesis], junction: Junction, follower: _Follower
) -> list[_Hypothesis]:
    """Return the hypotheses that follow from these, with the lines of a junction in any order."""
    lanes = sorted(junction.lanes)
    arriving = list(dict.fromkeys((i, each.tracks[i]) for each in hypotheses for i in lanes))
    partial = [(each.step.cost, each, (), ()) for each in hypotheses]
    for lane in lanes:  # one at a time, since many lines have too many orders to try them all
        onward = dict(zip(arriving, follower.carry(arriving, lane, junction.column), strict=True))
        partial = [
            (cost + price, hypothesis, (*order, came), (*tracks, track))
            for cost, hypothesis, order, tracks in partial
            for came in lanes
            if came not in order
            for track, price in [onward[came, hypothesis.tracks[came]]]
        ]
        partial = sorted(partial, key=lambda each: each[0])[: 6 * _MAX_HYPOTHESES]
    found = []
    for cost, old, order, carried in partial:
        tracks, names = list(old.tracks), list(old.step.names)
        for lane, came, track in zip(lanes, order, carried, strict=True):
            tracks[lane], names[lane] = track, old.step.names[came]
        found.append(_Hypothesis(Step(cost, order, tuple(names), old.step), tuple(tracks)))
    return found


def _through(hypothesis: _Hypothesis, waypoint: Waypoint) -> Iterator[_Hypothesis]:
    old = hypothesis.step
    for lane, cost in waypoint.costs.items():
        there = old.names[lane]
        if there != waypoint.name and (there is not None or waypoint.name in old.names):
            cost += _AGAINST_A_MARK
        names = [None if name == waypoint.name else name for name in old.names]
        names[lane] = waypoint.name
        yield replace(hypothesis, step=Step(old.cost + cost, (lane,), tuple(names), old))


def _merged(hypotheses: list[_Hypothesis]) -> list[_Hypothesis]:
    """Keep the best of the hypotheses that have the same future, and note its close rivals."""
    kept: dict[object, _Hypothesis] = {}
    for hypothesis in sorted(hypotheses, key=lambda each: each.step.cost):
        state = hypothesis.step.names, *map(attrgetter("origin", "turns", "pen"), hypothesis.tracks)
        best = kept.setdefault(state, hypothesis)
        if best is not hypothesis and hypothesis.step.cost < best.step.cost + MARGIN:
            best.step.rivals.append(hypothesis.step)
    return list(kept.values())


def _pruned(hypotheses: list[_Hypothesis], awaited: Collection[str]) -> list[_Hypothesis]:
    """Keep the best of these sorted hypotheses, and the best way for each trace to each lane.

    Such a way must be close to the best, unless a mark may yet force it. Any other close hypothesis
    that finds no room stays as a rival, so that a full beam does not make a trace seem sure.
    """
    best = hypotheses[0].step
    likely = [each for each in hypotheses if each.step.cost < best.cost + BEAM_WIDTH]
    close = [each.step for each in likely if each.step.cost < best.cost + MARGIN]
    best.rivals.extend(close[_MAX_HYPOTHESES:])
    ways = {
        (name, lane): hypothesis
        for hypothesis in reversed(hypotheses)
        for lane, name in enumerate(hypothesis.step.names)
        if name in awaited or (name and hypothesis.step.cost < best.cost + MARGIN)
    }
    return list(dict.fromkeys([*likely[:_MAX_HYPOTHESES], *ways.values()]))

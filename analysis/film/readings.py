"""The likely ways to read a film: which line goes on as which, at every meeting.

The lines are followed together, from meeting to meeting, by a beam search. Readings that come to
the same state are merged, as in Viterbi's algorithm. A cost is minus the
log of a likelihood, so a reading that costs 5 more than another is 150 times less likely.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from .lanes import Lanes
from .lattice import MARGIN, Event, Sign, Step
from .likeness import unlikeness
from .meetings import Meeting
from .motion import Motion, follow, unknown_motion
from .sightings import Sighting
from .strokes import Indices

HOPELESS = 30.0  # a reading that costs this much more than the best is dropped

_TRUST = 0.6  # neighbouring samples share their errors, so each tells less than it seems to
_MAX_READINGS = 100
_AGAINST_A_MARK = 1000.0
# Lengths are in widths of the pen.
_SAMPLE = 0.6
_MEMORY = 10.0  # further on, a line's motion no longer shows which way it took
_SHOWS_ITS_PEN = 5.0


@dataclass(frozen=True, eq=False)
class _Track:
    """One line, followed as far as its next meeting."""

    motion: Motion
    origin: int | None
    """The lane in which it started, if that has a mark: its level at rest may then tell of it."""
    turns: tuple[tuple[int, int], ...] = ()
    """The column of each recent change of lane, and the lane that it left."""
    pen: int | None = None
    """The last stroke that it had to itself."""


@dataclass(frozen=True, eq=False)
class _Reading:
    """One way to read the film, as far as some event."""

    step: Step
    tracks: tuple[_Track, ...]
    """By lane."""


def find_readings(lanes: Lanes, seen: Sequence[Sighting], events: Sequence[Event]) -> list[Step]:
    """Return the last step of each likely reading of these events, which are in order of time."""
    marked = {lane for each in events if isinstance(each, Sign) for lane in each.costs}
    follower = _Follower(lanes, seen, [each for each in events if isinstance(each, Meeting)])
    tracks = tuple(follower.start(lane, lane in marked) for lane in range(len(seen)))
    readings = [_Reading(Step(0.0, (), (None,) * len(tracks)), tracks)]
    last_signs = {each.name: i for i, each in enumerate(events) if isinstance(each, Sign)}
    for number, event in enumerate(events):
        if isinstance(event, Sign):
            readings = [new for old in readings for new in _signed(old, event)]
        else:
            readings = _met(readings, event, follower)
        awaited = {name for name, last in last_signs.items() if last > number}
        readings = _pruned(_merged(readings), awaited)
    return [each.step for each in readings]


class _Follower:
    """Carries lines along a lane, from one of its meetings to the next."""

    def __init__(self, lanes: Lanes, seen: Sequence[Sighting], meetings: Sequence[Meeting]) -> None:
        self.lanes, self.seen = lanes, seen
        self.stops = defaultdict(list)
        for meeting in meetings:
            for lane in meeting.lanes:
                self.stops[lane].append(meeting.column)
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
            pen: unlikeness(self.lanes.strokes, pen, own[0]) for pen in pens
        }
        carried = []
        for i, (came, track) in enumerate(tracks):
            turns = (*track.turns, (since, came)) if came != lane else track.turns
            turns = tuple(turn for turn in turns if turn[0] > until - _MEMORY * self.width)
            new = _Track(motion[i], track.origin, turns, own[-1] if own else track.pen)
            carried.append((new, _TRUST * float(costs[i]) + unlike.get(track.pen, 0.0)))
        return carried

    def _own_strokes(self, lane: int, columns: Indices) -> list[int]:
        strokes, course = self.lanes.strokes, self.lanes.courses[lane]
        cuts = course.cut[columns][course.crowd[columns] == 1]
        own = dict.fromkeys((strokes.bounds.searchsorted(cuts, "right") - 1).tolist())
        return [each for each in own if strokes.lengths[each] >= _SHOWS_ITS_PEN * self.width]


def _met(readings: Sequence[_Reading], meeting: Meeting, follower: _Follower) -> list[_Reading]:
    """Return the readings that follow from these, with the lines of a meeting in any order."""
    lanes = sorted(meeting.lanes)
    arriving = list(dict.fromkeys((i, each.tracks[i]) for each in readings for i in lanes))
    partial = [(each.step.cost, each, (), ()) for each in readings]
    for lane in lanes:  # one at a time, since many lines have too many orders to try them all
        onward = dict(zip(arriving, follower.carry(arriving, lane, meeting.column), strict=True))
        partial = [
            (cost + price, reading, (*order, came), (*tracks, track))
            for cost, reading, order, tracks in partial
            for came in lanes
            if came not in order
            for track, price in [onward[came, reading.tracks[came]]]
        ]
        partial = sorted(partial, key=lambda each: each[0])[: 6 * _MAX_READINGS]
    found = []
    for cost, old, order, carried in partial:
        tracks, names = list(old.tracks), list(old.step.names)
        for lane, came, track in zip(lanes, order, carried, strict=True):
            tracks[lane], names[lane] = track, old.step.names[came]
        found.append(_Reading(Step(cost, order, tuple(names), old.step), tuple(tracks)))
    return found


def _signed(reading: _Reading, sign: Sign) -> Iterator[_Reading]:
    old = reading.step
    for lane, cost in sign.costs.items():
        there = old.names[lane]
        if there != sign.name and (there is not None or sign.name in old.names):
            cost += _AGAINST_A_MARK
        names = [None if name == sign.name else name for name in old.names]
        names[lane] = sign.name
        yield replace(reading, step=Step(old.cost + cost, (lane,), tuple(names), old))


def _merged(readings: list[_Reading]) -> list[_Reading]:
    """Keep the best of the readings that have the same future, and note its close rivals."""
    kept: dict[object, _Reading] = {}
    for reading in sorted(readings, key=lambda each: each.step.cost):
        state = reading.step.names, *map(attrgetter("origin", "turns", "pen"), reading.tracks)
        best = kept.setdefault(state, reading)
        if best is not reading and reading.step.cost < best.step.cost + MARGIN:
            best.step.rivals.append(reading.step)
    return list(kept.values())


def _pruned(readings: list[_Reading], awaited: Collection[str]) -> list[_Reading]:
    """Keep the best of these sorted readings, and the best way for each trace to each lane.

    Such a way must be close to the best, unless a mark may yet force it. Any other close reading
    that finds no room stays as a rival, so that a full beam does not make a trace seem sure.
    """
    best = readings[0].step
    likely = [each for each in readings if each.step.cost < best.cost + HOPELESS]
    close = [each.step for each in likely if each.step.cost < best.cost + MARGIN]
    best.rivals.extend(close[_MAX_READINGS:])
    ways = {
        (name, lane): reading
        for reading in reversed(readings)
        for lane, name in enumerate(reading.step.names)
        if name in awaited or (name and reading.step.cost < best.cost + MARGIN)
    }
    return list(dict.fromkeys([*likely[:_MAX_READINGS], *ways.values()]))

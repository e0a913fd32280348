"""The likely ways to read a film: which line goes on as which, at every meeting.

All lines are followed together, from meeting to meeting, by a beam search. A cost is minus the log
of a likelihood, so a reading that costs 5 more than another is 150 times less likely.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .lanes import Lanes
from .likeness import unlikeness
from .meetings import Meeting
from .motion import Motion, follow, unknown_motion
from .sightings import Sighting
from .strokes import Indices

HOPELESS = 30.0  # a reading that costs this much more than the best is dropped

MARGIN = 5.0  # two readings that differ by less cannot be told apart
_TRUST = 0.6  # neighbouring samples share their errors, so each tells less than it seems to
_MAX_READINGS = 100
_AGAINST_A_MARK = 1000.0
# Lengths are in widths of the pen.
_SAMPLE = 0.6
_MEMORY = 10.0  # further on, a line's motion no longer shows which way it took
_SHOWS_ITS_PEN = 5.0


@dataclass(frozen=True)
class Sign:
    """A mark on a trace, with the cost of taking it to lie in each lane that it may."""

    column: int
    name: str
    costs: Mapping[int, float]


Choices = tuple[tuple[int, ...], ...]
"""For each meeting, the lane from which each of its lanes goes on. For each sign, its lane."""
Rival = tuple[float, Choices]


@dataclass(frozen=True, eq=False)
class _Track:
    """One line, followed as far as its next meeting."""

    motion: Motion
    origin: int
    """The lane in which it started."""
    turns: tuple[tuple[int, int], ...] = ()
    """The column of each recent change of lane, and the lane that it left."""
    pen: int | None = None
    """The last stroke that it had to itself."""


@dataclass(frozen=True, eq=False)
class Reading:
    """One way to read the film, as far as some event."""

    cost: float
    choices: Choices
    tracks: tuple[_Track, ...]
    """By lane."""
    names: tuple[str | None, ...]
    """By lane, the trace whose mark the line last passed."""
    rivals: frozenset[Rival] = frozenset()
    """Other first choices that lead to the same state, each with the little more that it costs."""

    def beside(self, best: "Reading", lead: float) -> set[Rival]:
        """Return itself and its own rivals as rivals of a reading that has this lead over it."""
        return {
            (lead + more, first + self.choices[len(first) :])
            for more, first in {(0.0, ()), *(self.rivals - best.rivals)}
            if lead + more < MARGIN
        }


def find_readings(
    lanes: Lanes, seen: Sequence[Sighting], events: Sequence[Meeting | Sign]
) -> list[Reading]:
    """Return the likely readings of these events, which are in the order of time."""
    follower = _Follower(lanes, seen, [each for each in events if isinstance(each, Meeting)])
    tracks = tuple(follower.start(lane) for lane in range(len(seen)))
    readings = [Reading(0.0, (), tracks, (None,) * len(tracks))]
    last_signs = {each.name: i for i, each in enumerate(events) if isinstance(each, Sign)}
    for number, event in enumerate(events):
        if isinstance(event, Sign):
            readings = [new for old in readings for new in _signed(old, event)]
        else:
            readings = _met(readings, event, follower)
        awaited = {name for name, last in last_signs.items() if last > number}
        readings = _pruned(_merged(readings), awaited)
    return readings


class _Follower:
    """Carries lines along a lane, from one of its meetings to the next."""

    def __init__(self, lanes: Lanes, seen: Sequence[Sighting], meetings: Sequence[Meeting]) -> None:
        self.lanes, self.seen, self.meetings = lanes, seen, meetings
        self.width = lanes.strokes.ink.width
        self.step = max(round(_SAMPLE * self.width), 1)

    def start(self, lane: int) -> _Track:
        track = _Track(unknown_motion(), lane)
        if not any(lane in each.lanes for each in self.meetings):
            return track
        return self.carry([(lane, track)], lane, -1)[0][0]

    def carry(
        self, tracks: Sequence[tuple[int, _Track]], lane: int, since: int
    ) -> list[tuple[_Track, float]]:
        """Carry on lines that come from the given lanes, and return each with its cost."""
        seen = self.seen[lane]
        later = (each.column for each in self.meetings if lane in each.lanes)
        until = next((column for column in later if column > since), len(seen.rows))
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


def _met(readings: Sequence[Reading], meeting: Meeting, follower: _Follower) -> list[Reading]:
    """Return the readings that follow from these, with the lines of a meeting in any order."""
    lanes = sorted(meeting.lanes)
    arriving = list(dict.fromkeys((i, each.tracks[i]) for each in readings for i in lanes))
    partial = [(each.cost, each, (), ()) for each in readings]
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
        tracks, names = list(old.tracks), list(old.names)
        for lane, came, track in zip(lanes, order, carried, strict=True):
            tracks[lane], names[lane] = track, old.names[came]
        found.append(Reading(cost, (*old.choices, order), tuple(tracks), tuple(names), old.rivals))
    return found


def _signed(reading: Reading, sign: Sign) -> Iterator[Reading]:
    for lane, cost in sign.costs.items():
        there = reading.names[lane]
        if there != sign.name and (there is not None or sign.name in reading.names):
            cost += _AGAINST_A_MARK
        names = [None if name == sign.name else name for name in reading.names]
        names[lane] = sign.name
        choices = (*reading.choices, (lane,))
        yield replace(reading, cost=reading.cost + cost, choices=choices, names=tuple(names))


def _merged(readings: list[Reading]) -> list[Reading]:
    """Keep the best of the readings that have the same future, and note its close rivals."""
    alike: dict[object, list[Reading]] = {}
    for reading in sorted(readings, key=lambda each: each.cost):
        key = reading.names, tuple((each.origin, each.turns, each.pen) for each in reading.tracks)
        alike.setdefault(key, []).append(reading)
    return [_with_rivals(best, others) for best, *others in alike.values()]


def _with_rivals(best: Reading, others: Sequence[Reading]) -> Reading:
    close = [(each.cost - best.cost, each) for each in others if each.cost < best.cost + MARGIN]
    return replace(best, rivals=rivals_of(best, close)) if close else best


def rivals_of(best: Reading, others: Sequence[tuple[float, Reading]]) -> frozenset[Rival]:
    """Return the close rivals of a reading, given others and how much more each costs.

    Blends of separate doubts are legion and show nothing new. So of all that first part from the
    best in one way, only the cheapest and the longest are kept.
    """
    partings: dict[object, list[Rival]] = {}
    for more, choices in best.rivals.union(*(each.beside(best, lead) for lead, each in others)):
        differences = (pair for pair in enumerate(choices) if pair[1] != best.choices[pair[0]])
        partings.setdefault(next(differences, None), []).append((more, choices))
    cheapest = (min(group) for group in partings.values())
    longest = (max(group, key=lambda each: (len(each[1]), each)) for group in partings.values())
    return frozenset([*cheapest, *longest])


def _pruned(readings: list[Reading], awaited: Collection[str]) -> list[Reading]:
    """Keep the best of these sorted readings, and the best way to wherever a mark may yet be."""
    likely = [each for each in readings if each.cost < readings[0].cost + HOPELESS]
    ways = {
        (name, lane): reading
        for reading in reversed(readings)
        for lane, name in enumerate(reading.names)
        if name in awaited
    }
    return list(dict.fromkeys([*likely[:_MAX_READINGS], *ways.values()]))

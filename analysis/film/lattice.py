"""The choices that the search made, and the lanes that a trace takes by those nearly as good."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from .junctions import Junction

MARGIN = 5.0  # two hypotheses whose costs differ by less cannot be told apart


@dataclass(frozen=True)
class Waypoint:
    """A mark on a trace, with the cost of taking it to lie in each lane that it may."""

    column: int
    name: str
    costs: Mapping[int, float]


Event = Junction | Waypoint
Choice = tuple[int, ...]
"""At a junction, the lane from which each of its lanes goes on. At a waypoint, its lane."""


@dataclass(frozen=True, eq=False)
class Step:
    """A node of the lattice: the choice at one event, after those at the events before it."""

    cost: float
    """Of all the choices so far."""
    choice: Choice
    names: tuple[str | None, ...]
    """By lane, the trace whose mark the line last passed."""
    before: "Step | None" = field(default=None, repr=False)
    rivals: list["Step"] = field(default_factory=list, repr=False)
    """Steps that cost only a little more, and were merged into this one."""

    @property
    def choices(self) -> list[Choice]:
        """The choice at each event, up to this one."""
        step, choices = self, []
        while step.before:
            choices.append(step.choice)
            step = step.before
        return choices[::-1]


def close_lanes(
    ends: Mapping[Step, float], events: Sequence[Event], name: str
) -> Iterator[tuple[list[int], slice]]:
    """Yield the lanes that a trace takes in any hypothesis within the margin, by runs of columns.

    This is the backward pass over the lattice. `ends` gives how much more than the best each last
    step costs. A trace is both the line that left its last mark and the one that comes to its next.
    """
    front: dict[tuple[Step, int | None], float]
    front = {(end, None): excess for end, excess in ends.items() if excess < MARGIN}
    until = None
    for event in reversed(events):
        lanes = {step.names.index(name) for step, _ in front if name in step.names}
        lanes |= {lane for _, lane in front if lane is not None}
        yield list(lanes), slice(event.column, until)
        earlier = {}
        for (step, lane), excess in front.items():
            for way, more in _ways(step, excess):
                state = way.before, _lane_before(event, way.choice, name, lane)
                earlier[state] = min(more, earlier.get(state, MARGIN))
        front, until = earlier, event.column
    yield [lane for _, lane in front if lane is not None], slice(until)


def _ways(step: Step, excess: float) -> Iterator[tuple[Step, float]]:
    """Yield a step and all that were merged into it, as long as they are within the margin."""
    if excess < MARGIN:
        yield step, excess
        for rival in step.rivals:
            yield from _ways(rival, excess + rival.cost - step.cost)


def _lane_before(event: Event, choice: Choice, name: str, lane: int | None) -> int | None:
    if isinstance(event, Waypoint):
        return choice[0] if event.name == name else lane
    return choice[sorted(event.lanes).index(lane)] if lane in event.lanes else lane

"""Following a stop from one change of state to the next: of the drum, the lining and the rope."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...daq.recording import Array
from .equations import Loads, Outputs, joined, start, system
from .rope import RopeModel

MAX_STOP = 120.0  # s
_MAX_UNREST = 30.0  # s for which a hoist is followed that does not settle after its standstill
_HORIZON = 4.0  # s that are worked out at a time, at the most

Law = Callable[[Array], Array]
"""A force (N) or a deceleration (m/s²) at rising times (s) since the trip."""


@dataclass(frozen=True)
class State:
    drum: Literal["braked", "regulated", "released", "held"]
    way: int
    """In which the drum turns, or last did."""
    sliding: int = 0
    slack: bool = False

    @property
    def settled(self) -> bool:
        return self.drum == "held" and not self.sliding and not self.slack


@dataclass(frozen=True)
class Motion:
    """A stop from its trip on."""

    outputs: Outputs
    """But `brake` is the force that a gauge on the brake would show."""
    changes: tuple[tuple[float, State], ...]
    """Each state, with the time at which it begins."""
    standstill: float | None


def follow(
    model: RopeModel,
    loads: Loads,
    speed: float,
    force: Law,
    wanted: Law | None,
    *,
    rate: float,
    least: float,
    ringing: float,
) -> Motion:
    """Return the stop for `least` seconds at least, and until it has rung down for `ringing`.

    A controller asks for the deceleration `wanted`, which is NaN before it acts, out of `force`.
    """
    state, now = State("released" if wanted else "braked", int(np.sign(speed))), 0
    values, changes, parts, standstill = start(model, speed), [(0.0, state)], [], None
    horizon, end = _HORIZON, MAX_STOP
    while (count := min(round(end * rate) - now, round(horizon * rate))) > 0:
        time = (now + np.arange(count + 1)) / rate
        most, asked = force(time), wanted(time) if wanted and standstill is None else None
        inputs = {"braked": most, "regulated": None if asked is None else -asked}.get(state.drum)
        driven = state.drum in ("regulated", "held")
        found, state_at = system(
            model, loads, 1 / rate, driven=driven, sliding=state.sliding, slack=state.slack
        ).run(values, 0 * time if inputs is None else state.way * inputs)
        switches = _switches(state, out := Outputs(*found), loads.grip, most, asked)
        due = [(int(when[1:].argmax()) + 1, then) for when, then in switches if when[1:].any()]
        count, then = min(due, key=lambda each: each[0], default=(count, state))
        out.brake[:] = most if state.drum == "held" else np.abs(out.brake)
        parts.append(found[:, :count])
        values, now = state_at(count), now + count
        if then.drum == "held" and standstill is None:
            before, after = out.rim_speed[count - 1 : count + 1]
            standstill = float(now - after / (after - before or 1.0)) / rate
        if then != state:
            values = joined(model, values, at_rest=then.drum == "held", sliding=bool(then.sliding))
            changes.append((now / rate, state := then))
        if standstill is not None:
            settled = changes[-1][0] if state.settled else np.inf
            end = max(min(settled, standstill + _MAX_UNREST) + ringing, least)
        horizon = min(max(8 * count / rate, 0.2), _HORIZON)  # one switch often follows another
    return Motion(Outputs(*np.hstack(parts)), tuple(changes), standstill)


def _switches(
    state: State, out: Outputs, grip: float, most: Array, asked: Array | None
) -> Iterator[tuple[np.ndarray, State]]:
    """Yield each state that may follow, with the samples at which it would."""
    if state.drum == "held":
        for way in (1, -1):
            yield way * out.brake > most, replace(state, drum="braked", way=way)
    else:
        yield state.way * out.rim_speed <= 0, replace(state, drum="held")
    if state.drum == "regulated":
        yield state.way * out.brake > most, replace(state, drum="braked")
        yield state.way * out.brake < 0, replace(state, drum="released")
    elif asked is not None:
        beyond = -state.way * out.rim_acceleration - asked
        yield beyond > 0 if state.drum == "braked" else beyond < 0, replace(state, drum="regulated")
    if state.sliding:
        yield state.sliding * (out.rope_speed - out.rim_speed) <= 0, replace(state, sliding=0)
    elif grip:
        held = grip * (out.tension + out.other_tension)
        for way in (1, -1):
            yield way * out.lining > held, replace(state, sliding=way)
    yield (
        out.compression > 0 if state.slack else out.ring < 0,
        replace(state, slack=not state.slack),
    )

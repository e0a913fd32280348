"""How a recorded stop was run: what the record gives the theory, in place of the rig file."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...analysis.figures import Estimate, Figure
from ...daq.notices import Notice
from .figures import BY_NAME
from .rig import AnyHoistRig, HoistRig
from .rope import rope_model
from .simulate import like, simulate
from .stop import Stop
from .wording import notice

_SPEED = Figure("speed", "Initial speed", "m/s", "m/s")
_SPEED_CONFLICT = 0.1
_MIN_MOMENTUM = 0.3  # of the cage's, which the rope must show to tell the direction


@dataclass(frozen=True)
class Conditions:
    """Each is None where the rig file's value stands."""

    direction: str | None
    speed: float | None
    """Where the figures start, in m/s."""
    decay_rate: float | None
    """The ring-down's, in 1/s."""

    def applied_to(self, rig: HoistRig, stop: Stop) -> HoistRig:
        """Return the rig as it was run."""
        values = {"test.direction": self.direction, "test.speed": self.speed}
        if self.decay_rate is not None:
            values["rope.decay_rate"] = rope_model(rig).epsilon(self.decay_rate)
        rig = rig.replaced({key: value for key, value in values.items() if value is not None})
        if self.speed is None or stop.events.trip is not None:
            return rig
        # Take off what the theory gains between its trip and where the record's figures start.
        tried = like(simulate(rig, cycles=0), stop)
        gained = tried.traces["speed"].at(tried.events.origin) - self.speed
        return rig.replaced({"test.speed": max(self.speed - gained, 1e-3)})

    def from_record(self, speed: float | None) -> tuple[tuple[Figure, float], ...]:
        given = ((_SPEED, speed), (BY_NAME["decay_rate"], self.decay_rate))
        return tuple((figure, value) for figure, value in given if value is not None)

    def notices(self, rig: AnyHoistRig, speed: float | None) -> list[Notice]:
        """Say where the record contradicts the rig file, and what had to be taken on trust."""
        stated, found = rig.test, []
        if stated.direction and self.direction is None:
            found.append(notice("direction_stated", direction=stated.direction))
        elif stated.direction not in (None, self.direction):
            found.append(notice("other_direction", shown=self.direction, stated=stated.direction))
        if stated.speed and speed is None:
            found.append(notice("speed_stated", speed=stated.speed))
        elif stated.speed and speed and abs(speed / stated.speed - 1) > _SPEED_CONFLICT:
            found.append(notice("other_speed", shown=speed, stated=stated.speed))
        return found


def read_conditions(rig: AnyHoistRig, stop: Stop, measured: Mapping[str, Estimate]) -> Conditions:
    """Return the direction and speed that the record shows, and its damping if the rig has none."""
    events, speed = stop.events, None
    timed = events.trip is not None or events.brake_onset is not None
    if (trace := stop.traces.get("speed")) and timed:
        before = trace.between(events.origin - 0.5, max(events.origin, trace.start + 0.1))
        line = np.polyfit(
            before.time - events.origin, before.values, min(len(before.values), 3) // 3
        )
        exact = not trace.noise and events.trip is None  # the speed may bend just before
        speed = max(trace.at(events.origin) if exact else float(line[-1]), 1e-3)
    decay_rate = measured["decay_rate"].value if rig.rope and not rig.rope.is_damped else None
    return Conditions(_direction(stop, speed or rig.test.speed or 1.0), speed, decay_rate)


def _direction(stop: Stop, speed: float) -> str | None:
    """Tell the direction by the cage's own speed, since a tacho may be wired either way."""
    cage, events = stop.traces.get("cage_speed"), stop.events
    if cage is None or events.ring_down is None or not events.times:
        return None
    if any(flag.code == "jump" for flag in cage.flagged(events.origin, cage.end)):
        return None
    upward = cage.at(events.origin)
    sure = abs(upward) - 2 * stop.drift * (events.ring_down - events.origin)
    return None if sure < _MIN_MOMENTUM * speed else "raising" if upward > 0 else "lowering"

"""Taking a line from live samples, by itself, once they have settled."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..daq.drivers.base import DeviceInfo
from ..daq.errors import InputError
from ..daq.recording import Array, Channel
from .lines import Line, measure_line
from .tare import LEAST_SPAN, MAX_WANDER

_WINDOWS = (2.0, 4.0, 8.0)  # s: the longer ones hold enough of a deep shaft's slow oscillation
_LOOK_EVERY = 0.5  # s
_STILL = 0.001  # of the change from the line before
_PATIENCE = 10.0  # s, after which a line that gets no steadier is taken as it is
_LONGEST_WAIT = 60.0  # s of movement


class LineWatcher:
    """Is fed a device's samples, and gives each role's line once all of them have settled.

    `before` holds the lines at the load before this one. With `await_change`, no line is taken
    until every role has left that one, so that nobody need say when the load is on.
    """

    def __init__(
        self,
        info: DeviceInfo,
        roles: Sequence[str],
        which: str,
        before: Mapping[str, Line] | None = None,
        *,
        await_change: bool = False,
    ) -> None:
        self._info, self._roles, self._which = info, roles, which
        self._before, self._await_change = before or {}, await_change
        self._samples: Array = np.empty((len(info.inputs), 0))
        self._unseen = 0
        self._waited = 0.0
        self._least_wander = dict.fromkeys(roles, np.inf)

    def feed(self, samples: Array) -> dict[str, Line] | None:
        """Take more samples, a row for each input. Return the lines, or None if it is too soon."""
        rate = self._info.rate
        self._samples = np.hstack([self._samples, samples])[:, -round(_WINDOWS[-1] * rate) - 1 :]
        self._unseen += samples.shape[1]
        if self._unseen < _LOOK_EVERY * rate or self._samples.shape[1] < max(_WINDOWS[0] * rate, 5):
            return None
        self._waited += self._unseen / rate
        self._unseen = 0
        lines = {role: self._steadiest(role) for role in self._roles}
        if self._await_change and not all(self._has_moved(*each) for each in lines.items()):
            self._waited, self._least_wander = 0.0, dict.fromkeys(self._roles, np.inf)
            return None
        moving = [role for role, line in lines.items() if not self._has_settled(role, line)]
        if moving and self._waited > _LONGEST_WAIT:
            raise InputError(
                f"the {self._which} line of {moving[0]} is not steady after {_LONGEST_WAIT:g} s. "
                "Is the load at rest, and the gauge's wiring sound?"
            )
        return None if moving else lines

    def _steadiest(self, role: str) -> Line:
        row = [each.name for each in self._info.inputs].index(role)
        source, rate, held = self._info.inputs[row], self._info.rate, self._samples.shape[1]
        lines = []
        for count in (max(round(seconds * rate), 5) for seconds in _WINDOWS):
            if count <= held and not (lines and lines[-1].wander == 0):
                values = self._samples[row, -count:]
                channel = Channel(
                    name=role, unit="", values=values, step=1 / rate, limits=source.limits
                )
                line = measure_line(role, self._which, channel)
                lines.append(replace(line, time=time.time() - count / rate / 2))
        return min(lines, key=lambda line: line.wander)

    def _change(self, role: str, line: Line) -> float | None:
        return abs(line.level - self._before[role].level) if role in self._before else None

    def _has_moved(self, role: str, line: Line) -> bool:
        change = self._change(role, line)
        return change is None or change > LEAST_SPAN * line.noise

    def _has_settled(self, role: str, line: Line) -> bool:
        change = self._change(role, line)
        least = self._least_wander[role] = min(self._least_wander[role], line.wander)
        if line.wander <= max(line.noise / LEAST_SPAN, _STILL * (change or 0.0)):
            return True
        # A quiet converter shows wander that never ends. The tare judges it against the span.
        tolerable = change is None or line.wander <= MAX_WANDER / 2 * change
        return self._waited > _PATIENCE and tolerable and line.wander <= 1.5 * least

"""Putting a board's lines in their places by its own counter or time column."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..notices import Notice
from ..recording import Array
from .wording import notice

_WRAPS = (2**8, 2**16, 2**32)
_NEAR = 16  # samples: a wrap or a restart is believed only if the count goes on within so many
_LONGEST_GAP = 60.0  # s: a stamp that jumps further is garbled or has restarted
_TICKS = (1.0, 1e-3, 1e-6)  # s


@dataclass(frozen=True)
class Stamp:
    """A field that rises steadily from line to line."""

    place: int
    step: float
    """Its rise from one sample to the next."""
    slack: float = 0.0
    """By how much a rise may be off because the stamp is rounded."""
    tick: float | None = None
    """The seconds in one of its units, or None for a counter."""


def time_stamp(place: int, values: Array, rate: float) -> Stamp | None:
    """Return a field as a time, in whichever of s, ms and µs is nearest to the stated rate."""
    rises = np.diff(values[np.isfinite(values)])
    if len(rises) < 4 or np.mean(rises >= 0) < 0.8 or not (rises > 0).any():
        return None
    usual = float(np.median(rises[rises > 0]))
    coarse = np.mean(rises == 0) > 0.01 or usual == 1
    steady = rises[(rises >= 0) & (rises <= (2 if coarse else 1.5) * usual)]
    step = float(steady.mean())
    tick = min(_TICKS, key=lambda tick: abs(math.log(step * tick * rate)))
    if abs(step * tick * rate - 1) < 0.002:  # as near as a second of stamps can tell
        step = 1 / (tick * rate)
    return Stamp(place, step, usual if coarse and np.ptp(steady) else 0.0, tick)


class Sequencer:
    """Gives each line its sample number. A jump is believed once the next line bears it out."""

    def __init__(self, stamp: Stamp, rate: float, spliced: tuple[bool, bool]) -> None:
        """`spliced` tells whether some reading is printed before the stamp, and some after it.

        Lost bytes can join the start of one line to the end of a later one. The readings on the
        far side of the join then belong to another time, so that line goes into the gap too.
        """
        self._stamp = stamp
        self._longest = _LONGEST_GAP * rate
        self._doubt_after, self._doubt_before = spliced
        self._last: float | None = None
        self._jumped: Array | None = None
        self._kept: list[Array] = []
        """The last line, while a jump could still put it in doubt."""
        self._trouble: Notice | None = None

    def feed(self, rows: Array, missing: Callable[[int], int]) -> tuple[Array, Notice | None]:
        """Return rows with a row of NaN for each that is lost, and what went wrong.

        The stamp is each row's last value. `missing(n)` tells how many samples the host's clock
        expects besides n.
        """
        rows = rows[np.isfinite(rows[:, -1])]
        placed, self._trouble = self._kept, None
        if len(rows) and self._follow_on(rows[:, -1]):
            placed.append(rows)
            self._last = float(rows[-1, -1])
        else:
            for done, row in enumerate(rows):
                self._add(row[None], placed, len(rows) - done, missing)
        whole = np.vstack([rows[:0], *placed])
        ready = len(whole) - bool(self._doubt_before and len(whole))
        self._kept = [whole[ready:]] if ready < len(whole) else []
        return whole[:ready], self._trouble

    def flush(self) -> list[Array]:
        """Return the line that was kept back, when no other is coming."""
        kept, self._kept = self._kept, []
        return kept

    def _follow_on(self, stamps: Array) -> bool:
        if self._last is None or self._jumped is not None:
            return False
        rises, stamp = np.diff(stamps, prepend=self._last), self._stamp
        return bool(
            (abs(rises - stamp.step) < stamp.step / 2 + stamp.slack).all() & (rises >= 0).all()
        )

    def _steps(self, before: float, after: float) -> int | None:
        """Return how many samples lie between two stamps, or None if the second cannot follow."""
        rise, stamp = after - before, self._stamp
        if rise < 0:
            wraps = (w for w in _WRAPS if before < w)
            wrapped = [rise + w for w in wraps if 0 < rise + w <= min(_NEAR * stamp.step, w / 8)]
            if not wrapped:
                return None
            rise = wrapped[0]
        if abs(rise - stamp.step) < stamp.step / 2 + stamp.slack:
            return 1
        return max(round(rise / stamp.step), 1) if 0 < rise <= self._longest * stamp.step else None

    def _add(
        self, row: Array, placed: list[Array], left: int, missing: Callable[[int], int]
    ) -> None:
        stamp = float(row[0, -1])
        direct = 1 if self._last is None else self._steps(self._last, stamp)
        jumped, self._jumped = self._jumped, None
        if jumped is not None and self._last is not None:
            landed = float(jumped[0, -1])
            jump, onward = self._steps(self._last, landed), self._steps(landed, stamp)
            if onward and (jump or (not direct and onward <= _NEAR)):
                arrived = sum(map(len, placed)) + left + 1
                self._leave_gap(jump - 1 if jump else max(missing(arrived), 1), jumped, placed)
                self._trouble = notice("lines_lost" if jump else "board_restarted")
                self._last, direct = landed, onward
        if direct == 1:
            placed.append(row)
            self._last = stamp
        else:
            self._jumped = row

    def _leave_gap(self, lost: int, landed: Array, placed: list[Array]) -> None:
        if self._doubt_before and placed:
            placed[-1] = np.vstack([placed[-1][:-1], landed * np.nan])
        placed.append(np.full((lost, landed.shape[1]), np.nan))
        placed.append(landed * np.nan if self._doubt_after else landed)

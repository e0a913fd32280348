"""Seeing a contact switch, with no knowledge of its voltages or its polarity."""

from typing import Literal

import numpy as np

from ..recording import Array

Edge = Literal["either", "rising", "falling"]
_SETTLE = 0.2  # s of readings that give the level at which it rests
_HOLD = 0.015  # s for which it must stay away: longer than a spike or half a wave of hum
_LEAST_STEP = 0.5  # V, or of a digital line


class Trigger:
    """Learns the level at which a contact rests, and sees it leave that level and stay away."""

    def __init__(self, rate: float, edge: Edge = "either") -> None:
        self._settle = max(round(_SETTLE * rate), 3)
        self._hold = max(round(_HOLD * rate), 2)
        self._edge = edge
        self._rest: tuple[float, float] | None = None
        """The resting level, and how far from it a reading must be to count as switched."""
        self._values = self._numbers = np.empty(0)

    def feed(self, first: int, readings: Array) -> list[int]:
        """Return the numbers of the samples at which it switched. The readings start at `first`."""
        read = np.flatnonzero(np.isfinite(readings))
        values = np.append(self._values, readings[read])
        numbers, found = np.append(self._numbers, first + read), []
        while self._rest or len(values) >= self._settle:
            level, step = self._rest = self._rest or _resting(values[: self._settle])
            away = np.append(0, np.cumsum(np.sign(values - level) * (abs(values - level) > step)))
            held = np.flatnonzero(abs(away[self._hold :] - away[: -self._hold]) == self._hold)
            if not held.size:
                values, numbers = values[-self._hold :], numbers[-self._hold :]
                break
            values, numbers, self._rest = values[held[0] :], numbers[held[0] :], None
            if self._edge in ("either", "rising" if values[0] > level else "falling"):
                found.append(int(numbers[0]))
            values, numbers = values[self._hold :], numbers[self._hold :]
        self._values, self._numbers = values, numbers
        return found


def _resting(values: Array) -> tuple[float, float]:
    """Return the level at the start of the readings, and the least step that is no noise."""
    level = float(np.median(values[: max(len(values) // 4, 3)]))
    # A switch among the readings may pass for noise in one half of them, but not in both.
    halves = np.array_split(values, 2)
    scatter = min(float(np.median(abs(half - np.median(half)))) for half in halves)
    return level, max(_LEAST_STEP, 10 * scatter, 0.2 * abs(level))

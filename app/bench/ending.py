"""Telling from live samples that a machine was tripped, and that it has come to rest."""

from collections.abc import Callable

import numpy as np

from ...calibration.lines import BLOCK
from ...daq.drivers.base import DeviceInfo
from ...daq.live.trigger import Trigger
from ...daq.recording import Array

Speed = tuple[int, Callable[[Array], Array]]
"""The row of a tachogenerator, and what turns its readings into m/s."""

_MOVING = 0.2  # m/s
_STANDING = 0.05  # of the speed at the trip
_STILL = 0.03  # of a channel's whole movement since the trip
_QUIET = 3.0  # s: about one oscillation of a cage in a deep shaft
_LONGEST_OSCILLATION = 30.0  # s


class StopWatcher:
    """Is fed a device's samples from the moment of arming.

    Resetting the safety circuit switches the contact too, so only a switch at speed is a trip.
    With no speed to go by, any switch is, and the stop is never `over`: to end a record too soon
    would lose it.
    """

    def __init__(self, info: DeviceInfo, contact: int, speed: Speed | None) -> None:
        self.tripped_at: float | None = None
        """In seconds from the first sample that it was fed."""
        self.over = False
        self._rate, self._contact, self._speed = info.rate, contact, speed
        self._trigger = Trigger(info.rate)
        self._size = max(round(BLOCK * info.rate), 1)
        self._analogue = np.array([each.signal != "contact" for each in info.inputs])
        self._waiting: Array = np.empty((len(info.inputs), 0))
        self._seen = 0
        self._speed_at_trip = 0.0
        self._low = self._high = np.full(len(info.inputs), np.nan)
        self._standing: list[Array] = []

    @property
    def tells_the_end(self) -> bool:
        return self._speed is not None

    def feed(self, samples: Array) -> None:
        """Take more samples, a row for each input."""
        waiting = np.hstack([self._waiting, samples])
        whole = waiting.shape[1] // self._size * self._size
        for first in range(0, whole, self._size):
            self._see(waiting[:, first : first + self._size])
        self._waiting = waiting[:, whole:]

    def _see(self, block: Array) -> None:
        switches = self._trigger.feed(self._seen, block[self._contact])
        self._seen += self._size
        read = np.isfinite(block).sum(axis=1)
        means = np.nansum(block, axis=1) / np.where(read, read, np.nan)
        speed = abs(float(self._speed[1](means)[self._speed[0]])) if self._speed else np.nan
        if self.tripped_at is None and switches and (speed > _MOVING or not self._speed):
            self.tripped_at, self._speed_at_trip = switches[0] / self._rate, speed
        if self.tripped_at is None or self.over:
            return
        self._low, self._high = np.fmin(self._low, means), np.fmax(self._high, means)
        if speed < _STANDING * self._speed_at_trip:
            self._standing.append(means)
            self.over = self._has_settled()
        else:
            self._standing.clear()

    def _has_settled(self) -> bool:
        each = self._size / self._rate
        stood = len(self._standing) * each
        moved = np.ptp(self._standing[-max(round(_QUIET / each), 2) :], axis=0)
        still = (moved <= _STILL * (self._high - self._low))[self._analogue].all()
        return stood >= _LONGEST_OSCILLATION or (stood >= _QUIET and bool(still))

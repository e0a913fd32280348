"""The last minutes of a stream, kept as the extremes of short bins, so that no spike is lost."""

import numpy as np

from ....daq.recording import Array, Channel

_BIN = 0.005  # s: about a pixel of the shortest time axis


class History:
    def __init__(self, channels: int, rate: float, seconds: float) -> None:
        self._size = max(round(_BIN * rate), 1)
        self._step = self._size / rate / 2
        self._kept = int(seconds / self._step) + 2
        self._points: Array = np.empty((channels, 2 * self._kept))
        self._filled = self._count = 0
        self._waiting: Array = np.empty((channels, 0))

    def add(self, samples: Array) -> None:
        """Take the next samples, a row for each channel."""
        waiting = np.hstack([self._waiting, samples])
        whole = waiting.shape[1] // self._size
        self._waiting = waiting[:, whole * self._size :]
        if not whole:
            return
        bins = waiting[:, : whole * self._size].reshape(len(waiting), whole, self._size)
        pairs = np.stack([np.fmin.reduce(bins, 2), np.fmax.reduce(bins, 2)], axis=2)
        points = pairs.reshape(len(waiting), -1)[:, -self._kept :]
        if self._filled + points.shape[1] > self._points.shape[1]:
            self._points[:, : self._kept] = self._points[:, : self._filled][:, -self._kept :]
            self._filled = self._kept
        self._points[:, self._filled : self._filled + points.shape[1]] = points
        self._filled += points.shape[1]
        self._count += 2 * whole

    def channel(self, row: int) -> Channel:
        """Return each bin's lowest and highest reading in turn, on the stream's time axis."""
        values = self._points[row, max(self._filled - self._kept, 0) : self._filled]
        start = (self._count - len(values)) * self._step
        return Channel(name="", unit="", values=values, start=start, step=self._step)

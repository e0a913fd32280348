"""Thinning a signal to a screen's width. Each column keeps its extremes, so no spike is lost."""

import numpy as np
from numpy.typing import NDArray

from ...daq.recording import Array, Channel, Span

_BLOCK = 256


def thin(channel: Channel, span: Span, columns: int) -> tuple[Array, Array]:
    """Return the times and values to draw for this span, in about so many columns of pixels.

    Few samples come back as they are. The sample beyond each end is included, so that the line
    reaches the plot's edge. A column with no good sample is NaN.
    """
    return _thin(channel, span, columns, None)


class Thinner:
    """Thins one channel again and again. It keeps each block's extremes, so any zoom is quick."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        values, starts = channel.values, np.arange(0, len(channel.values), _BLOCK)
        self._blocks = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)

    def thin(self, span: Span, columns: int) -> tuple[Array, Array]:
        """As the function `thin`."""
        return _thin(self.channel, span, columns, self._blocks)

    def extremes(self, span: Span) -> Span | None:
        """Return the lowest and highest finite value that this span draws, if there is any."""
        if span[1] < self.channel.span[0] or span[0] > self.channel.span[1]:
            return None
        values = self.thin(span, 500)[1]
        values = values[np.isfinite(values)]
        return (float(values.min()), float(values.max())) if len(values) else None


def _thin(
    channel: Channel, span: Span, columns: int, blocks: tuple[Array, Array] | None
) -> tuple[Array, Array]:
    values = channel.values
    before, after = _indices(channel, np.array(span))
    first, last = max(before - 1, 0), min(after + 1, len(values))
    if last - first <= 2 * columns:
        return _times(channel, np.arange(first, last)), values[first:last].astype(float)
    # Columns start at whole multiples of their width, so a scrolling trace does not shimmer.
    start, end = max(span[0], channel.span[0]), min(span[1], channel.span[1])
    width = (span[1] - span[0] if np.isfinite(span).all() else end - start) / columns or 1.0
    inner = _indices(channel, np.arange(np.ceil(start / width), end / width) * width)
    edges = np.unique(np.clip([first, first + 1, *inner, last - 1], first, last - 1))
    if blocks and (last - first) / len(edges) >= 4 * _BLOCK and channel.stamps is None:
        starts = np.unique(edges // _BLOCK)
        lows, highs = (each[: -(-last // _BLOCK)] for each in blocks)
        edges = np.maximum(starts * _BLOCK, first)
    else:
        starts, lows, highs = edges, values[:last], values[:last]
    low, high = np.fmin.reduceat(lows, starts), np.fmax.reduceat(highs, starts)
    ends = np.append(edges[1:], last) - 1
    falling = values[edges] > values[ends]
    y = np.column_stack([np.where(falling, high, low), np.where(falling, low, high)])
    x = np.column_stack([_times(channel, edges), _times(channel, ends)])
    # A column that swings to and fro is one upright stroke, which leaves no holes in a noisy band.
    swinging = high - low > 2 * np.abs(values[ends] - values[edges])
    x[swinging] = x[swinging].mean(axis=1, keepdims=True)
    return x.ravel(), y.ravel().astype(float)


def _indices(channel: Channel, times: Array) -> NDArray[np.intp]:
    """Return the first sample at or after each time."""
    if channel.stamps is not None:
        return channel.stamps.searchsorted(times)
    places = np.ceil((times - channel.start) / (channel.step or 1.0))
    return np.clip(places, 0, len(channel.values)).astype(np.intp)


def _times(channel: Channel, indices: NDArray[np.intp]) -> Array:
    if channel.stamps is not None:
        return channel.stamps[indices].astype(float)
    return channel.start + indices * (channel.step or 1.0)

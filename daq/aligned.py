"""Channels on their own time axes as one table, with no sample moved or made up."""

from collections.abc import Sequence

import numpy as np

from .recording import Array, Channel


def same_axis(a: Channel, b: Channel) -> bool:
    if a.stamps is None or b.stamps is None:
        return (a.start, a.step, len(a.values)) == (b.start, b.step, len(b.values))
    return a.stamps is b.stamps or np.array_equal(a.stamps, b.stamps)


def aligned(channels: Sequence[Channel]) -> tuple[Array, list[Array]]:
    """Return every time at which any channel has a sample, and each channel's values or NaN."""
    if all(same_axis(channel, channels[0]) for channel in channels):
        return channels[0].time, [channel.values for channel in channels]
    # Two clocks that meet differ there by rounding. Complex numbers sort by their real part
    # first, so the imaginary one can keep repeated stamps apart.
    fastest = max(channel.rate or 1.0 for channel in channels)
    digits = int(np.ceil(np.log10(fastest))) + 5
    times = [np.round(channel.time, digits) for channel in channels]
    keys = [time + 1j * (np.arange(len(time)) - time.searchsorted(time)) for time in times]
    rows = np.unique(np.concatenate(keys))
    columns = [np.full(len(rows), np.nan) for _ in channels]
    for column, key, channel in zip(columns, keys, channels, strict=True):
        column[rows.searchsorted(key)] = channel.values
    return rows.real, columns


def distinct_names(names: Sequence[str], taken: Sequence[str] = ()) -> list[str]:
    """Return the names, with _2, _3... after any that is `taken` or used before."""
    used = dict.fromkeys(taken)
    for name in names:
        candidate, number = name, 1
        while candidate in used:
            number += 1
            candidate = f"{name}_{number}"
        used[candidate] = None
    return list(used)[len(taken) :]

"""A recording as columns under headings, for the formats that are tables."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..recording import Array, Channel, Recording, same_axis

_CELLS_AT_ONCE = 500_000


def by_axis(channels: Sequence[Channel]) -> list[list[Channel]]:
    """Return the channels in their order, in runs that share a time axis."""
    groups: list[list[Channel]] = []
    for channel in channels:
        if groups and same_axis(groups[-1][0], channel):
            groups[-1].append(channel)
        else:
            groups.append([channel])
    return groups


def table(recording: Recording) -> tuple[list[str], list[Array]]:
    """Return headings and columns. Each run of channels follows a time column of its own."""
    headings, columns = [], []
    for number, group in enumerate(by_axis(recording.channels), 1):
        headings.append("time [s]" if number == 1 else f"time {number} [s]")
        headings += [f"{c.name} [{c.unit}]" if c.unit else c.name for c in group]
        # Seven digits below the step lose nothing, and spare the reader 0.30000000000000004.
        digits = max(7 + int(np.ceil(np.log10(group[0].rate or 1.0))), 9)
        columns += [np.round(group[0].time, digits), *(channel.values for channel in group)]
    if recording.simulated:  # a column stays with the data where a comment would be dropped
        headings.append("simulated")
        columns.append(np.broadcast_to(1.0, len(columns[-1])))
    return [" ".join(heading.splitlines()) for heading in headings], columns


def blocks(columns: list[Array]) -> Iterator[Array]:
    """Yield runs of rows, with NaN under the end of a short column."""
    length, rows = max(map(len, columns)), _CELLS_AT_ONCE // len(columns)
    for start in range(0, length, rows):
        block = np.full((min(rows, length - start), len(columns)), np.nan)
        for i, column in enumerate(columns):
            part = column[start : start + rows]
            block[: len(part), i] = part
        yield block

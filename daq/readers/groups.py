"""Named arrays, as TDMS and MAT files hold them: those of one group and length form a table."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from ..recording import Channel
from .base import Reading
from .tables.clock import NoClockError, Timed, timed_signals, to_channels
from .tables.column import Column


def grouped_channels(
    groups: Mapping[str, list[Column]], reading: Reading
) -> tuple[list[Channel], datetime | None]:
    """Return the channels of all groups. A name that several groups use gets its group's in front.

    Arrays with no clock are left out with a warning, unless there are no others.
    """
    reading.check_channels(sum(map(len, groups.values())))
    found: Timed = []
    refusals, owners, unclocked = [], [], []
    for group, columns in groups.items():
        for length in dict.fromkeys(len(column.values) for column in columns):
            table = [column for column in columns if len(column.values) == length]
            try:
                timed = timed_signals(table, reading, ordered=False)
            except NoClockError as refusal:
                refusals.append(refusal)
                unclocked += [column.label for column in table]
                continue
            found += timed
            owners += [group] * len(timed)
    if refusals and not found:
        raise refusals[0]
    if unclocked:
        reading.tell("unclocked", names=unclocked[:9])
    channels, started = to_channels(found, reading)
    uses = Counter(channel.name for channel in channels)
    return [
        replace(channel, name=f"{group}/{channel.name}") if uses[channel.name] > 1 else channel
        for group, channel in zip(owners, channels, strict=True)
    ], started

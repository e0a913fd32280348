"""ASAM MDF files (.mf4, .mdf), through asammdf."""

from typing import Any

import numpy as np

from ..notices import of_severity
from ..recording import Recording
from .base import Reader, Reading
from .isolated import isolated, timed_channel

_TIME_MASTER = 1


def _read(reading: Reading) -> Recording:
    from asammdf import MDF

    channels = []
    with MDF(reading.path) as file:
        reading.check_channels(sum(len(group.channels) for group in file.groups))
        for g, group in enumerate(file.groups):
            master = file.masters_db.get(g)
            if not reading.options.rate and not _is_timed(group, master):
                reading.tell("unclocked", names=[f"group {g + 1}"])
                continue
            for c in (c for c in range(len(group.channels)) if c != master):
                signal = file.get(group=g, index=c, ignore_invalidation_bits=True)
                values = signal.samples
                if values.dtype.kind in "SUO":  # numbers that stand for words, such as on and off
                    values = file.get(group=g, index=c, raw=True, ignore_invalidation_bits=True)
                    values = values.samples
                if signal.invalidation_bits is not None and values.dtype.kind in "biuf":
                    values = np.where(signal.invalidation_bits, np.nan, values)
                if len(values) < group.channel_group.cycles_nr:
                    reading.cut("it holds less than it declares")
                name, unit = signal.name, signal.unit
                channels += timed_channel(name, unit, values, signal.timestamps, "s", reading)
        if not channels and (why := of_severity(reading.notices, "warning")):
            raise reading.refusal(why[0])
        return reading.recording(channels, format="ASAM MDF", started=file.header.start_time)


def _is_timed(group: Any, master: int | None) -> bool:
    if master is None:
        return False
    return getattr(group.channels[master], "sync_type", _TIME_MASTER) == _TIME_MASTER


READER = Reader(
    lambda head: head.startswith((b"MDF     ", b"UnFinMF ")) and b"\0" in head[:100],
    isolated(_read, "MDF", module="asammdf", package="asammdf"),
)

"""Where a result's numbers came from, for a reader who wants to judge the record itself."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from ..calibration.sensors import Role
from ..calibration.trail import Trail
from ..daq.recording import Channel
from .figures import Figure
from .filters import noise_level
from .trace import to_trace


@dataclass(frozen=True, kw_only=True)
class Quality:
    """One channel over the whole record. Times are in seconds."""

    signal: Figure
    """What it measures, and in which unit."""
    rate: float
    duration: float
    in_gaps: float
    clipped: float | None
    noise: float | None
    """From sample to sample, as a standard deviation. Like `clipped`, it is None for a switch."""


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """The file, the rig and the scales beneath a result."""

    path: Path | None
    sha256: str | None
    format: str
    started: datetime | None
    operator: str
    simulated: bool
    device: Mapping[str, Any]
    guesses: tuple[str, ...]
    """What the file's reader worked out for itself."""
    quality: tuple[Quality, ...]
    rig_text: str
    calibration: Mapping[str, Trail]
    """For each role, its column and how that was scaled."""

    @property
    def started_on_site(self) -> datetime | None:
        """By the site's clock. UTC says nothing of the site, so this computer's zone stands in."""
        if self.started and self.started.utcoffset() == timedelta(0):
            with suppress(OSError, OverflowError):  # Windows knows no zone before 1970
                return self.started.astimezone()
        return self.started


def quality_of(role: Role, channel: Channel) -> Quality:
    """Return the quality of a channel that is in its role's unit."""
    is_switch = role.sensor == "contact"
    trace = to_trace(channel, may_clip=not is_switch)
    return Quality(
        signal=Figure(role.name, role.label, role.unit, role.unit),
        rate=channel.rate or trace.rate,
        duration=trace.end - trace.start,
        in_gaps=sum(end - start for start, end in trace.gaps),
        clipped=None if is_switch else sum(b - a + 1 / trace.rate for a, b in trace.clipped),
        noise=None if is_switch else noise_level(channel.values[np.isfinite(channel.values)]),
    )


def sha256_of(path: Path | None) -> str | None:
    """Return a file's digest, or None if the samples have no file or it has gone."""
    if path is None:
        return None
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None

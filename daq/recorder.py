"""The recorder: raw samples from a stream to a file, as they arrive."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .errors import DeviceError
from .recording import Array
from .storage import RecordingFile
from .stream import Stream

_SEGMENT = 0.1  # s of samples to a TDMS segment: shorter ones make the file slow to open


@dataclass(frozen=True)
class Recorded:
    """What went into a file."""

    path: Path
    samples: int
    lost: int
    """How many of the samples lack a reading on some channel."""
    rate: float
    simulated: bool
    warnings: tuple[str, ...]


def record(
    stream: Stream,
    path: Path,
    attachments: Mapping[str, str],
    *,
    duration: float | None = None,
    stop: Callable[[], bool] = lambda: False,
) -> Recorded:
    """Write the stream to a new file for `duration` seconds, or until `stop()` is true.

    Whatever ends the recording, the file keeps every sample that was read.
    """
    info = stream.info
    file = RecordingFile(path, info, attachments)
    warnings = list(info.warnings)
    waiting: list[Array] = []
    samples = written = lost = 0
    try:
        for chunk in stream.chunks(duration, stop):
            waiting.append(chunk)
            samples += chunk.shape[1]
            lost += int(np.isnan(chunk).any(axis=0).sum())
            if samples - written >= _SEGMENT * info.rate:
                segment, waiting, written = np.hstack(waiting), [], samples
                file.append(segment)
    except DeviceError as error:
        warnings.append(f"the recording ended early: {error}")
        kept = f"The {samples / info.rate:.1f} s recorded so far are kept in {path}."
        raise DeviceError(f"{error} {kept}") from error
    finally:
        if waiting:
            file.append(np.hstack(waiting))
        if lost:
            warnings.append(f"{lost} samples were lost or unreadable, and are stored as gaps.")
        file.close(tuple(warnings))
    return Recorded(path, samples, lost, info.rate, info.simulated, tuple(warnings))

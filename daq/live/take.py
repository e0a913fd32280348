"""One file of a recorder's run: its samples, and what befell them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..notices import Notice
from ..recording import Array
from ..storage import RecordingFile
from .events import Event
from .stream import Stream
from .wording import notice

_SEGMENT = 0.1  # s of samples to a TDMS segment: shorter ones make the file slow to open
_MAX_EVENTS = 30


@dataclass(frozen=True)
class Recorded:
    """What went into a file."""

    path: Path
    samples: int
    lost: int
    """How many of the samples lack a reading on some channel."""
    rate: float
    simulated: bool
    warnings: tuple[Notice, ...]


class Take:
    """A file being recorded. It stores the stream's events as warnings, at the file's times."""

    def __init__(
        self, stream: Stream, path: Path, attachments: Mapping[str, str], start: float
    ) -> None:
        """`start` is the stream's time at the file's first sample."""
        self.path = path
        self.lost = 0
        self.ends_in_a_gap = False
        self._stream = stream
        self._rate = stream.info.rate
        self._start = start
        age = stream.latest(0).channels[0].start - start
        self._file = RecordingFile(path, stream.info, attachments, age)
        self._waiting: list[Array] = []
        self._added = self._written = self._seen = 0
        self._events: list[Event] = []
        self._notes: list[str] = []

    def add(self, samples: Array) -> None:
        if samples.size:
            self._waiting.append(samples)
            self._added += samples.shape[1]
            self.ends_in_a_gap = bool(np.isnan(samples[:, -1]).all())
        if self._added - self._written >= _SEGMENT * self._rate:
            self._flush()

    def _flush(self) -> None:
        waiting, self._waiting = self._waiting, []
        if waiting:
            segment = np.hstack(waiting)
            self._file.append(segment)
            self._written += segment.shape[1]
            self.lost += int(np.isnan(segment).any(axis=0).sum())

    def annotate(self, notes: Sequence[str]) -> None:
        """Store these notes, and any events of the stream that are new."""
        events, self._seen = self._stream.events.since(self._seen)
        # A stall that lost nothing leaves no mark, whereas a wrong rate holds for every file.
        lasting = [
            e for e in events if e.kind == "rate" or (e.kind != "stall" and e.time >= self._start)
        ][: _MAX_EVENTS - len(self._events)]
        self._events += lasting
        self._notes += [f"{self._added / self._rate:.1f} s: {note}" for note in notes]
        if any(e.kind == "rate" for e in events) and (rate := self._stream.measured_rate):
            self._file.note_measured_rate(rate)
        if lasting or notes:
            self._file.annotate(self._warnings(), self._notes)

    def _warnings(self, end: float = np.inf) -> list[Notice]:
        told = [
            e.message
            if e.kind == "rate"
            else e.message.framed(f"at {e.time - self._start:.2f} s: ")
            for e in self._events
            if e.kind == "rate" or e.time - self._start < end
        ]
        if len(self._events) == _MAX_EVENTS:
            told.append(notice("events_left_out", count=_MAX_EVENTS))
        if self.lost:
            were = "sample was" if self.lost == 1 else "samples were"
            told.append(notice("samples_lost", count=self.lost, were=were))
        return [*self._stream.info.warnings, *told]

    def _summary(self, *more: Notice) -> Recorded:
        warnings = (*self._warnings(end=self._written / self._rate), *more)
        simulated = self._stream.info.simulated
        return Recorded(self.path, self._written, self.lost, self._rate, simulated, warnings)

    def close(self) -> Recorded:
        self._flush()
        recorded = self._summary()
        self._file.close(recorded.warnings)
        return recorded

    def abandon(self, why: Notice) -> Recorded:
        """Close the file after trouble. If the disk takes no more, it is sound as it stands."""
        with suppress(InputError):
            self._flush()
            self.annotate([])
        recorded = self._summary(why)
        with suppress(InputError):
            self._file.close(recorded.warnings)
        return recorded

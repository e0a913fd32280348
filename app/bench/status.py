"""What the terminal shows of a running recorder: news as it comes, over one live line."""

import shutil
import sys
from contextlib import suppress
from typing import Self

import numpy as np

from ...daq.live.recorder import Recorder
from ...daq.live.stream import Stream

_BELL = "\a"


class Status:
    """A terminal that has gone away is no reason to stop recording, so nothing here raises."""

    def __init__(self, stream: Stream, recorder: Recorder) -> None:
        self._stream = stream
        self._recorder = recorder
        self._live = bool(sys.stderr and sys.stderr.isatty())
        self._shown = self._seen = self._saved = 0
        self._switched_at: float | None = None

    def __enter__(self) -> Self:
        for warning in (*self._stream.info.warnings, *self._recorder.warnings):
            self.say(f"warning: {warning}")
        return self

    def __exit__(self, *_: object) -> None:
        self._tell_news()
        self._show("")

    def say(self, message: str) -> None:
        self._show("")
        _write(f"{message}\n")

    def update(self) -> None:
        self._tell_news()
        if self._live:
            self._show(status_line(self._stream, self._recorder))

    def _tell_news(self) -> None:
        recorder = self._recorder
        events, self._seen = self._stream.events.since(self._seen)
        for event in events:
            waiting = " Waiting for it to come back." if event.kind == "lost" else ""
            bell = _BELL if self._live else ""
            self.say(f"{bell}warning: at {event.time:.2f} s: {event.message}{waiting}")
        if (switched_at := recorder.switched_at) != self._switched_at:
            self._switched_at = switched_at
            self.say(f"The contact switched at {switched_at:.2f} s.")
        for saved in recorder.saved[self._saved :] if recorder.state != "saved" else ():
            self._saved += 1
            self.say(f"Saved {saved.path}.")

    def _show(self, line: str) -> None:
        line = line[: shutil.get_terminal_size().columns - 1]
        if line or self._shown:
            _write(f"\r{' ' * self._shown}\r{line}")
        self._shown = len(line)


def status_line(stream: Stream, recorder: Recorder) -> str:
    """Return the state, the time, the losses and each channel's present reading."""
    minutes, seconds = divmod(int(recorder.seconds), 60)
    parts = ["DEVICE LOST" if stream.lost else recorder.state.upper(), f"{minutes}:{seconds:02}"]
    if (take := recorder.take) and take.lost:
        parts.append(f"{take.lost} lost")
    for channel in stream.latest(0.1).channels:
        read = channel.values[np.isfinite(channel.values)]
        parts.append(f"{channel.name} {f'{read.mean():.3f}' if read.size else '-'}")
    return "  ".join(parts)


def _write(text: str) -> None:
    with suppress(OSError):
        print(text, end="", file=sys.stderr, flush=True)

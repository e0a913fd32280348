"""The GSV-8's frames: AA, head, code, payload, 85. They are big-endian and unescaped."""

import re

import numpy as np

from ..recording import Array

FLOAT = 3
_WIDTHS = {1: 2, 2: 3, FLOAT: 4}  # bytes of a value, by format
_OVERRANGE = 1.05  # of the nominal range, at an integer's full scale
_START, _END = 0xAA, 0x85


def request(command: int, payload: bytes = b"") -> bytes:
    return bytes([_START, 0x90 | len(payload), command, *payload, _END])


def find_reply(data: bytes, length: int) -> tuple[int, bytes] | None:
    """Return the code and payload of the reply that ends the data: a refusal, or of that length.

    A stopped device sends nothing after a reply, whereas a measurement may look like one inside.
    """
    for size in (length, 0):
        frame = data[-4 - size :]
        if len(frame) == 4 + size and (*frame[:2], frame[-1]) == (_START, 0x50 | size, _END):
            return (frame[2], frame[3:-1]) if size == length or frame[2] > 1 else None
    return None


class Decoder:
    """Turns a stream of measurement frames into values, with NaN for the frames that are damaged.

    Floats are as the device scaled them, and integers are shares of the nominal range. A frame
    counts only when the next one starts where it should: one that has lost bytes may end in 85
    by chance.
    """

    def __init__(self, count: int) -> None:
        self.format: int | None = None
        """That of the first whole frame."""
        self.damaged = 0
        self.overloaded = False
        self._count = count
        self._bytes = b""
        self._skipped = 0
        self._runs = {kind: self._run_of(kind) for kind in _WIDTHS}

    def _run_of(self, kind: int) -> re.Pattern[bytes]:
        code = 0x80 | kind << 4
        head = b"\\xaa\\x%02x[\\x%02x-\\x%02x]" % (0x10 | self._count - 1, code, code | 0x0F)
        payload = self._count * _WIDTHS[kind]
        return re.compile(b"(?:%b.{%d}\\x85(?=%b))+" % (head, payload, head), re.DOTALL)

    def feed(self, data: bytes) -> Array:
        """Return the values of the frames that these bytes complete, a row for each channel."""
        data, position = self._bytes + data, 0
        parts: list[Array] = [np.empty((0, self._count))]
        if self.format is None:
            found = [(m.start(), k) for k, run in self._runs.items() if (m := run.search(data))]
            if not found:
                self._bytes = data[-256:]
                return parts[0].T
            position, self.format = min(found)
        size = 4 + self._count * _WIDTHS[self.format]
        for run in self._runs[self.format].finditer(data, position):
            if skipped := self._skipped + run.start() - position:
                lost = max(round(skipped / size), 1)
                parts.append(np.full((lost, self._count), np.nan))
                self.damaged += lost
            parts.append(self._values(np.frombuffer(run[0], np.uint8).reshape(-1, size)))
            position, self._skipped = run.end(), 0
        kept = max(position, len(data) - size - 2)
        self._bytes, self._skipped = data[kept:], self._skipped + kept - position
        return np.vstack(parts).T

    def _values(self, frames: np.ndarray) -> Array:
        self.overloaded = bool((frames[:, 2] & 1).any())
        payload = np.ascontiguousarray(frames[:, 3:-1])
        if self.format == FLOAT:
            floats = payload.view(">f4")
            return np.where(np.isfinite(floats), floats, np.float32("nan")).astype(np.float64)
        digits = payload.reshape(len(frames), self._count, -1)
        codes = digits @ 256.0 ** np.arange(digits.shape[2])[::-1]
        return (codes / 2 ** (8 * digits.shape[2] - 1) - 1) * _OVERRANGE

"""Reading a binary file field by field, without trusting any length that it states."""

import struct
from typing import Any, BinaryIO

import numpy as np

from .base import Reading


class Fields:
    """A little-endian file. Asking for more than it holds is an error, and allocates nothing."""

    def __init__(self, file: BinaryIO, reading: Reading) -> None:
        self._file = file
        self._reading = reading
        self.size = file.seek(0, 2)
        file.seek(0)

    def go_to(self, position: int) -> None:
        self._check(position)
        self._file.seek(position)

    def raw(self, count: int) -> bytes:
        self._check(self._file.tell() + count if count >= 0 else -1)
        return self._file.read(count)

    def numbers(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(f"<{layout}", self.raw(struct.calcsize(f"<{layout}")))

    def counted(self, length: str) -> bytes:
        """Return the bytes that follow their own length, a number of the `length` layout."""
        return self.raw(self.numbers(length)[0])

    def array(self, dtype: str, count: int) -> Any:
        return np.frombuffer(self.raw(count * np.dtype(dtype).itemsize), dtype)

    def _check(self, end: int) -> None:
        if not 0 <= end <= self.size:
            raise self._reading.refusal(
                "it is cut or damaged: its header claims more than the file holds. "
                "Copy it again from the logger."
            )

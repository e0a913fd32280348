"""Reading a long file in order to look at it: with progress, and in half the memory."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np

from .recording import Array

LONG = 30_000_000
"""Samples of all channels together, from which a file is skimmed."""


@dataclass
class Skim:
    """A reader that can read piece by piece calls `expect`, `current_skim` and `gather`."""

    progress: Callable[[float], object]
    expected: int = 0
    gathered: int = 0
    """If it is above zero, values were rounded to seven digits, and must not be exported."""

    def gather(self, pieces: Iterable[Any], count: int) -> Array:
        """Return a channel's pieces as one array of single precision, with gaps for infinities."""
        values, at = np.full(count, np.nan, np.float32), 0
        for piece in pieces:
            part = values[at : at + len(piece)]
            part[:] = piece
            part[np.isinf(part)] = np.nan
            at, self.gathered = at + len(piece), self.gathered + len(piece)
            self.progress(self.gathered / self.expected)
        return values


_CURRENT: ContextVar[Skim | None] = ContextVar("skim", default=None)


@contextmanager
def skimming(progress: Callable[[float], object]) -> Iterator[Skim]:
    """Let `read` skim a long file within this block, on this thread."""
    token = _CURRENT.set(skim := Skim(progress))
    try:
        yield skim
    finally:
        _CURRENT.reset(token)


def expect(samples: int) -> None:
    """State how many samples the file that is being read holds."""
    if skim := _CURRENT.get():
        skim.expected = samples


def current_skim() -> Skim | None:
    """Return the skim to gather a channel with, or None if it is to be read exactly."""
    skim = _CURRENT.get()
    return skim if skim and skim.expected >= LONG else None

"""Telling that a board restarted as its port was opened, and that its sketch then tared itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..recording import Array
from .lines_layout import Layout

PROMPT = 0.15  # s, besides a few samples, within which a running board is heard
_FAR = 10.0  # standard deviations from zero, at which a reading has plainly not been zeroed


@dataclass(frozen=True)
class Opening:
    """What a board did between the opening of its port and its first sample."""

    greeting: frozenset[str]
    """Its start-up messages, which show a later restart too."""
    restarted: bool

    @classmethod
    def of(cls, layout: Layout, lines: Sequence[str], times: Sequence[float], rate: float) -> Self:
        """`times` are those at which the lines came, in seconds from the opening."""
        first = next((n for n, line in enumerate(lines) if layout.is_whole(line)), 0)
        # The first line may be the end of a sample's, and a comment may come at any time.
        said = (line for line in lines[1:first] if not line.startswith("#"))
        greeting = frozenset(filter(layout.is_message, said))
        return cls(greeting, bool(greeting) or times[first] > PROMPT + 3 / rate)

    def may_have_tared(self, readings: Array) -> bool:
        """Tell whether a bridge's first readings could be those of a sketch that zeroed it.

        An unzeroed bridge has an offset of many times its noise. Readings with no noise at all
        are too coarse to tell.
        """
        if not self.restarted or not readings.size:
            return False
        return not 0 < _FAR * readings.std() < abs(np.median(readings))

"""What a file reader is, and the options that overrule its guesses."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..recording import Recording
from ..units import factor


@dataclass(frozen=True)
class ReadOptions:
    """What the user knows of a file that the file does not say."""

    rate: float | None = None
    time_unit: str | None = None

    def __post_init__(self) -> None:
        if self.rate is not None and not 0 < self.rate < math.inf:
            raise InputError(f"the rate must be above zero, not {self.rate:g}.")
        if self.time_unit is not None and not factor(self.time_unit, "s"):
            raise InputError(f"{self.time_unit!r} is not a unit of time. Use s, ms or us.")


@dataclass(frozen=True)
class Reader:
    """One file format."""

    recognises: Callable[[bytes], bool]
    """Tells from a file's first few kilobytes whether it is of this format."""
    read: Callable[[Path, ReadOptions], Recording]

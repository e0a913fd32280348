"""A column of numbers before it is known whether it is a clock or a channel."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...recording import Array
from .facts import Stated
from .stamps import Clock


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    unit: str
    values: Array
    number: int = 0
    """Its place in the file, from 1."""
    stated: Stated = field(default_factory=Stated)
    clock: Clock | None = None
    """Set if the cells were dates or times of day."""
    unit_is_loose: bool = False
    """Whether only its place in the header made `unit` a unit, so that it may be any word."""

    @property
    def label(self) -> str:
        """What to call it in a message."""
        return repr(self.name) if self.name else f"column {self.number}"

    @cached_property
    def known(self) -> Array:
        """The values, without the gaps."""
        there = np.isfinite(self.values)
        return self.values if there.all() else self.values[there]

    @cached_property
    def rises(self) -> bool:
        """Whether it runs forward like a clock, but for a rare step back."""
        known = self.known
        back = np.count_nonzero(known[1:] < known[:-1])
        forward = np.count_nonzero(known[1:] > known[:-1])
        return len(known) == 1 or bool(forward > 0 and 20 * back <= forward)

    @cached_property
    def counts(self) -> bool:
        """Whether it holds whole numbers that mostly go up by one."""
        steps = np.diff(self.known)
        whole = len(steps) > 0 and not (self.known % 1).any()
        return whole and steps.min() > 0 and bool(np.mean(steps == 1) > 0.7)

    @property
    def stride(self) -> int | None:
        """Its step, if it holds whole numbers that all go up by the same one."""
        steps = np.diff(self.known)
        even = len(steps) > 3 and steps[0] > 0 and (steps == steps[0]).all()
        return int(steps[0]) if even and not (self.known % 1).any() else None

    @property
    def is_even(self) -> bool:
        """Whether it rises as steadily as the stamps of a logger."""
        steps = np.diff(self.known[:: max(len(self.known) // 50, 1)])
        if not len(steps) or not self.rises or steps.min() <= 0:
            return False
        return bool(np.mean(abs(steps / np.median(steps) - 1) < 0.3) > 0.8)

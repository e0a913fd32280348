"""What a virtual machine can do."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ...daq.recording import Array


class Plant(ABC):
    """A machine that obeys the steps of its kind, and reports true values in SI units."""

    step: float
    """Its time step, in seconds."""

    @abstractmethod
    def __init__(self, rig: Any, random: np.random.Generator) -> None: ...

    @abstractmethod
    def command(self, action: str) -> None:
        """Begin one of the kind's steps."""

    @abstractmethod
    def duration(self, action: str) -> float:
        """Return how long (s) an operator would wait for that step to be over."""

    @abstractmethod
    def advance(self, steps: int) -> dict[str, Array]:
        """Move on in time, and return each role's true value after each step."""

    @property
    def rated_loads(self) -> dict[str, float]:
        """By role, the load that a bridge is made for, where its static load may change."""
        return {}

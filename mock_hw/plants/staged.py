"""A plant whose test is one short event, worked out whole and then played back."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from ...calibration.sensors import Bridge
from ...daq.errors import InputError
from ...daq.recording import Array
from ...rigs.rig import Rig
from .base import Plant

_MOVE = 1.0  # s from one pose to the next


def tare_load(rig: Rig, role: str, usual: float) -> float:
    """Return what the operator puts on a bridge for the static line, in SI units."""
    sensor = rig.sensors.get(role)
    return (sensor.static_load if isinstance(sensor, Bridge) else None) or usual


class StagedPlant(Plant):
    """Every step but one brings the machine to a pose, in which each role holds a value."""

    event: str
    """The action that sets the event off."""

    def __init__(self, roles: Sequence[str], poses: Mapping[str, Sequence[float]]) -> None:
        """Take each action's pose, as a value for each role. The machine begins in the first."""
        self._poses = {name: dict(zip(roles, pose, strict=True)) for name, pose in poses.items()}
        first = next(iter(self._poses.values()))
        self._coming: Mapping[str, Array] = {role: np.array([first[role]]) for role in first}

    @abstractmethod
    def simulate(self) -> Mapping[str, Array]:
        """Return each role's true value at each time step of the event."""

    @cached_property
    def _event(self) -> Mapping[str, Array]:
        return self.simulate()

    def command(self, action: str) -> None:
        if action == self.event:
            self._coming = self._event
        elif action in self._poses:
            easing = (1 - np.cos(np.linspace(0, np.pi, round(_MOVE / self.step)))) / 2
            self._coming = {
                role: values[0] + (self._poses[action][role] - values[0]) * easing
                for role, values in self._coming.items()
            }
        else:
            raise InputError(f"the virtual machine cannot {action!r}.")

    def duration(self, action: str) -> float:
        if action == self.event:
            return len(next(iter(self._event.values()))) * self.step
        return _MOVE + 0.5

    def advance(self, steps: int) -> dict[str, Array]:
        coming = self._coming
        # The last value stays, for as long as nothing is commanded.
        self._coming = {role: each[min(steps, len(each) - 1) :] for role, each in coming.items()}
        return {role: each.take(np.arange(steps), mode="clip") for role, each in coming.items()}

"""A hoisting rope as a chain of masses, with the cage at its end."""

import numpy as np
from scipy.linalg import expm

from ...daq.units import GRAVITY
from ...rigs.hoist.rig import HoistRig

LINKS = 10
_STEEL = 8700 / 70e9  # kg/m of rope for each newton of axial stiffness
_USUAL_DAMPING = 0.08  # of critical
_RELAY = 0.002  # of the length: the change after which the chain is worked out anew


def _axial_stiffness(rig: HoistRig) -> float:
    """Return EA, in N."""
    rope = rig.rope
    return (
        rope.modulus * rope.area
        if rope.modulus and rope.area
        else (rope.stiffness or 0.0) * rope.length
    )


class Rope:
    """Links of spring and damper, stepped exactly, for they are far too stiff for small steps.

    Down is positive. The state is each link's elastic force beyond its static one, then each
    node's speed; the last node is the cage. So the length can change without a jolt.
    """

    def __init__(self, rig: HoistRig, step: float) -> None:
        self._step = step
        self._cage = rig.machine.cage_mass
        self.axial = _axial_stiffness(rig)
        self.density = rig.rope.mass_per_length or _STEEL * self.axial
        # Internal friction as a time: damper over spring. The rig file's decay rate is that of
        # the cage oscillating against the turning drum.
        drum = rig.machine.rotating_mass + rig.machine.counterweight_mass
        squared = self._slowest_oscillation(drum, rig.rope.length)
        decay = rig.rope.decay_rate
        self._lag = 2 * (_USUAL_DAMPING * squared**0.5 if decay is None else decay) / squared
        self._state = np.zeros(2 * LINKS + 3)  # then the inputs: rim speed, push on the cage, 1
        self._length = 0.0
        self._slack = False
        self.pay_out_to(rig.rope.length)

    def _slowest_oscillation(self, drum: float, length: float) -> float:
        """Return the square of the chain's lowest angular frequency, with the drum free."""
        link_mass = self.density * length / LINKS
        masses = np.full(LINKS + 1, link_mass)
        masses[[0, -1]] = drum + link_mass / 2, self._cage + link_mass / 2
        stretches = np.diff(np.eye(LINKS + 1), axis=0)
        lowest = np.linalg.eigvalsh(stretches / masses @ stretches.T)[0]
        return float(lowest * self.axial / length * LINKS)

    @property
    def cage_speed(self) -> float:
        return float(self._state[2 * LINKS - 1])

    def pay_out_to(self, length: float) -> None:
        """Set how much rope hangs from the drum."""
        if abs(length - self._length) > _RELAY * length:
            self._length = length
            self._steppers: dict[bool, np.ndarray] = {}

    def advance(self, rim_speed: float, push: float) -> tuple[float, float]:
        """Take one step. Return the rope's pull on the drum, and on the cage."""
        if self._slack not in self._steppers:
            self._steppers[self._slack] = self._stepper(self._slack)
        state = self._state
        state[-3], state[-2], state[-1] = rim_speed, push, 1.0
        moved = self._steppers[self._slack] @ state
        state[:-3] = moved[:-3]
        top, ring, elastic = moved[-3:].tolist()
        pull = 0.0 if self._slack else max(ring, 0.0)
        self._slack = elastic < 0
        return top, pull

    def _stepper(self, slack: bool) -> np.ndarray:
        """Return the matrix from state and inputs to the next state and three forces."""
        size, link_mass = 2 * LINKS + 3, self.density * self._length / LINKS
        spring = self.axial / self._length * LINKS
        unit = np.eye(size)
        rim, push, one = unit[-3:]
        speeds = unit[LINKS : 2 * LINKS]
        stretching = spring * (speeds - np.vstack([rim, speeds[:-1]]))
        forces = unit[:LINKS] + self._lag * stretching
        masses = np.append(np.full(LINKS - 1, link_mass), self._cage + link_mass / 2)
        last_static = masses[-1] * GRAVITY * one
        if slack:  # a rope cannot push
            forces[-1] = -last_static
        rates = np.zeros((size, size))
        rates[:LINKS] = stretching
        rates[LINKS : 2 * LINKS] = (np.vstack([forces[1:], push]) - forces) / masses[:, None]
        moved = expm(rates * self._step)
        top = forces[0] + (self._cage + link_mass * LINKS) * GRAVITY * one
        ring = (forces[-1] + last_static) * self._cage / masses[-1]
        moved[-3:] = np.vstack([top, ring, unit[LINKS - 1] + last_static]) @ moved
        return moved

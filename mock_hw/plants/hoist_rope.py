"""A hoist's ropes as chains of masses: head rope, conveyance and tail rope, on each side."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm

from ...daq.recording import Array
from ...daq.units import GRAVITY
from ...rigs.hoist.rig import HoistRig

LINKS = 10
_TAIL_LINKS = 6
_STEEL = 8700 / 70e9  # kg/m of rope for each newton of axial stiffness
_USUAL_DAMPING = 0.08  # of critical
_RELAY = 0.002  # of the length: the change after which the chain is worked out anew


@dataclass(frozen=True)
class Strand:
    """Ropes side by side, as one: their length at rest (m), EA (N) and mass (kg/m)."""

    length: float
    axial: float
    density: float


class Rope:
    """Links of spring and damper, stepped exactly, for they are far too stiff for small steps.

    Down is positive. The state is each link's elastic force beyond its static one, then the speed
    of the node below it. So the head rope's length can change without a jolt.
    """

    def __init__(
        self, load: float, head: Strand, tail: Strand, gravity: float, step: float
    ) -> None:
        self.load, self.head, self._tail, self._gravity, self._step = (
            load,
            head,
            tail,
            gravity,
            step,
        )
        self._count = LINKS + _TAIL_LINKS * (tail.length * tail.density > 1e-3 * load)
        self.below_ring = load + tail.length * tail.density
        self.mass = self.below_ring + head.length * head.density
        self.lag = 0.0
        """Inner friction as a time: damper over spring."""
        self._state = np.zeros(2 * self._count + 3)  # then the inputs: top's speed, push on cage, 1
        self._length = 0.0
        self._slack = False
        self.pay_out_to(head.length)

    def chain(self) -> tuple[Array, Array]:
        """Return each node's mass, the top's first, and each link's stiffness."""
        head, tail, more = self.head, self._tail, self._count - LINKS
        lengths = np.repeat([self._length / LINKS, tail.length / _TAIL_LINKS], [LINKS, more])
        links = lengths * np.repeat([head.density, tail.density], [LINKS, more])
        masses = (np.append(links, 0) + np.append(0, links)) / 2
        masses[LINKS] += self.below_ring - links[LINKS:].sum()
        return masses, np.repeat([head.axial, tail.axial], [LINKS, more]) / lengths

    @property
    def cage_speed(self) -> float:
        return float(self._state[self._count + LINKS - 1])

    @property
    def top_mass(self) -> float:
        """What moves with the rope's top: half a link, and what its damper makes of one step."""
        link = self._length / LINKS
        return self.head.density * link / 2 + self.head.axial / link * self.lag * self._step

    def pay_out_to(self, length: float) -> None:
        """Set how much rope hangs from the drum."""
        if abs(length - self._length) > _RELAY * length:
            self._length = length
            self._steppers: dict[bool, Array] = {}

    def advance(self, top_speed: float, push: float) -> tuple[float, float]:
        """Take one step. Return the rope's pull on the drum, and on the cage."""
        if self._slack not in self._steppers:
            self._steppers[self._slack] = self._stepper(self._slack)
        state = self._state
        state[-3], state[-2], state[-1] = top_speed, push, 1.0
        moved = self._steppers[self._slack] @ state
        state[:-3] = moved[:-3]
        top, ring, elastic = moved[-3:].tolist()
        pull = 0.0 if self._slack else max(ring, 0.0)
        self._slack = elastic < 0
        return top, pull

    def _stepper(self, slack: bool) -> Array:
        """Return the matrix from state and inputs to the next state and three forces."""
        count, (masses, springs), last = self._count, self.chain(), LINKS - 1
        unit = np.eye(2 * count + 3)
        top_speed, push, one = unit[-3:]
        speeds, weight = unit[count:-3], self._gravity * one
        stretching = springs[:, None] * (speeds - np.vstack([top_speed, speeds[:-1]]))
        forces = unit[:count] + self.lag * stretching
        last_static = (self.below_ring + masses[0]) * weight
        if slack:  # a rope cannot push
            forces[last] = -last_static
        rates = np.zeros_like(unit)
        rates[:count] = stretching
        rates[count:-3] = (np.vstack([forces[1:], 0 * one]) - forces) / masses[1:, None]
        ring = forces[last] + last_static - masses[0] * (weight - rates[count + last])
        rates[count + last] += push / masses[LINKS]
        moved = expm(rates * self._step)
        top = forces[0] + masses.sum() * weight
        moved[-3:] = np.vstack([top, ring, unit[last] + last_static]) @ moved
        return moved


def hang_ropes(rig: HoistRig, step: float) -> tuple[Rope, Rope | None]:
    """Return the measured side, and the other unless it is a rigid counterweight."""
    machine, rope, shaft, tail = rig.machine, rig.rope, rig.shaft, rig.tail_rope
    depth, above = shaft.depth or 0.0, rig.test.position or 0.0
    length = rope.length or (shaft.headroom or 0.0) + above
    axial = rope.count * (rope.modulus * rope.area if rope.modulus and rope.area else 0.0)
    axial = axial or rope.count * (rope.stiffness or 0.0) * length
    density = rope.count * rope.mass_per_length or _STEEL * axial
    tail_density = tail.count * tail.mass_per_length if tail else 0.0
    tail_axial = tail.count * tail.modulus * tail.area if tail and tail.modulus and tail.area else 0
    gravity = GRAVITY * math.sin(shaft.incline or math.pi / 2)

    def side(load: float, head: float, below: float) -> Rope:
        hanging = Strand(below, tail_axial or axial * tail_density / density, tail_density)
        return Rope(load, Strand(head, axial, density), hanging, gravity, step)

    near, far = side(machine.cage_mass + (rig.test.payload or 0.0), length, depth - above), None
    if machine.type != "drum":
        far = side(machine.counterweight_mass, length + depth - 2 * above, above)
    near.lag = _inner_friction(rig, near, far)
    if far:
        far.lag = near.lag
    return near, far


def _inner_friction(rig: HoistRig, near: Rope, far: Rope | None) -> float:
    """The rig file's decay rate is against the turning drum, and its ratio below a held one."""
    masses, springs = near.chain()
    if (ratio := rig.rope.damping_ratio) is not None:
        return 2 * ratio / _slowest(np.append(np.inf, masses[1:]), springs)
    beyond, more = far.chain() if far else (np.array([rig.machine.counterweight_mass]), np.empty(0))
    drum = rig.machine.rotating_mass + masses[0] + beyond[0]
    p = _slowest(
        np.concatenate([beyond[:0:-1], [drum], masses[1:]]), np.append(more[::-1], springs)
    )
    return 2 * (_USUAL_DAMPING * p if (decay := rig.rope.decay_rate) is None else decay) / p**2


def _slowest(masses: Array, springs: Array) -> float:
    """Return a chain's lowest angular frequency."""
    stretches = np.sqrt(springs)[:, None] * np.diff(np.eye(len(masses)), axis=0)
    return float(np.sqrt(np.linalg.eigvalsh(stretches / masses @ stretches.T)[0]))

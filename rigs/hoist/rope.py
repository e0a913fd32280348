"""The natural modes of what hangs on each side of the drum, below a top that is held.

A side is Morecki's one mass on a spring (equations 8 to 10), or a head rope and a tail rope that
are elastic rods. The ropes' inner friction is proportional to their stiffness, with one time
constant for all, so the modes of a side do not feed one another.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import pi, sqrt

import numpy as np
import scipy

from ...daq.errors import InputError
from ...daq.recording import Array
from .rig import HoistRig, Side

SHALLOW = 100.0  # m: the longest rope for which the one-third rule holds
_ROD_MODES = 14
_LINKS = 120  # of each rod


@dataclass(frozen=True, eq=False)
class Modes:
    """Those of one side, lowest first, each scaled to a modal mass of 1 kg."""

    mass: float
    """All that hangs there, in kg."""
    omega: Array
    """Undamped, in rad/s."""
    share: Array
    """Each mode's participation: the sum of mass times travel."""
    below_ring: Array
    """The same for the cage and its tail rope alone."""
    at_cage: Array
    """Each mode's travel there."""


@dataclass(frozen=True, eq=False)
class RopeModel:
    name: str
    measured: Modes
    other: Modes
    rotating_mass: float
    lag: float = 0.0
    """The rope's damper over its stiffness, in s."""

    @cached_property
    def angular_frequency(self) -> float:
        """p, in rad/s: the lowest undamped one with the drum turning."""
        sides = self.measured, self.other
        omega = np.concatenate([side.omega for side in sides])
        share = np.concatenate([side.share for side in sides]) / omega
        total = self.rotating_mass + self.measured.mass + self.other.mass
        return (
            float(np.linalg.eigvalsh(np.diag(omega**-2) - np.outer(share, share) / total)[-1])
            ** -0.5
        )

    @property
    def held(self) -> float:
        """The lowest undamped angular frequency of the measured side below a held drum."""
        return float(self.measured.omega[0])

    @property
    def ring_down(self) -> complex:
        """The pole of that mode: −decay + i·damped angular frequency."""
        return complex(
            -self.decay(self.held), sqrt(max(self.held**2 - self.decay(self.held) ** 2, 0))
        )

    def decay(self, omega: float) -> float:
        """Return the decay rate (1/s) of a mode."""
        return self.lag * omega**2 / 2

    def epsilon(self, decay_rate: float) -> float:
        """Return Morecki's ε (1/s) from the decay rate of the ring-down below a held drum."""
        p = self.angular_frequency
        return min(decay_rate * (p / self.held) ** 2, 0.9 * p)


def rope_model(rig: HoistRig) -> RopeModel:
    """Return the model that the rig file, its depth or its type calls for."""
    rope, sides = rig.rope, rig.sides
    plain = rig.machine.type == "drum" and not rig.tail_rope and sides[0].length <= SHALLOW
    rod = rope.model == "rod" or (rope.model == "auto" and not plain and sides[0].rope_mass >= 1e-3)
    return _model(rod, sides, rig.machine.rotating_mass, rope.decay_rate, rope.damping_ratio)


@lru_cache(maxsize=32)
def _model(
    rod: bool, sides: tuple[Side, Side], drum: float, decay_rate: float | None, ratio: float | None
) -> RopeModel:
    measured, other = (_modes(side, rod) for side in sides)
    undamped = RopeModel("rod" if rod else "two-mass", measured, other, drum)
    p = undamped.angular_frequency
    for omega in (p, undamped.held):
        if not 0.2 <= omega <= 300:
            raise InputError(
                "rope.stiffness and the masses make the cage oscillate at "
                f"{omega / (2 * pi):.3g} Hz, which no hoist does. Check their units."
            )
    if (decay_rate or 0.0) >= p:
        raise InputError(
            f"rope.decay_rate must be below {p:.3g} 1/s, or the rope could not oscillate."
        )
    return replace(
        undamped, lag=2 * ratio / undamped.held if ratio else 2 * (decay_rate or 0) / p**2
    )


@lru_cache(maxsize=32)
def _modes(side: Side, rod: bool) -> Modes:
    if not side.length:  # a rigid counterweight
        return Modes(side.mass, *np.empty((4, 0)))
    if not rod:  # a third of the rope's mass moves with the cage, and the rest with the drum
        root = np.sqrt([side.below_ring + side.rope_mass / 3])
        return Modes(
            side.mass, sqrt(side.spring_rate) / root, root, side.below_ring / root, 1 / root
        )
    # Each rod is a chain of links, with half of a link's mass at each of its ends.
    rods = [(side.rope_mass, side.spring_rate), (side.tail_mass, side.tail_rate)]
    links, springs = np.repeat(rods[: 1 + (side.tail_mass > 1e-3 * side.load)], _LINKS, axis=0).T
    links, springs, cage = links / _LINKS, springs * _LINKS, _LINKS - 1
    masses = (links + np.append(links[1:], 0)) / 2
    masses[cage] += side.mass - links.sum()
    below = np.where(np.arange(len(masses)) < cage, 0, masses)
    below[cage] -= links[cage] / 2
    squares, vectors = scipy.linalg.eigh_tridiagonal(
        (springs + np.append(springs[1:], 0)) / masses,
        -springs[1:] / np.sqrt(masses[1:] * masses[:-1]),
        select="i",
        select_range=(0, _ROD_MODES - 1),
        tol=1e-300,
    )
    shapes = vectors.T / np.sqrt(masses)
    return Modes(
        side.mass, np.sqrt(squares.clip(1e-9)), shapes @ masses, shapes @ below, shapes[:, cage]
    )

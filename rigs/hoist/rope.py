"""The hoist's natural modes: as Morecki's two masses (equations 8 to 10), or with the rope a rod.

Either model has one set of modes while the drum turns and another once it is held. The rope's
inner friction is proportional to its stiffness, so the modes do not feed one another.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import pi, sqrt

import numpy as np
import scipy

from ...daq.errors import InputError
from ...daq.recording import Array
from .rig import HoistRig

SHALLOW = 100.0  # m: the longest rope for which the one-third rule holds
_ROD_MODES = 16
_ROD_POINTS = 64  # of Gauss's rule along the rope


@dataclass(frozen=True, eq=False)
class Modes:
    """Natural modes, each scaled to a modal mass of 1 kg."""

    omega: Array
    """Undamped, in rad/s, lowest first."""
    shapes: Array
    """A row for each mode: its travel at each point, from the drum to the cage."""


@dataclass(frozen=True, eq=False)
class RopeModel:
    name: str
    turning: Modes
    """Without the motion of the whole as one body."""
    held: Modes
    hanging: Array
    """The mass (kg) of rope and cage at each point."""
    lag: float = 0.0
    """The rope's damper over its stiffness, in s."""

    @property
    def angular_frequency(self) -> float:
        """p, in rad/s: undamped, with the drum turning."""
        return float(self.turning.omega[0])

    @property
    def ring_down(self) -> complex:
        """The pole of the lowest mode below a held drum: −decay + i·damped angular frequency."""
        omega = float(self.held.omega[0])
        return complex(-self.decay(omega), sqrt(omega**2 - self.decay(omega) ** 2))

    def decay(self, omega: float) -> float:
        """Return the decay rate (1/s) of a mode."""
        return self.lag * omega**2 / 2

    def epsilon(self, decay_rate: float) -> float:
        """Return Morecki's ε (1/s) from the decay rate of the ring-down below a held drum."""
        p = self.angular_frequency
        return min(decay_rate * float(p / self.held.omega[0]) ** 2, 0.9 * p)


def rope_model(rig: HoistRig) -> RopeModel:
    """Return the model that the rig file or its depth calls for."""
    machine, rope, decay_rate = rig.machine, rig.rope, rig.rope.decay_rate or 0.0
    deep = rope.length > SHALLOW and rope.mass >= 1e-3
    reduce = _rod if rope.model == "rod" or (rope.model == "auto" and deep) else _two_masses
    drum = machine.rotating_mass + machine.counterweight_mass
    model = reduce(drum, machine.cage_mass, rope.mass, rope.spring_rate)
    p = model.angular_frequency
    for omega in (p, model.held.omega[0]):
        if not 0.2 <= omega <= 300:
            raise InputError(
                "rope.stiffness and the masses make the cage oscillate at "
                f"{omega / (2 * pi):.3g} Hz, which no hoist does. Check their units."
            )
    if decay_rate >= p:
        raise InputError(
            f"rope.decay_rate must be below {p:.3g} 1/s, or the rope could not oscillate."
        )
    return replace(model, lag=2 * decay_rate / p**2)


def wave_time(rig: HoistRig) -> float:
    """Return the time (s) in which a wave runs from the drum to the cage: L/√(EA/ρ)."""
    return sqrt(rig.rope.mass / rig.rope.spring_rate)


def _two_masses(drum: float, cage: float, rope: float, stiffness: float) -> RopeModel:
    """A third of the rope's mass moves with the cage, and the rest turns with the drum."""
    m1, m2 = drum + 2 / 3 * rope, cage + rope / 3
    masses = np.array([m1, m2])
    return RopeModel(
        "two-mass",
        turning=_modes([sqrt(stiffness * (m1 + m2) / (m1 * m2))], np.array([[-m2, m1]]), masses),
        held=_modes([sqrt(stiffness / m2)], np.array([[0.0, 1.0]]), masses),
        hanging=np.array([2 / 3 * rope, m2]),
    )


@lru_cache(maxsize=8)
def _rod(drum: float, cage: float, rope: float, stiffness: float) -> RopeModel:
    """A uniform rod between two masses. A mode is cos(xξ + θ), ξ running from drum 0 to cage 1.

    An end mass M turns the phase by arctan(xM/rope), and a held end by π/2. So the modes have
    x + θ + arctan(x cage/rope) = nπ, which for a held drum is x tan x = rope/cage.
    """
    nodes, weights = np.polynomial.legendre.leggauss(_ROD_POINTS)
    places = np.concatenate([[0], (nodes + 1) / 2, [1]])
    hanging = np.concatenate([[0], rope * weights / 2, [cage]])
    masses = hanging + drum * (places == 0)

    def modes(top: float) -> Modes:
        def phase(x: float, n: int) -> float:
            return x + np.arctan2(x * top, rope) + np.arctan2(x * cage, rope) - n * pi

        x = np.array(
            [scipy.optimize.brentq(phase, 1e-12, n * pi, (n,)) for n in range(1, _ROD_MODES + 1)]
        )
        shapes = np.cos(np.outer(x, places) + np.arctan2(x * top, rope)[:, None])
        return _modes(x * sqrt(stiffness / rope), shapes, masses)

    return RopeModel("rod", turning=modes(drum), held=modes(np.inf), hanging=hanging)


def _modes(omega: Array | list[float], shapes: Array, masses: Array) -> Modes:
    return Modes(np.asarray(omega), shapes / np.sqrt(shapes**2 @ masses)[:, None])

"""Lazarenko's integral equation for a worn-in shoe, with the kernels of a thin ring.

The two shoes stand opposite each other, so only the ring's even harmonics are loaded. Each
kernel is a sum over them, which lets the equation be solved harmonic by harmonic.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize

from ...daq.errors import InputError
from ...daq.recording import Array
from .rig import BrakeShoeRig

_NODES = 91
_N = np.arange(2, 402, 2)
_MAX_TILT = 0.3  # rad: the equation is one of small angles


@dataclass(frozen=True, eq=False)
class Contact:
    """How one shoe bears on the rim. Angles are in radians."""

    rig: BrakeShoeRig
    angles: Array
    line_load: Array
    """In N/m, at each of the angles."""

    def pressure(self, angles: Array) -> Array:
        """Return the pressure (Pa) at angles on the shoe, and its wear, which goes as that."""
        return np.interp(angles, self.angles, self.line_load) / self.rig.shoe.width

    def _harmonics(self, angles: Array) -> Array:
        """Return each harmonic of the ring's bending moment (N m), a row for each angle."""
        radius = self.rig.rim.radius
        forces = self.line_load * radius * _weights(self.angles)
        waves = np.exp(1j * np.outer(angles, _N)) * (
            np.exp(-1j * np.outer(_N, self.angles)) @ forces
        )
        return 2 * radius / np.pi * (waves.real - self.rig.friction * waves.imag / _N) / (_N**2 - 1)

    def moment(self, angles: Array) -> Array:
        """Return the rim's bending moment (N m), positive where it is flattened. From eq. 15."""
        return self._harmonics(angles).sum(axis=1)

    def deflection(self, angles: Array) -> Array:
        """Return how far (m) the rim moves inward."""
        rim = self.rig.rim
        return self._harmonics(angles) @ (rim.radius**2 / rim.bending_stiffness / (_N**2 - 1))


def _weights(angles: Array) -> Array:
    """Return the trapezoid rule's weights."""
    return np.gradient(angles) * np.where(np.isin(angles, angles[[0, -1]]), 0.5, 1.0)


def _tilts(rig: BrakeShoeRig, angles: Array) -> Array:
    """Return the matrix that takes the line load (N/m) to the rim's tilt ψ (rad). Eq. 8, 10."""
    radius = rig.rim.radius
    waves = np.exp(1j * np.outer(angles, _N))
    normal = ((waves / (_N * (_N**2 - 1))) @ waves.conj().T).imag
    tangential = ((waves / (_N**2 * (_N**2 - 1))) @ waves.conj().T).real
    scale = -2 * radius**2 / (np.pi * rig.rim.bending_stiffness)
    return scale * (normal + rig.friction * tangential) * radius * _weights(angles)


def solve(rig: BrakeShoeRig, *, rigid: bool = False) -> Contact:
    """Return the line load that obeys eq. 11 and adds up to the normal force."""
    shoe, radius, force = rig.shoe, rig.rim.radius, rig.test.normal_force
    angles = np.linspace(shoe.arc_start, shoe.arc_end, _NODES)
    lengths, tilts = radius * _weights(angles), _tilts(rig, angles) * (not rigid)
    coupling = (np.cos(angles) - radius / shoe.pivot_distance)[:, None] * tilts

    def load(p0: float) -> Array:
        return np.linalg.solve(np.eye(_NODES) - p0 * coupling, p0 * np.sin(angles))

    on_rigid = force / float(lengths @ np.sin(angles))
    if np.abs(tilts @ (on_rigid * np.sin(angles))).max() > _MAX_TILT:
        raise InputError(
            "rim.bending_stiffness is too low for test.normal_force: the rim would collapse. "
            "Check both, and rim.radius."
        )
    try:
        p0 = optimize.brentq(lambda p: lengths @ load(p) - force, 0.3 * on_rigid, 3 * on_rigid)
    except ValueError as error:
        raise InputError(
            "no pressure carries test.normal_force on this rim. Check shoe.pivot_distance, "
            "rim.radius and rim.bending_stiffness."
        ) from error
    return Contact(rig, angles, load(float(p0)))  # pyright: ignore[reportArgumentType]


def braking_torque(rig: BrakeShoeRig) -> float:
    """Return the torque (N m) of both shoes."""
    return 2 * abs(rig.friction) * rig.test.normal_force * rig.rim.radius

"""The reduced-mass model of "Динамический анализ движения поршня гидропривода ножничного
подъемника". The platform moves N times as far as the piston."""

from dataclasses import dataclass
from math import pi

import numpy as np

from ...analysis.trace import Trace
from ...daq.recording import Array
from ...daq.units import GRAVITY
from .rig import ScissorRig


@dataclass(frozen=True)
class Trapezoid:
    """The platform's speed through a lift. Times are in s, and the top speed in m/s."""

    start: float
    up: float
    steady: float
    down: float
    top: float

    @property
    def corners(self) -> Array:
        return self.start + np.cumsum([0, self.up, self.steady, self.down])

    @property
    def duration(self) -> float:
        return self.up + self.steady + self.down

    @property
    def height(self) -> float:
        return self.top * (self.steady + (self.up + self.down) / 2)

    def _sum(self, time: Array, power: int) -> Array:
        """Add up what each corner's change of acceleration gives, integrated `power` times."""
        changes = self.top * np.array([1 / self.up, -1 / self.up, -1 / self.down, 1 / self.down])
        since = time[:, None] - self.corners
        return np.where(since > 0, since**power, 0) @ changes / max(power, 1)

    def acceleration(self, time: Array) -> Array:
        return self._sum(time, 0)

    def speed(self, time: Array) -> Array:
        return self._sum(time, 1)

    def travel(self, time: Array) -> Array:
        return self._sum(time, 2)


def planned_lift(rig: ScissorRig) -> Trapezoid:
    """Return the lift that the rig file describes, from time 0. Eq. 7 and 8."""
    test = rig.test
    ramp = test.ramp_share * test.duration
    return Trapezoid(
        0.0, ramp, test.duration - 2 * ramp, ramp, test.height / (test.duration - ramp)
    )


def reduced_mass(rig: ScissorRig) -> float:
    """Return the mass (kg) on the piston that has the whole lift's kinetic energy. Eq. 2."""
    lift, n = rig.lift, rig.lift.sections
    carried = lift.platform_mass + rig.test.load_mass
    return lift.piston_mass + lift.section_mass * n * (4 * n**2 - 1) / 12 + n**2 * carried


def static_force(rig: ScissorRig) -> float:
    """Return the piston's force (N) in a steady lift. Eq. 4, with friction and back pressure."""
    lift, cylinder, n = rig.lift, rig.cylinder, rig.lift.sections
    carried = lift.platform_mass + rig.test.load_mass
    weights = GRAVITY * (n * carried + lift.section_mass * n**2 / 2)
    ring = (cylinder.area or 0.0) - pi * cylinder.rod**2 / 4
    return weights + cylinder.friction + cylinder.back_pressure * ring


def piston_force(rig: ScissorRig, acceleration: Array | float) -> Array:
    """Return the piston's force (N) at the platform's `acceleration` (m/s²). Eq. 3."""
    return static_force(rig) + reduced_mass(rig) * np.asarray(acceleration) / rig.lift.sections


def predict_traces(rig: ScissorRig) -> dict[str, Trace]:
    """Return the planned lift by role, as perfect sensors would record it."""
    lift = planned_lift(rig)
    time = np.linspace(0, lift.duration, 2001)
    force = piston_force(rig, lift.acceleration(time))
    values = {"piston_force": force, "speed": lift.speed(time), "travel": lift.travel(time)}
    if area := rig.cylinder.area:
        values["pressure"] = force / area
    return {role: Trace(0.0, 2000 / lift.duration, each) for role, each in values.items()}

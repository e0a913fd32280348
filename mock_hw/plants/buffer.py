"""A virtual drop tower: a car that falls between guides on to a buffer. Down is positive."""

import math

import numpy as np

from ...daq.recording import Array
from ...daq.units import GRAVITY
from ...rigs.buffer.rig import BufferRig, Oil, Polyurethane, Spring
from .staged import StagedPlant, tare_load

_ROLES = ("buffer_force", "travel", "speed", "acceleration")
_PARTS = 3  # of a time step
_AFTER = 2.5  # s from the contact on
_GUIDES = 0.006  # their friction, of the car's weight
_END_STOP = 400.0  # rad/s of the car on the buffer's end


class _Elastic:
    """A block or a spring. Its inner friction turns with the motion, within a short way."""

    def __init__(self, buffer: Polyurethane | Spring, weight: float, batch: float) -> None:
        block = isinstance(buffer, Polyurethane)
        self._force, self._at, self._power = (
            (buffer.force, buffer.at, buffer.exponent) if block else (buffer.stiffness, 1.0, 1.0)
        )
        self._force *= batch
        self._loss, self._viscosity = (0.4, 0.03) if block else (0.04, 0.01)  # share; s/m
        self.seated = self._at * (weight / self._force) ** (1 / self._power)
        self._unloaded = 0.0
        """From 0 on the curve of loading to 1 on that of unloading."""

    def push(self, place: float, speed: float, step: float) -> float:
        if place <= 0:
            self._unloaded = 0.0
            return 0.0
        turned = -math.expm1(-abs(speed) * step / (0.15 * self.seated))
        self._unloaded += ((speed < 0) - self._unloaded) * turned
        loading = self._force * (place / self._at) ** self._power
        return loading * max(1 - self._loss * self._unloaded + self._viscosity * speed, 0)


class _Hydraulic:
    """A piston that covers round holes one by one, on oil that gives, with a return spring."""

    def __init__(self, buffer: Oil, batch: float) -> None:
        self._stroke = self.seated = buffer.stroke
        self._holes = buffer.stroke * (np.arange(1, buffer.holes + 1) / buffer.holes) ** 2
        weight = buffer.design_mass * GRAVITY
        # With all holes open, a fall through the stroke's own height meets twice the weight.
        self._flow = math.sqrt(2 * GRAVITY * buffer.stroke / (2 * weight * batch))
        self._return = 0.015 * weight
        self._oil = 2 * weight / (0.006 * buffer.stroke)  # N/m, with the cylinder's wall
        self._to_go = np.linspace(0, buffer.stroke, 2001)
        across = np.clip((self._to_go[:, None] - self._holes) / (0.02 * buffer.stroke), -0.5, 0.5)
        uncovered = 0.5 + (np.arcsin(2 * across) + 2 * across * np.sqrt(1 - 4 * across**2)) / np.pi
        self._open = uncovered.mean(axis=1) + 0.012  # and the clearance round the piston
        self._force = 0.0

    def push(self, place: float, speed: float, step: float) -> float:
        if place <= 0:
            return 0.0
        leak = self._flow * float(np.interp(self._stroke - place, self._to_go, self._open))
        # Backward Euler on F' = k (v − leak √F), which is a quadratic in √F.
        b, squeezed = self._oil * step * leak, max(self._force + self._oil * step * speed, 0)
        self._force = ((math.sqrt(b * b + 4 * squeezed) - b) / 2) ** 2
        return self._force + self._return * (1 + place / self._stroke)


class BufferPlant(StagedPlant):
    """Travel is counted from the point of contact, and the accelerometer reads 0 at rest."""

    step = 0.0005
    event = "drop"

    def __init__(self, rig: BufferRig, random: np.random.Generator) -> None:
        self._rig = rig
        batch = float(random.normal(1, 0.01))
        self._buffer = (
            _Hydraulic(rig.buffer, batch)
            if isinstance(rig.buffer, Oil)
            else _Elastic(rig.buffer, rig.weight, batch)
        )
        self._height = rig.test.impact_speed**2 / (2 * GRAVITY)
        seated = min(self._buffer.seated, rig.buffer.stroke or math.inf)
        poses = {
            "clear": (0.0, -0.02, 0.0, 0.0),
            "rest": (tare_load(rig, "buffer_force", rig.weight), seated, 0.0, 0.0),
            "raise": (0.0, -self._height, 0.0, 0.0),
        }
        super().__init__(_ROLES, poses)

    def simulate(self) -> dict[str, Array]:
        mass, end = self._rig.car.mass, self._rig.buffer.stroke or math.inf
        step, place, speed, rows = self.step / _PARTS, -self._height, 0.0, []
        for _ in range(round((self._rig.test.impact_speed / GRAVITY + _AFTER) / step)):
            force = self._buffer.push(place, speed, step)
            if place > end:
                ahead = place - end
                force += max(mass * _END_STOP * ahead * (_END_STOP + speed / (ahead + 5e-4)), 0)
            gain = GRAVITY * (1 - _GUIDES * math.tanh(speed / 0.02)) - force / mass
            rows.append((force, place, speed + gain * step / 2, gain))
            speed += gain * step
            place += speed * step
        return dict(zip(_ROLES, np.array(rows[::_PARTS]).T, strict=True))

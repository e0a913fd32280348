"""A virtual scissor lift: links that turn, on a column of oil that gives, fed by a leaky pump."""

import math

import numpy as np

from ...daq.recording import Array
from ...daq.units import GRAVITY
from ...rigs.scissor.rig import ScissorRig
from .staged import StagedPlant, tare_load

_ROLES = ("piston_force", "pressure", "travel", "speed")
_BULK_MODULUS = 0.9e9  # Pa, with hoses and a little air
_USUAL_PRESSURE = 100e5  # Pa: picks a bore where the rig file has none
_DEAD_LENGTH = 0.3  # of the stroke: the oil in pipes and under the lowered piston
_LEAK = 0.015  # of the pump's flow
_DAMPING = 0.15  # of critical
_SEALS = 0.012  # their friction when sliding, of the piston's force
_BREAKAWAY = 0.008  # and this much more near rest
_ANGLES = (math.radians(12), math.radians(60))  # of the links, lowered and raised


class ScissorPlant(StagedPlant):
    """The piston lifts the first section's top, and each section above repeats its rise."""

    step = 0.002
    event = "lift"

    def __init__(self, rig: ScissorRig, random: np.random.Generator) -> None:
        self._rig, lift = rig, rig.lift
        self._seals = _SEALS * random.uniform(0.7, 1.3)
        # Each body's mass, and how far it rises for a metre of the piston.
        bodies = [(lift.piston_mass, 1.0), (lift.platform_mass + rig.test.load_mass, lift.sections)]
        bodies += [(lift.section_mass, below + 0.5) for below in range(lift.sections)]
        self._weight = GRAVITY * sum(mass * rise for mass, rise in bodies)
        self._inertia = sum(mass * rise**2 for mass, rise in bodies)
        self._area = rig.cylinder.area or self._weight / _USUAL_PRESSURE
        pin = tare_load(rig, "piston_force", self._weight)
        poses = {
            "prop": (0.0, 0.0, 0.0, 0.0),
            "proof": (pin, tare_load(rig, "pressure", 0.0), 0.0, 0.0),
            "load": (self._weight, self._weight / self._area, 0.0, 0.0),
        }
        super().__init__(_ROLES, poses)

    def _turning(self, share: float) -> float:
        """Return the mass (kg) on the piston of the links' turning and sliding sideways."""
        low, high = (math.sin(angle) for angle in _ANGLES)
        sine = min(low + (high - low) * share, 0.95)
        lift = self._rig.lift
        return lift.sections * lift.section_mass * (1 / 12 + sine**2 / 4) / (1 - sine**2)

    def simulate(self) -> dict[str, Array]:
        test, cylinder, sections = self._rig.test, self._rig.cylinder, self._rig.lift.sections
        stroke, ramp = test.height / sections, test.ramp_share * test.duration
        time = np.arange(0, 1.1 * test.duration + 1, self.step)
        valve = np.clip(np.minimum(time, test.duration - time) / ramp, 0, 1)
        fed = valve * stroke / (valve.sum() * self.step) * (1 - _LEAK)
        resisting = cylinder.friction + cylinder.back_pressure * (
            self._area - math.pi * cylinder.rod**2 / 4
        )
        creep, place, speed, oil, rows = 0.02 * fed.max(), 0.0, 0.0, self._weight, []
        for supply in fed.tolist():
            spring = _BULK_MODULUS * self._area / (place + _DEAD_LENGTH * stroke)
            mass = self._inertia + self._turning(place / stroke)
            dashpot = 2 * _DAMPING * math.sqrt(spring * mass)
            rub = resisting + oil * (self._seals + _BREAKAWAY * math.exp(-abs(speed) / creep / 5))
            # The new speed is solved for, since a short column of oil is very stiff.
            yielding, drag = dashpot + spring * self.step, rub / math.hypot(speed, creep)
            speed = (mass * speed + self.step * (oil + yielding * supply - self._weight)) / (
                mass + self.step * (yielding + drag)
            )
            oil += spring * (supply - speed) * self.step
            place += speed * self.step
            force = oil + dashpot * (supply - speed)
            rows.append((force, force / self._area, sections * place, sections * speed))
        return dict(zip(_ROLES, np.array(rows).T, strict=True))

"""A virtual cableway: a sagging haul rope of many masses, between a winch and a carriage."""

import math

import numpy as np

from ...daq.recording import Array
from ...daq.units import GRAVITY
from ...rigs.cableway.rig import CablewayRig
from .staged import StagedPlant, tare_load

_PIECES = 10
_LIGHTEST = 2e-4  # of the load's mass: a lighter rope would need endless time steps
_RETARDATION = 0.0015  # s: the rope's inner friction, as a time constant
_LATCH = 0.03  # s in which the latch's spring stops the rising load
_CARRIAGE = 0.04  # of the load's mass
_ROLLING = 0.02  # of the weight on the wheels
_DIP = 4.0  # m of travel in which the track climbs out of the dip that the load makes


class CablewayPlant(StagedPlant):
    """Points are complex numbers, seen from a frame that moves with the rope during the lift.

    In that frame the winch stands still, and the rope's other end is drawn away from it once
    the load has latched, until the carriage has caught up.
    """

    step = 0.0005
    event = "latch"

    def __init__(self, rig: CablewayRig, random: np.random.Generator) -> None:
        self._rig = rig
        self._rolling = _ROLLING * random.uniform(0.8, 1.2)
        hanging = tare_load(rig, "rope_force", rig.test.load_mass * GRAVITY)
        poses = {"slacken": [0.0], "hang": [hanging], "lift": [rig.test.rope_force]}
        super().__init__(["rope_force"], poses)

    def _hanging_rope(self) -> tuple[np.ndarray, float, float]:
        """Return the points from carriage to winch, and each piece's rest length and mass."""
        rope, test = self._rig.rope, self._rig.test
        length = rope.span / math.cos(rope.slope)
        rest = length / (1 + test.rope_force / rope.axial_stiffness) / _PIECES
        mass = max(rope.weight_per_length / GRAVITY * rest, _LIGHTEST * test.load_mass / _PIECES)
        # The rope leaves the carriage below the chord, by as much as carries half its weight.
        sag = mass * GRAVITY * (_PIECES - 1) / 2 * math.cos(rope.slope) / test.rope_force
        pulls = test.rope_force * np.exp(1j * (rope.slope - math.asin(sag)))
        pulls = pulls + 1j * mass * GRAVITY * np.arange(_PIECES)
        pieces = rest * pulls * (1 / np.abs(pulls) + 1 / rope.axial_stiffness)
        return np.append(0, np.cumsum(pieces)), rest, mass

    def simulate(self) -> dict[str, Array]:
        rope, test = self._rig.rope, self._rig.test
        points, rest, mass = self._hanging_rope()
        chord, speeds = points[-1] / abs(points[-1]), np.zeros_like(points)
        rate = rope.axial_stiffness / rest
        fastest = 2 * math.sqrt(rate / mass)
        damping = min(_RETARDATION, 1 / fastest) * rate
        parts = math.ceil(1.2 * self.step * fastest)
        step, moving = self.step / parts, test.load_mass * (1 + _CARRIAGE)
        travel = speed = 0.0
        forces = []
        lasting = 0.5 + 3 * test.speed * test.load_mass / test.rope_force
        for time in np.arange(0, lasting, step).tolist():
            pieces = points[1:] - points[:-1]
            lengths = np.abs(pieces)
            along = pieces / lengths
            stretching = ((speeds[1:] - speeds[:-1]) * along.conj()).real
            tensions = np.maximum(rate * (lengths - rest) + damping * stretching, 0)
            pulls = tensions * along
            speeds[1:-1] += step * ((pulls[1:] - pulls[:-1]) / mass - 1j * GRAVITY)
            forces.append(float(tensions[0]))
            latched = (1 - math.cos(math.pi * min(time / _LATCH, 1))) / 2
            grade = abs(math.sin(rope.slope)) * math.tanh(travel / _DIP) + self._rolling
            speed += step * latched * (forces[-1] / moving - grade * GRAVITY)
            travel += step * speed
            speeds[0] = (speed - latched * test.speed) * chord
            points += step * speeds
        return {"rope_force": np.array(forces[::parts])}

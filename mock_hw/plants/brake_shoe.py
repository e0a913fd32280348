"""A virtual brake: two pivoted shoes, whose linings give and have been worn in on their rim."""

import numpy as np

from ...daq.recording import Array
from ...rigs.brake_shoe.rig import MAX_GAUGES, BrakeShoeRig
from .brake_shoe_rim import ANGLES, NODES, influences
from .staged import StagedPlant, tare_load

_GIVE = 6e-4  # of the radius: the lining's compression under its mean pressure
_WEAR = 8e-4  # of the radius, in each step of wearing in
_WEAR_STEPS = 25
_UNEVENNESS = 0.015  # of the lining's hardness
_RISE, _HOLD = 1.5, 2.5  # s
_FAMILIES = ("pressure", "moment", "deflection")
_ROLES = ("torque", *(f"{each}_{n}" for each in _FAMILIES for n in range(1, MAX_GAUGES + 1)))


class BrakeShoePlant(StagedPlant):
    """Each node of the rim under the shoe bears a force. The other shoe mirrors it."""

    step = 0.002
    event = "apply"

    def __init__(self, rig: BrakeShoeRig, random: np.random.Generator) -> None:
        self._rig, shoe, pitch = rig, rig.shoe, 2 * np.pi / NODES
        covered = np.minimum(ANGLES + pitch / 2, shoe.arc_end) - np.maximum(
            ANGLES - pitch / 2, shoe.arc_start
        )
        self._nodes = np.flatnonzero(covered > 0.01 * pitch)
        self._shares = covered[self._nodes] / covered[self._nodes].sum()
        self._drag = rig.friction * float(random.normal(0.98, 0.015))
        self._softness = random.normal(1, _UNEVENNESS, len(self._nodes))
        self._rim = influences(self._drag)
        self._give = rig.rim.radius**2 / rig.rim.bending_stiffness
        released = [0.0] * len(_ROLES)
        super().__init__(_ROLES, {"release": released, "jack": self._jacked()})

    def _both(self, influence: Array, nodes: np.ndarray) -> Array:
        """Return the influence of forces at some nodes, together with those opposite them."""
        return influence[:, nodes] + influence[:, (nodes + NODES // 2) % NODES]

    def _gauges(self, torque: float, fields: dict[str, tuple[Array, Array]]) -> list[float]:
        """Return each role's value, from each family's angles and values round the rim."""
        values = {"torque": torque}
        for role, angle in self._rig.gauges.angles.items():
            if field := fields.get(family := role.partition("_")[0]):
                period = None if family == "pressure" else 2 * np.pi
                values[role] = float(np.interp(angle, *field, period=period))
        return [values.get(role, 0.0) for role in _ROLES]

    def _jacked(self) -> list[float]:
        gauges = self._rig.gauges
        squeezed = self._both(influences(0.0).moment, np.array([0]))[:, 0]
        moments = squeezed * (gauges.tare_force or 0.0) * self._rig.rim.radius
        jacked = self._gauges(0.0, {"moment": (ANGLES + gauges.tare_angle, moments)})
        return [tare_load(self._rig, *each) for each in zip(_ROLES, jacked, strict=True)]

    def _press(
        self, force: float, gaps: Array, reach: Array, wearing: float
    ) -> tuple[Array, float]:
        """Return the nodes' forces and the shoe's swing. Lengths are in radii."""
        nodes, full = self._nodes, self._rig.test.normal_force
        yielding = self._give * self._both(self._rim.inward, nodes)[nodes]
        yielding += np.diag((_GIVE + wearing) * self._softness / (self._shares * full))
        touching = np.ones(len(nodes), dtype=bool)
        while True:
            both = np.column_stack([reach, gaps])[touching]
            swung, parted = np.linalg.solve(yielding[np.ix_(touching, touching)], both).T
            swing = (force + parted.sum()) / swung.sum()
            forces = np.zeros(len(nodes))
            forces[touching] = swing * swung - parted
            if forces.min() >= 0:
                return forces, swing
            touching[forces.argmin()] = False

    def _reach(self, forces: Array) -> Array:
        """Return how far the lining comes toward the bent rim as the shoe swings a radian."""
        tilt = self._give * self._both(self._rim.tilt, self._nodes)[self._nodes] @ forces
        places = np.exp(1j * ANGLES[self._nodes])
        motion = 1j * (places - self._rig.shoe.pivot_distance / self._rig.rim.radius)
        return (motion * np.conj(-places * np.exp(1j * tilt))).real

    def _worn_in(self) -> tuple[Array, Array]:
        """Return the gap at each node after long braking, and the lining's reach."""
        full = self._rig.test.normal_force
        gaps = forces = np.zeros(len(self._nodes))
        for _ in range(_WEAR_STEPS):
            reach = self._reach(forces)
            forces, swing = self._press(full, gaps, reach, _WEAR)
            gaps = gaps + _WEAR * self._softness * forces / (self._shares * full) - swing * reach
        return gaps, self._reach(forces)

    def simulate(self) -> dict[str, Array]:
        rig, nodes, (gaps, reach) = self._rig, self._nodes, self._worn_in()
        radius, shoe = rig.rim.radius, rig.shoe
        areas = self._shares * radius * (shoe.arc_end - shoe.arc_start) * shoe.width
        levels, rows = np.linspace(0, 1, 21), [[0.0] * len(_ROLES)]
        for level in levels[1:]:
            forces, _ = self._press(level * rig.test.normal_force, gaps, reach, 0.0)
            inward = radius * self._give * self._both(self._rim.inward, nodes) @ forces
            fields = {
                "pressure": (ANGLES[nodes], forces / areas),
                "moment": (ANGLES, radius * self._both(self._rim.moment, nodes) @ forces),
                "deflection": (ANGLES, inward),
            }
            rows.append(self._gauges(2 * abs(self._drag) * radius * float(forces.sum()), fields))
        time = np.arange(0, _RISE + _HOLD, self.step)
        applied = np.sin(np.pi / 2 * np.minimum(time / _RISE, 1)) ** 2
        columns = zip(_ROLES, np.transpose(rows), strict=True)
        return {role: np.interp(applied, levels, column) for role, column in columns}

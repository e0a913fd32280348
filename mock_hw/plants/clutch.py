"""A virtual tyre clutch: rubber that relaxes and rubs, and shoes whose grip falls with pressure."""

import math

import numpy as np

from ...daq.recording import Array
from ...rigs.clutch.rig import ClutchRig
from .staged import StagedPlant, tare_load

_ROLES = ("torque", "pressure")
_RAMP, _HOLD, _RINGING = 4.0, 1.5, 1.5  # s
_FILLING = 0.15  # s: the tyre's time constant
_SOFTENING = 0.08  # the grip falls by this share from no pressure to the test's
_RUN_OUT = 0.015  # of the torque, once in each turn of the drum
_TURN = 0.7  # s
_RELAXING = 0.16  # share of the rubber's stiffness that relaxes
_RUBBING = 0.01  # of the slip torque: the cords' dry friction


class ClutchPlant(StagedPlant):
    step = 0.0005
    event = "slip"

    def __init__(self, rig: ClutchRig, random: np.random.Generator) -> None:
        self._rig = rig
        self._grip = rig.clutch.friction * float(random.normal(1, 0.015))
        lever = [tare_load(rig, role, 0.0) for role in _ROLES]
        super().__init__(_ROLES, {"vent": (0.0, 0.0), "lever": lever, "turn": (0.0, 0.0)})

    def simulate(self) -> dict[str, Array]:
        clutch, top = self._rig.clutch, self._rig.test.pressure
        time = np.arange(0, _RAMP + _HOLD, self.step)

        def filled(since: Array) -> Array:
            since = np.maximum(since, 0)
            return (since + _FILLING * np.expm1(-since / _FILLING)) / _RAMP

        air = top * (filled(time) - filled(time - _RAMP))
        # The shoes are not all at one distance, and so come to the drum one after another.
        gaps = clutch.contact_pressure * np.linspace(0.7, 1.3, 12)
        radius = clutch.diameter / 2
        shoe = 2 * math.pi * radius / len(gaps) * clutch.width
        pressing = shoe * np.maximum(air[:, None] - gaps, 0).sum(axis=1)
        grip = self._grip * (1 + _SOFTENING * (0.5 - air / top))
        slipping = radius * pressing * grip * (1 + _RUN_OUT * np.sin(2 * np.pi * time / _TURN))
        ringing = self._freed(float(slipping[-1]))
        return {
            "torque": np.append(slipping, ringing),
            "pressure": np.append(air, np.full(len(ringing), air[-1])),
        }

    def _freed(self, wound: float) -> Array:
        """Return the torque after both shafts are let go. The stated stiffness is the mean one."""
        shafts, stated = self._rig.shafts, self._rig.clutch.stiffness
        lasting, relaxing = stated * (1 - _RELAXING / 2), stated * _RELAXING
        quickest = math.sqrt(stated / min(shafts.driving_inertia, shafts.driven_inertia))
        parts = min(math.ceil(8 * quickest * self.step), 50)
        step = min(self.step / parts, 0.5 / quickest)
        twist, extra, driving, driven, torques = wound / lasting, 0.0, 0.0, 0.0, []
        rubbing = 0.0
        for _ in range(round(max(_RINGING, min(100 / quickest, 30)) / self.step) * parts):
            torque = lasting * twist + extra + rubbing
            driving -= step * torque / shafts.driving_inertia
            driven += step * torque / shafts.driven_inertia
            turned = step * (driving - driven)
            twist += turned
            extra += relaxing * turned - step * quickest * extra
            limit = _RUBBING * wound
            rubbing = min(max(rubbing + 0.3 * stated * turned, -limit), limit)
            torques.append(torque)
        return np.array(torques[::parts])

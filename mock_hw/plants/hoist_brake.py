"""A hoist's safety brake: the force in its lever, moment by moment."""

from ...rigs.hoist.rig import Brake, RampBrake, WeightBrake

_VALVE = 0.012  # s from the trip until the oil starts to flow
_RELEASE = 0.6  # s for the cylinder to lift the brake off
_VISCOUS = 0.04  # share of the throttle's drag that is linear in speed
_SUBSTEPS = 4


class VirtualBrake:
    """`share` is the lever's force over its static one."""

    def __init__(self, brake: Brake, step: float) -> None:
        self._brake = brake
        self._step = step
        self._since_trip: float | None = None
        self._travel = self._speed = 0.0
        self._throttled = True
        self.share = 0.0

    @property
    def applied(self) -> bool:
        return self._since_trip is not None

    @property
    def closing_time(self) -> float:
        """Roughly how long (s) the brake takes to come on."""
        brake = self._brake
        if isinstance(brake, RampBrake):
            return brake.dead_time + brake.rise_time / 2
        return (brake.idle_stroke + brake.stroke) / brake.terminal_speed

    def apply(self) -> None:
        if not self.applied:
            self._since_trip, self._travel, self._speed, self._throttled = 0.0, 0.0, 0.0, True

    def release(self) -> None:
        self._since_trip = None

    def advance(self) -> None:
        """Take one step."""
        if self._since_trip is None:
            self.share = max(self.share - self._step / _RELEASE, 0.0)
            return
        self._since_trip += self._step
        if isinstance(self._brake, RampBrake):
            wanted = (self._since_trip - self._brake.dead_time) / self._brake.rise_time
            # The pads and the oil give a little, which rounds the ramp's corners.
            self.share += (min(max(wanted, 0.0), 1.0) - self.share) * min(self._step / 0.004, 1)
        elif self._since_trip > _VALVE:
            self._fall(self._brake)

    def _fall(self, brake: WeightBrake) -> None:
        step, pull = self._step / _SUBSTEPS, brake.weight / brake.moving_mass
        for _ in range(_SUBSTEPS):
            self.share = max(self._travel - brake.idle_stroke, 0.0) / brake.stroke
            drag = brake.damping if self.share else 0.0
            if self._throttled:
                flow = (1 - _VISCOUS) * self._speed / brake.terminal_speed + _VISCOUS
                drag += pull * flow / brake.terminal_speed
            # Drag is taken at the new speed, which stays stable however tight the throttle.
            self._speed = (self._speed + step * pull * (1 - self.share)) / (1 + step * drag)
            self._travel += step * self._speed
            self._throttled &= self._speed > 0

"""A virtual hoist, with a driver who seats, lifts, runs and trips it. Down is positive."""

import math

import numpy as np

from ...daq.errors import InputError
from ...daq.recording import Array
from ...daq.units import GRAVITY
from ...rigs.hoist.rig import HoistRig
from .base import Plant
from .hoist_brake import virtual_brake
from .hoist_rope import Rope

_ROLES = ("rope_force", "brake_force", "speed", "trip", "cage_acceleration")
_KEPS_DEPTH = 0.1  # m below the cage at the start
_LIFT = 0.5  # m
_CREEP = 3.0  # s for a short move
_START_UP = 0.8  # m/s²
_MOTOR_DECAY = 0.015  # s: the torque does not vanish at once
_KEPS_RATE = 60.0  # rad/s of the cage on the keps
_WORKING_STRAIN = 0.0014  # of the rope, for which its ring is made
_GUIDES = 0.004  # of the cage's weight
_GUIDE_SPEED = 1.0  # m/s
_BEARINGS = 0.001  # of the rotating mass's weight
_LOW_SPEED_GRIP = 0.06  # the lining's friction rises by this share toward rest
_FADE = 0.01  # and falls by this share for each 10 m of braking


class HoistPlant(Plant):
    """The virtual shaft has no end: until the trip, the rope keeps one length."""

    step = 0.001

    def __init__(self, rig: HoistRig, random: np.random.Generator) -> None:
        self._rig = rig
        self._rope = Rope(rig, self.step)
        self._brake = virtual_brake(rig.brake, self.step)
        self._grip = float(random.normal(1 - _LOW_SPEED_GRIP / 2, 0.01))
        self._direction = 1 if rig.test.direction == "lowering" else -1
        machine = rig.machine
        self._inertia = machine.rotating_mass + machine.counterweight_mass
        self._counterweight = machine.counterweight_mass * GRAVITY
        self._rim = self._speed = self._cage = self._motor = self._braked = 0.0
        self._hanging = machine.cage_mass + self._rope.density * rig.rope.length
        self._drum_pull = self._hanging * GRAVITY
        self._keps: float | None = None
        self._plan: list[float] = []
        """The rim speeds that the driver will follow, last first."""
        self._brake_when_done = False
        self._tripped_at: float | None = None

    @property
    def rated_loads(self) -> dict[str, float]:
        return {"rope_force": _WORKING_STRAIN * self._rope.axial}

    def command(self, action: str) -> None:
        if action == "seat":
            self._keps = self._cage + _KEPS_DEPTH if self._keps is None else self._keps
            stretch = (
                self._rig.machine.cage_mass * GRAVITY * self._rig.rope.length / self._rope.axial
            )
            self._drive(self._move(self._keps + 1.1 * stretch + 0.05 - self._rim))
        elif action == "lift":
            self._drive(self._move((self._keps or self._rim) - _LIFT - self._rim), then_brake=True)
        elif action == "run":
            self._keps = None
            change = self._direction * self._rig.test.speed - self._speed
            self._drive(self._speed + change * self._easing(self._run_up()))
            self._rope.pay_out_to(self._length_at_trip())
        elif action == "trip":
            self._plan = []
            self._brake.apply()
            self._tripped_at, self._braked = self._rim, 0.0
        else:
            raise InputError(f"the virtual hoist cannot {action!r}.")

    def duration(self, action: str) -> float:
        rig = self._rig
        swinging = (rig.machine.cage_mass + self._hanging) / 2
        period = 2 * math.pi * math.sqrt(swinging * rig.rope.length / self._rope.axial)
        settling = min(max(4 / max(rig.rope.decay_rate or 1.0, 1e-3), 5 * period), 30.0)
        if action == "trip":
            return self._brake.full_time + rig.test.speed / self._retardation() + settling + 2
        moving = self._run_up() if action == "run" else _CREEP + self._brake.full_time + 2
        return 1 + moving + settling

    def _run_up(self) -> float:
        return max(self._rig.test.speed / _START_UP, _CREEP)

    def _retardation(self) -> float:
        """Return the driver's rule of thumb for the deceleration."""
        load = self._direction * (self._hanging * GRAVITY - self._counterweight)
        return max((self._rig.brake.static_force - load) / (self._inertia + self._hanging), 0.2)

    def _length_at_trip(self) -> float:
        """Return where the driver trips, so as to stop at about the rig file's length."""
        speed, length = self._rig.test.speed, self._rig.rope.length
        travel = speed * self._brake.closing_time + speed**2 / (2 * self._retardation())
        return max(length - self._direction * travel, length / 4)

    def _easing(self, seconds: float) -> Array:
        """Return a smooth rise from 0 to 1."""
        return (1 - np.cos(np.linspace(0, np.pi, round(seconds / self.step)))) / 2

    def _move(self, distance: float) -> Array:
        """Return speeds that cover a distance from rest to rest."""
        half = self._easing(_CREEP / 2)
        return np.concatenate([half, half[::-1], [0.0]]) * 2 * distance / _CREEP

    def _drive(self, speeds: Array, then_brake: bool = False) -> None:
        waiting = [self._speed] * round(0.8 / self.step)  # for the brake to come off
        self._plan = [*waiting, *speeds.tolist()][::-1]
        self._brake.release()
        self._brake_when_done, self._tripped_at = then_brake, None

    def advance(self, steps: int) -> dict[str, Array]:
        rows = np.array([self._one_step() for _ in range(steps)]).reshape(-1, 5)
        return dict(zip(_ROLES, rows.T, strict=True))

    def _one_step(self) -> tuple[float, ...]:
        self._brake.advance()
        before = self._speed
        if self._tripped_at is None:
            self._follow_plan()
        else:
            self._coast()
            run_on = self._rim - self._tripped_at
            self._rope.pay_out_to(max(self._length_at_trip() + run_on, 1.0))
        mean_speed = (before + self._speed) / 2
        self._rim += mean_speed * self.step
        self._drum_pull, ring = self._rope.advance(mean_speed, push := self._push_on_cage())
        self._cage += self._rope.cage_speed * self.step
        felt = (ring - push) / self._rig.machine.cage_mass  # upward, with gravity
        lever = self._brake.share * self._rig.brake.static_force
        return ring, lever, self._speed, float(self._brake.applied), felt

    def _follow_plan(self) -> None:
        if self._plan:
            self._speed = self._plan.pop()
        elif self._brake_when_done:
            self._brake.apply()
        self._motor = self._counterweight - self._drum_pull

    def _coast(self) -> None:
        """Let the drum turn freely, but for the brake, which may hold it or let it slip."""
        self._motor *= 1 - self.step / _MOTOR_DECAY
        free = (
            self._speed
            + self.step * (self._drum_pull - self._counterweight + self._motor) / self._inertia
        )
        grip = self._grip + _LOW_SPEED_GRIP * math.exp(-abs(self._speed) / 2)
        grip *= 1 - _FADE * min(self._braked / 10, 10)
        friction = grip * self._brake.share * self._rig.brake.static_force
        friction += _BEARINGS * self._rig.machine.rotating_mass * GRAVITY
        self._speed = math.copysign(max(abs(free) - self.step * friction / self._inertia, 0), free)
        self._braked += self._brake.share * abs(self._speed) * self.step

    def _push_on_cage(self) -> float:
        speed, mass = self._rope.cage_speed, self._rig.machine.cage_mass
        # The guides' friction fades out at the small speeds of a swing, as rollers' does.
        push = -_GUIDES * mass * GRAVITY * math.tanh(speed / _GUIDE_SPEED)
        if self._keps is not None and self._cage > self._keps:
            push -= max(mass * _KEPS_RATE * (_KEPS_RATE * (self._cage - self._keps) + speed), 0)
        return push

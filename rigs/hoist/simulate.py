"""A whole safety stop by the theory, as the traces that perfect sensors would record.

Up is positive. At the trip the motor lets go of the unbalance, so the drum is pushed by
sF + unbalance, with s = +1 lowering and −1 raising. That moves the whole as one body, and
drives each of the rope's modes.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import pi

import numpy as np

from ...analysis.events import crossing
from ...analysis.figures import Estimate
from ...analysis.trace import Trace
from ...daq.recording import Array
from .events import slowing_from
from .oscillator import forced_acceleration, free_response
from .rig import HoistRig
from .rope import RopeModel, rope_model
from .stop import Events, Stop
from .wording import notice

MAX_STOP = 120.0  # s
_MIN_REST = 2.0  # s that are simulated after the standstill
_HARMLESS_SLIP = 0.05  # m/s: less than this hardly changes the ring-down
_LEAD = 1.0  # s of steady running before the trip

BrakeLaw = Callable[[Array], Array]
"""The braking force (N) at rising times (s) since the trip."""


@dataclass(frozen=True, kw_only=True)
class Simulation(Stop):
    """A stop whose times run from the trip, with what only the model knows of it."""

    model: RopeModel
    peak_at_drum: Estimate
    """The highest force (N) in the rope's upper end, which also carries the rope itself."""
    slip: float
    """About the speed (m/s) that the stopped drum would gain where the brake cannot hold it."""
    slack: bool


def simulate(
    rig: HoistRig, law: BrakeLaw | None = None, *, cycles: float = 8, rate: float = 2000.0
) -> Simulation:
    """Return the rig's stop, with `rate` samples a second and so many `cycles` of the ring-down.

    `law` stands in for the rig's brake.
    """
    model, law, speed = rope_model(rig), law or rig.brake.force, rig.test.speed
    applied = min(rig.brake.applied, MAX_STOP)
    ringing = max(cycles * max(2 * pi / model.held.omega[0], 0.5), _MIN_REST)
    rim, modal, push = _until_at_rest(rig, model, speed, law, applied, rate)
    stops = bool(rim[-1] <= 0)
    count = len(rim) - 1
    rest = _times(max(ringing, applied + 2 - count / rate) if stops else 0, rate)
    held = _ring_down(model, modal, push[-1], rest, rate)

    def inertia(masses: Array) -> Array:
        """Return the force that accelerates these masses, one at each of the model's points."""
        turning = masses.sum() * push / rig.total_mass + model.turning.shapes @ masses @ modal
        return np.concatenate([turning[:count], model.held.shapes @ masses @ held])

    cage = np.append(np.zeros(len(model.hanging) - 1), rig.machine.cage_mass)
    gauge, at_drum = rig.cage_weight + inertia(cage), rig.hanging_weight + inertia(model.hanging)
    force = law(np.arange(len(gauge)) / rate)
    unheld = np.abs(rig.unbalance + rig.hanging_weight - at_drum[count:]) - force[count:]
    slip = _speed_gained(unheld / (rig.total_mass - model.hanging.sum()), rate)
    slack = bool(gauge.min() < 0)
    flags = [notice("snatch_left_out")] * slack or [notice("slip_left_out")] * (
        slip > _HARMLESS_SLIP
    )
    standstill = (count - rim[count] / (rim[count] - rim[count - 1])) / rate if stops else None
    onset = rig.brake.onset if rig.brake.onset < len(gauge) / rate - 0.1 else None
    signals = {
        "rope_force": (rig.cage_weight, gauge),
        "brake_force": (0.0, force),
        "cage_acceleration": (0.0, (gauge - rig.cage_weight) / rig.machine.cage_mass),
        "speed": (speed, np.pad(rim[:count], (0, len(rest)))),
    }
    return Simulation(
        traces={
            role: Trace(-_LEAD, rate, np.append(np.full(round(_LEAD * rate), before), after), role)
            for role, (before, after) in signals.items()
        },
        static=rig.references.static_loads,
        events=Events(
            trip=0.0,
            brake_onset=onset,
            standstill=standstill,
            ring_down=standstill and standstill + 2 / rate,
        ),
        model=model,
        peak_at_drum=Estimate(float(at_drum.max()), tuple(flags)),
        slip=slip,
        slack=slack,
    )


def like(simulated: Simulation, recorded: Stop) -> Simulation:
    """Return the simulated stop timed as the recorded one is, so that their figures are alike."""
    events, traces, theirs = simulated.events, dict(simulated.traces), recorded.traces
    if "speed" in theirs and not recorded.sensed("speed"):  # the cage's, which lags the rim's
        gained = traces["cage_acceleration"].integral().values
        top, at_rest = (
            traces["speed"].values[0],
            gained[traces["speed"].index(events.standstill or np.inf)],
        )
        traces["speed"] = traces["speed"].with_values(top - np.sign(at_rest) * gained)
        events = replace(events, standstill=crossing(traces["speed"], 0.0, rising=False))
    if recorded.events.trip is None and events.brake_onset is not None:
        by_brake = "brake_force" in theirs or "speed" not in theirs or recorded.events.placed
        origin = events.brake_onset if by_brake else slowing_from(traces["speed"])
        events = replace(events, origin=min(origin, events.standstill or np.inf))
    return replace(simulated, events=events, traces=traces)


def _times(seconds: float, rate: float) -> Array:
    return np.arange(round(seconds * rate)) / rate


def _until_at_rest(
    rig: HoistRig, model: RopeModel, speed: float, law: BrakeLaw, applied: float, rate: float
) -> tuple[Array, Array, Array]:
    """Return what `_turn` does, up to the first sample at rest or the longest stop."""
    unbalance = rig.unbalance if rig.test.direction == "lowering" else -rig.unbalance
    momentum = speed * rig.total_mass + max(-unbalance, 0) * applied
    guess = 1 + applied + 1.3 * momentum / max(rig.brake.static_force + unbalance, 1e-9)
    while True:
        rim, modal, push = _turn(rig, model, speed, law(_times(min(guess, MAX_STOP), rate)), rate)
        if rim.min() <= 0:
            past = int(np.argmax(rim <= 0)) + 1
            return rim[:past], modal[:, :past], push[:past]
        if guess >= MAX_STOP:
            return rim, modal, push
        guess *= 3


def _turn(
    rig: HoistRig, model: RopeModel, speed: float, force: Array, rate: float
) -> tuple[Array, Array, Array]:
    """Return the rim's speed along its travel, each mode's acceleration, and the drum's push."""
    sign = 1 if rig.test.direction == "lowering" else -1
    push = sign * force + rig.unbalance
    push[0] /= 2  # the mean of before and after, which puts the step at the trip itself
    at_drum = model.turning.shapes[:, 0]
    modal = np.array(
        [
            forced_acceleration(omega, model.decay(omega), lever * push, 1 / rate)
            for omega, lever in zip(model.turning.omega, at_drum, strict=True)
        ]
    )
    rim = push / rig.total_mass + at_drum @ modal
    gained = (np.cumsum(rim) - rim / 2) / rate
    gained[0] = 0.0
    return speed - sign * gained, modal, push


def _ring_down(model: RopeModel, modal: Array, push: float, time: Array, rate: float) -> Array:
    """Return the held modes' accelerations, from the turning ones' until the drum stops."""
    turning, held = model.turning, model.held
    speeds = (modal.sum(axis=1) - modal[:, -1] / 2) / rate
    sizes = (turning.shapes[:, 0] * push - modal[:, -1]) / turning.omega**2 - model.lag * speeds
    # The rope's shape and speed, seen from the drum, are shared out among the held modes.
    handover = (held.shapes * model.hanging) @ (turning.shapes - turning.shapes[:, :1]).T
    rows = []
    for omega, size, speed in zip(held.omega, handover @ sizes, handover @ speeds, strict=True):
        acceleration = -(omega**2) * (size + model.lag * speed)
        jerk = -(omega**2) * (speed + model.lag * acceleration)
        rows.append(free_response(omega, model.decay(omega), acceleration, jerk, time))
    return np.array(rows)


def _speed_gained(acceleration: Array, rate: float) -> float:
    """Return the highest speed of a body that this acceleration drives, but never backwards."""
    gained = np.cumsum(np.concatenate([[0], acceleration])) / rate
    return float((gained - np.minimum.accumulate(gained)).max())

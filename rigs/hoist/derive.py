"""From the sensors' assessed traces to a stop: each quantity from whichever sensor can give it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...analysis.filters import MAINS_MEAN, cleaned, moving_mean
from ...analysis.inertial import integrate_from_rest
from ...analysis.quality import with_jumps
from ...analysis.trace import Trace
from ...daq.errors import InputError
from ...daq.units import GRAVITY
from .stop import Stop
from .wording import notice

_MAX_SPEED = 50.0  # m/s: more than twice that of any hoist
_SPEED_STEP = 0.1  # m/s: a speed that is counted or converted in steps moves by less


def derive(assessed: Mapping[str, Trace], static: Mapping[str, float]) -> Stop:
    """Return the stop that ends a run. `static` holds the forces at rest that are stated."""
    traces = {role: each if role == "trip" else cleaned(each) for role, each in assessed.items()}
    drift = 0.0
    if speed := traces.get("speed"):
        speed = _forward(speed)
        traces["speed"] = with_jumps(speed, max(0.04 * speed.values.max(), _SPEED_STEP))
    if rope := traces.get("rope_force"):
        # The ring is an accelerometer, with the cage for its mass.
        weight = max(abs(float(np.median(rope.values))), 1e-9)
        # The snatch of a slack rope is a true leap upward.
        rope = traces["rope_force"] = with_jumps(rope, 0.15 * weight, may_rise=True)
        motion = integrate_from_rest(acceleration := _scaled(rope, GRAVITY / weight))
        traces["cage_acceleration"] = acceleration.with_values(acceleration.values - motion.level)
        traces["cage_speed"], drift = motion.speed, motion.drift
    return Stop(traces=traces, static=static, drift=drift)


def _scaled(trace: Trace, factor: float) -> Trace:
    return replace(trace, values=factor * trace.values, noise=abs(factor) * trace.noise)


def _forward(speed: Trace) -> Trace:
    """Return a tachogenerator's speed as positive along the travel, and zero at rest."""
    slow = moving_mean(speed, MAINS_MEAN).values
    running = float(slow[np.abs(slow).argmax()])
    if abs(running) > _MAX_SPEED:
        raise InputError(notice("too_fast", speed=abs(running)))
    # Its amplifier has an offset, which shows once the drum has stood a while.
    resting = slow[np.abs(slow) < 0.05 * abs(running)]
    offset = float(np.median(resting)) if len(resting) > 0.8 * speed.rate else 0.0
    return speed.with_values((speed.values - offset) * np.sign(running))

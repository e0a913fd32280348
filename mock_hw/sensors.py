"""Virtual sensors: a plant's true values as the imperfect signals that reach a device."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..calibration.scales import shaft_travel
from ..calibration.sensors import References, Sensor, Tacho
from ..daq.errors import InputError
from ..daq.recording import Array

Transducer = Callable[[Array, Array], Array]
"""Takes rising times (s) and the true values then. Gives mV/V for a bridge, and else volts."""


@dataclass(frozen=True)
class Faults:
    """How imperfect the sensors are. Each is a share of the channel's span."""

    noise: float = 0.004
    hum: float = 0.006
    mains: float = 50.0
    """In Hz."""
    drift: float = 2e-5
    """In each second."""
    ripple: float = 0.012
    """Of a tachogenerator's own reading."""


_COMMUTATOR_BARS = 12
_BOUNCE = (0.0012, 0.0025)  # s after it closes, between which the contact is open again


def transducer(
    role: str, sensor: Sensor, references: References, faults: Faults, random: np.random.Generator
) -> Transducer:
    """Return a sensor whose gain, sign and offset are drawn by chance."""
    if isinstance(sensor, Tacho):
        ideal, span = _tacho(role, sensor, references, faults, random)
    elif sensor.signal == "bridge":
        ideal, span = _bridge(references.static_loads[role], random)
    else:
        ideal, span = _contact(), 1.0
    drift, phase = random.normal(0, faults.drift), random.uniform(0, 2 * np.pi)
    mains = 2 * np.pi * faults.mains * random.normal(1, 0.001)

    def read(time: Array, true: Array) -> Array:
        hum = np.sin(mains * time + phase) + 0.2 * np.sin(3 * mains * time)
        noise = random.normal(0, faults.noise, len(time))
        return ideal(time, true) + span * (noise + faults.hum * hum + drift * time)

    return read


def _bridge(static_load: float, random: np.random.Generator) -> tuple[Transducer, float]:
    span = random.uniform(0.5, 1.2)
    gain, offset = random.choice([-1, 1]) * span / static_load, random.uniform(-0.4, 0.4)
    return (lambda _, force: offset + gain * force), span


def _tacho(
    role: str, tacho: Tacho, references: References, faults: Faults, random: np.random.Generator
) -> tuple[Transducer, float]:
    if tacho.sensitivity is None:
        raise InputError(f"channels.{role}.sensitivity is missing, and the mock needs it.")
    travel, volts = shaft_travel(role, tacho, references), tacho.sensitivity * tacho.gain
    span = volts / travel * 2.0  # the amplifier is set for speeds of a few m/s
    offset = random.normal(0, 0.002 * span)
    angle, last = 0.0, None

    def read(time: Array, speed: Array) -> Array:
        nonlocal angle, last
        turning = speed / travel
        angles = angle + np.cumsum(
            turning * np.diff(time, prepend=time[0] if last is None else last)
        )
        angle, last = angles[-1], time[-1]
        return offset + volts * turning * (1 + faults.ripple * np.sin(_COMMUTATOR_BARS * angles))

    return read, span


def _contact() -> Transducer:
    closed_at, was_closed = -np.inf, False

    def read(time: Array, state: Array) -> Array:
        nonlocal closed_at, was_closed
        closed = state > 0.5
        closing = closed & ~np.append(was_closed, closed[:-1])
        since = time - np.maximum.accumulate(np.where(closing, time, closed_at))
        closed_at, was_closed = time[-1] - since[-1], bool(closed[-1])
        return 5.0 * (closed & ~((since > _BOUNCE[0]) & (since < _BOUNCE[1])))

    return read

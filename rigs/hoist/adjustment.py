"""How each kind of brake is made to rise faster or slower, and which keys that changes."""

from math import sqrt

import numpy as np

from ...analysis.figures import Figure
from .brake import brake_force, dead_time, spring_flight, terminal_speed, time_to_full_force
from .rig import Brake, SpringBrake, WeightBrake

FORCE = Figure("static_force", "Brake force", "N", "kN")
RISE = Figure("rise_time", "Rise time", "s", "s")
TERMINAL_SPEED = Figure("terminal_speed", "Terminal speed", "m/s", "m/s")
ORIFICE = Figure("orifice_area", "Orifice area", "m²", "mm²")
_KEYS = (
    FORCE,
    RISE,
    TERMINAL_SPEED,
    ORIFICE,
    Figure("throttle", "Throttle", "kg/m", "N s²/m²"),
    Figure("first_force", "First stage's force", "N", "kN"),
)


def adjusted(brake: Brake, pace: float, force: float) -> Brake:
    """Return the brake with this static force (N), and set to rise in roughly `pace` seconds.

    The force is changed at the levers, which leaves the drive's own motion as it is.
    """
    changes: dict[str, float] = {"static_force": force}
    if isinstance(brake, WeightBrake):
        speed = 2 * brake.stroke / pace
        if brake.orifice_area and brake.piston_area:
            opening = brake.orifice_area * speed / terminal_speed(brake)
            changes["orifice_area"] = min(opening, brake.piston_area / 2)
        else:
            changes["terminal_speed"] = min(speed, 100.0)
    elif isinstance(brake, SpringBrake):
        stroke, push = take_up(brake), _push_at_contact(brake)
        changes |= {"stroke": stroke, "throttle": max(push * (pace / stroke) ** 2, 1.0)}
    else:
        changes["rise_time"] = pace
        if brake.drive == "two-stage":
            changes["first_force"] = force * brake.first_force / brake.static_force
    # Rounded, so that what is tried is exactly what a user would type.
    return brake.model_copy(update={key: float(f"{value:.4g}") for key, value in changes.items()})


def present_pace(brake: Brake) -> float | None:
    """Return the pace that leaves the brake as it is. A free spring has none."""
    if isinstance(brake, WeightBrake):
        return 2 * brake.stroke / terminal_speed(brake)
    if isinstance(brake, SpringBrake):
        return brake.throttle and take_up(brake) * sqrt(brake.throttle / _push_at_contact(brake))
    return brake.rise_time


def take_up(brake: SpringBrake) -> float:
    """Return the stroke (m), or for a free spring without one, a guess at it."""
    return brake.stroke or min(brake.idle_stroke, (brake.compression - brake.idle_stroke) / 4)


def _push_at_contact(brake: SpringBrake) -> float:
    return brake.spring_stiffness * (brake.compression - brake.idle_stroke)


def rise_time(brake: Brake) -> float:
    """Return the time (s) of a straight rise from nothing to the full force, or first stage.

    For a weight brake it is that of the straight line through its 10 % and 90 % points.
    """
    if isinstance(brake, WeightBrake):
        start = dead_time(brake)
        natural = sqrt(brake.stroke * brake.moving_mass / brake.weight)
        lag = natural + brake.damping * natural**2
        time = np.linspace(start, time_to_full_force(brake) + 4 * lag, 2000)
        reached = np.maximum.accumulate(brake_force(brake, time)) / brake.static_force
        low, high = np.interp([0.1, 0.9], reached, time)
        return float(high - low) / 0.8
    if isinstance(brake, SpringBrake):
        return take_up(brake) / spring_flight(brake)[1] if brake.throttle else 0.0
    return brake.rise_time


def settings(brake: Brake) -> tuple[tuple[Figure, float], ...]:
    """Return the rig file's keys that `adjusted` sets, with their values."""
    return tuple((key, value) for key in _KEYS if (value := getattr(brake, key.name, None)))

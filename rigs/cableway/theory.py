"""Drozdovsky's parabola: the winch runs on while the rope's force sets the latched load moving."""

from math import cos, sqrt

import numpy as np

from ...analysis.trace import Trace
from ...daq.notices import Notice
from ...daq.units import GRAVITY
from .rig import CablewayRig
from .wording import notice

_LONGEST_TRANSIT = 0.3  # of the time to the peak
_MAX_RISE = 0.3  # of the force before latching


def stiffness(rig: CablewayRig) -> float:
    """Return the force (N) for a metre of rope hauled in, through its stretch and its sag.

    Drozdovsky, eq. 2: P_k / (b P_k + a).
    """
    rope, force = rig.rope, rig.test.rope_force
    a = rope.weight_per_length**2 * rope.span**3 * cos(rope.slope) / (12 * force**2)
    b = rope.span / (rope.axial_stiffness * cos(rope.slope))
    return force / (b * force + a)


def peak_time(rig: CablewayRig, speed: float) -> float:
    """Return the time (s) until the load is as fast as the winch's `speed` (m/s). Eq. 6."""
    return speed * rig.test.load_mass / rig.test.rope_force


def increment(rig: CablewayRig, speed: float) -> float:
    """Return how far (N) the force rises at a winch `speed` (m/s). Eq. 5."""
    return stiffness(rig) * speed * peak_time(rig, speed) / 2


def highest_speed(rig: CablewayRig, allowed_force: float) -> float:
    """Return the winch speed (m/s) at which the peak is `allowed_force` (N)."""
    return sqrt((allowed_force - rig.test.rope_force) / increment(rig, 1.0))


def parabola(rig: CablewayRig) -> Trace:
    """Return the rope's force, from a little before the load latches until it is back at P_k."""
    test = rig.test
    top = peak_time(rig, test.speed)
    time = np.maximum(np.linspace(-top, 2 * top, 301), 0)
    hauled_in = test.speed * time - test.rope_force * time**2 / (2 * test.load_mass)
    return Trace(-top, 100 / top, test.rope_force + stiffness(rig) * hauled_in)


def impedance(rig: CablewayRig) -> float:
    """Return the force (N) of the wave that stopping the rope's end sends off, for each m/s."""
    return sqrt(rig.rope.axial_stiffness * rig.rope.weight_per_length / GRAVITY)


def transit_time(rig: CablewayRig) -> float:
    """Return the time (s) that such a wave takes from the carriage to the winch."""
    return rig.rope.span / cos(rig.rope.slope) * impedance(rig) / rig.rope.axial_stiffness


def limits_of_the_theory(rig: CablewayRig, speed: float) -> tuple[Notice, ...]:
    """Return a warning for each of the parabola's assumptions that fails at a winch speed."""
    warnings, rise = [], increment(rig, speed)
    transit, peak = transit_time(rig), peak_time(rig, speed)
    if transit > _LONGEST_TRANSIT * peak:
        wave = impedance(rig) * speed
        warnings.append(notice("rope_waves", transit=transit, peak=peak, wave=wave, rise=rise))
    if rise > _MAX_RISE * rig.test.rope_force:
        warnings.append(notice("large_rise", share=rise / rig.test.rope_force))
    return tuple(warnings)

"""The textbook model of a tyre clutch: Coulomb friction, and two inertias on a spring."""

from math import pi, sqrt

import numpy as np

from ...daq.recording import Array
from .rig import Clutch, ClutchRig, Shafts


def swept_moment(clutch: Clutch) -> float:
    """Return the drum's area times its radius (m³)."""
    return pi * clutch.diameter * clutch.width * clutch.diameter / 2


def slip_torque(clutch: Clutch, pressure: Array | float) -> Array:
    """Return the torque (N m) at which the clutch slips, at air pressures (Pa)."""
    pressing = np.maximum(pressure - clutch.contact_pressure, 0)
    return clutch.friction * pressing * swept_moment(clutch)


def planned_torque(rig: ClutchRig) -> float:
    """Return the slip torque (N m) at the test's pressure."""
    return float(slip_torque(rig.clutch, rig.test.pressure))


def reduced_inertia(shafts: Shafts) -> float:
    """Return the one inertia (kg m²) that oscillates on the tyre as the two shafts do."""
    return 1 / (1 / shafts.driving_inertia + 1 / shafts.driven_inertia)


def frequency(rig: ClutchRig) -> float:
    """Return the undamped frequency (Hz) at which the free shafts oscillate."""
    return sqrt(rig.clutch.stiffness / reduced_inertia(rig.shafts)) / (2 * pi)

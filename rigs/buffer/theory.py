"""A car on a buffer, after lecture 17 ("Буфера") of a course on lifts that follows EN 81-1."""

import numpy as np
from scipy import optimize, special

from ...analysis.trace import Trace
from ...daq.recording import Array
from ...daq.units import GRAVITY
from .drop import Drop
from .rig import BufferRig, Oil

_POINTS = 2001
LAST_SHARE = 0.01
"""Of an oil buffer's stroke. Where the force has no bound, the theory ends so far from the end."""


def speed_squared(x: Array | float, c: float, n: float, mass: float, impact: float) -> Array:
    """Return v² (m²/s²) at compressions `x` (m) of a buffer with force c·xⁿ. Eq. 9.4."""
    x = np.asarray(x)
    return impact**2 + 2 * GRAVITY * x - 2 * c * x ** (n + 1) / ((n + 1) * mass)


def free_stroke(c: float, n: float, mass: float, impact: float) -> float:
    """Return the compression (m) that stops a `mass` (kg) hitting at `impact` (m/s). Eq. 9.7."""
    near = far = (mass * GRAVITY / c) ** (1 / n)
    while speed_squared(far, c, n, mass, impact) > 0:
        far *= 2
    root = optimize.brentq(lambda x: float(speed_squared(x, c, n, mass, impact)), near, far)
    return float(root)  # pyright: ignore[reportArgumentType]


def oil_force(to_go: Array | float, buffer: Oil, mass: float, impact: float) -> Array:
    """Return an oil buffer's force (N) with the share `to_go` of its stroke still to go.

    Eq. 9.48, in a form that also holds at C₂ = 0. `mass` in kg, `impact` in m/s.
    """
    initial = buffer.design_mass * impact**2 / buffer.stroke
    c1 = 2 * buffer.design_mass
    c2, log = c1 / mass - 1, np.log(to_go)
    return initial * np.exp(c2 * log) - c1 * GRAVITY * log * special.exprel(c2 * log)


def oil_bottoms_out(buffer: Oil, mass: float) -> bool:
    """Tell whether the force grows without bound, as it does from twice the design mass up."""
    return mass >= 2 * buffer.design_mass


def predict_drop(rig: BufferRig, impact: float, mass: float | None = None) -> Drop:
    """Return the compression from contact at time 0, at a speed `impact` (m/s)."""
    buffer, mass = rig.buffer, mass or rig.car.mass
    # Places are spaced so that the speed falls evenly between the last of them.
    left = np.linspace(1, 0, _POINTS) ** 2
    if isinstance(buffer, Oil):
        bottoms = oil_bottoms_out(buffer, mass)
        left = LAST_SHARE + (1 - LAST_SHARE) * left if bottoms else np.maximum(left, 1e-12)
        travel, force = buffer.stroke * (1 - left), oil_force(left, buffer, mass, impact)
        speed = impact * np.sqrt(left * force / force[0])  # eq. 9.42
    else:
        c, n = buffer.law
        needed = free_stroke(c, n, mass, impact)
        bottoms = needed > (buffer.stroke or np.inf)
        travel = min(needed, buffer.stroke or np.inf) * (1 - left)
        force = c * travel**n
        speed = np.sqrt(np.maximum(speed_squared(travel, c, n, mass, impact), 0))
    time = np.append(0, np.cumsum(2 * np.diff(travel) / (speed[1:] + speed[:-1])))
    even = np.linspace(0, time[-1], _POINTS)

    def trace(values: Array) -> Trace:
        return Trace(0.0, (_POINTS - 1) / even[-1], np.interp(even, time, values))

    return Drop(
        travel=trace(travel),
        speed=trace(speed),
        deceleration=trace(force / mass - GRAVITY),
        force=trace(force),
        standstill=float(even[-1]),
        bottoming_speed=float(speed[-1]) if bottoms else 0.0,
    )

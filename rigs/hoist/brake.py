"""The brake's force against the time since the trip. Equation numbers are Morecki's."""

from math import expm1, log1p, sqrt

import numpy as np
from scipy.integrate import solve_ivp

from ...daq.recording import Array
from .rig import Brake, RampBrake, WeightBrake


def fall_time(acceleration: float, terminal_speed: float, idle_stroke: float) -> float:
    """Return the time (s) in which a throttled weight falls its idle stroke.

    Equation 4, t = (k/g') arcosh exp(g'x/k²), with the exponential taken out of the logarithm so
    that it cannot overflow. Arguments in m/s², m/s and m.
    """
    depth = acceleration * idle_stroke / terminal_speed**2
    return terminal_speed / acceleration * (depth + log1p(sqrt(-expm1(-2 * depth))))


def dead_time(brake: Brake) -> float:
    """Return the time (s) from the trip until the shoes touch."""
    if isinstance(brake, RampBrake):
        return brake.dead_time
    return fall_time(brake.weight / brake.moving_mass, brake.terminal_speed, brake.idle_stroke)


def brake_force(brake: Brake, time: Array) -> Array:
    """Return the braking force (N) at the drum's rim, at rising times (s) since the trip."""
    touching = np.maximum(time - dead_time(brake), 0)
    if isinstance(brake, RampBrake):
        share = np.minimum(touching / brake.rise_time, 1)
    elif brake.law == "parabolic":  # equation 6
        share = 1 - np.maximum(1 - brake.terminal_speed * touching / (2 * brake.stroke), 0) ** 2
    else:
        share = np.maximum(_deflection(brake, touching), 0) / brake.stroke
    return brake.static_force * share


def _deflection(brake: WeightBrake, touching: Array) -> Array:
    """Return the weight's fall (m) against the linkage, by equations 5 and 7."""
    fall, terminal = brake.weight / brake.moving_mass, brake.terminal_speed

    def motion(_: float, state: Array, throttled: bool) -> tuple[float, float]:
        x, v = state
        drag = (v / terminal) ** 2 if throttled else 0.0
        return v, fall * (1 - drag - x / brake.stroke) - brake.damping * v

    def turns(_: float, state: Array, throttled: bool) -> float:
        return state[1]

    turns.terminal = True  # pyright: ignore[reportFunctionMemberAccess]
    end = float(touching[-1])
    if end == 0:
        return touching
    contact_speed = terminal * np.tanh(fall * dead_time(brake) / terminal)  # equation 3
    solver = {"method": "LSODA", "dense_output": True, "rtol": 1e-8, "atol": 1e-9 * brake.stroke}
    rise = solve_ivp(motion, (0, end), (0, contact_speed), args=(True,), events=turns, **solver)
    turn = rise.t[-1]
    x = rise.sol(np.minimum(touching, turn))[0]
    if turn < end:  # once the weight has turned, the oil no longer acts on it
        swing = solve_ivp(motion, (turn, end), rise.y[:, -1], args=(False,), **solver)
        x[touching > turn] = swing.sol(touching[touching > turn])[0]
    return x

"""The brake's force against the time since the trip. Equation numbers are Morecki's."""

from collections.abc import Callable
from functools import lru_cache
from math import acos, expm1, log1p, sqrt, tanh

import numpy as np
from scipy.integrate import quad, solve_ivp
from scipy.interpolate import CubicHermiteSpline

from ...daq.errors import InputError
from ...daq.recording import Array
from .oscillator import free_swing
from .rig import Brake, RampBrake, SpringBrake, TwoStageBrake, WeightBrake

_LONGEST_RISE = 400.0  # s: beyond the end of any predicted stop


def terminal_speed(brake: WeightBrake) -> float:
    """Return k (m/s), as stated or from the throttle: k² = weight · 2μ²ω²/(ρA³)."""
    if brake.piston_area is None or brake.orifice_area is None:
        return brake.terminal_speed or 0.0
    opening = brake.discharge_coefficient * brake.orifice_area
    return sqrt(brake.weight * 2 * opening**2 / (brake.oil_density * brake.piston_area**3))


def fall_time(acceleration: float, terminal_speed: float, idle_stroke: float) -> float:
    """Return the time (s) in which a throttled weight falls its idle stroke.

    Equation 4, t = (k/g') arcosh exp(g'x/k²), with the exponential taken out of the logarithm so
    that it cannot overflow. Arguments in m/s², m/s and m.
    """
    depth = acceleration * idle_stroke / terminal_speed**2
    return terminal_speed / acceleration * (depth + log1p(sqrt(-expm1(-2 * depth))))


def fall_distance(acceleration: float, terminal_speed: float, time: float) -> float:
    """Return how far (m) a throttled weight falls in a time: equation 2, (k²/g') ln cosh(g't/k)."""
    u = acceleration * time / terminal_speed
    return terminal_speed**2 / acceleration * (u + log1p(expm1(-2 * u) / 2))


def spring_flight(brake: SpringBrake) -> tuple[float, float]:
    """Return the time (s) in which the springs cover the idle stroke, and their speed (m/s) then.

    Free, these are equations 13 and 14. Throttled, equation 16 is linear in v² over the travel,
    which leaves one integral for the time.
    """
    mass, stiffness, start = brake.moving_mass, brake.spring_stiffness, brake.compression
    if (drag := brake.throttle) is None:
        p, contact = sqrt(stiffness / mass), start - brake.idle_stroke
        return acos(contact / start) / p, p * sqrt(start**2 - contact**2)
    reach = mass / (2 * drag)

    def speed(travel: float) -> float:
        gained = -expm1(-travel / reach)
        return sqrt(stiffness / drag * max(start * gained + (reach * gained - travel), 1e-30))

    # Over the root of the travel, the integrand stays finite at the start.
    time = quad(lambda u: 2 * u / speed(u * u), 0, sqrt(brake.idle_stroke), full_output=True)[0]
    return time, speed(brake.idle_stroke)


def dead_time(brake: Brake) -> float:
    """Return the time (s) from the trip until the shoes touch."""
    if isinstance(brake, RampBrake | TwoStageBrake):
        return brake.dead_time
    if isinstance(brake, SpringBrake):
        return (brake.delay or 0.0) + spring_flight(brake)[0]
    fall = brake.weight / brake.moving_mass
    return (brake.delay or 0.0) + fall_time(fall, terminal_speed(brake), brake.idle_stroke)


def time_to_full_force(brake: Brake) -> float:
    """Return about how long (s) after the trip the force has stopped rising."""
    if isinstance(brake, WeightBrake):
        rise = 2 * brake.stroke / terminal_speed(brake)
    elif isinstance(brake, SpringBrake):
        rise = (brake.stroke or 0.0) / spring_flight(brake)[1]
    elif isinstance(brake, TwoStageBrake):
        rise = max(brake.rise_time, brake.second_time + brake.second_rise_time - brake.dead_time)
    else:
        rise = brake.rise_time
    return dead_time(brake) + rise


def brake_force(brake: Brake, time: Array) -> Array:
    """Return the braking force (N) at the drum's rim, at rising times (s) since the trip."""
    touching = np.maximum(time - dead_time(brake), 0)
    if isinstance(brake, WeightBrake):
        return brake.static_force * _weight_share(brake, touching)
    if isinstance(brake, SpringBrake):
        return brake.static_force * _spring_share(brake, touching)
    first = np.minimum(touching / brake.rise_time, 1)
    if isinstance(brake, RampBrake):
        return brake.static_force * first
    second = np.clip((time - brake.second_time) / brake.second_rise_time, 0, 1)
    return brake.first_force * first + (brake.static_force - brake.first_force) * second


def _spring_share(brake: SpringBrake, touching: Array) -> Array:
    if brake.throttle and brake.stroke:  # equation 21
        return np.minimum(touching * spring_flight(brake)[1] / brake.stroke, 1)
    settling = brake.spring_stiffness / (brake.damper or 1.0)
    return (touching > 0) * (1 + 0.1 * np.exp(-settling * touching))  # equation 15


def _weight_share(brake: WeightBrake, touching: Array) -> Array:
    terminal = terminal_speed(brake)
    if brake.law == "parabolic":  # equation 6
        return 1 - np.maximum(1 - terminal * touching / (2 * brake.stroke), 0) ** 2
    fall = brake.weight / brake.moving_mass
    contact_speed = terminal * tanh(fall * fall_time(fall, terminal, brake.idle_stroke) / terminal)
    turn, rise = _pressing(fall, terminal, contact_speed, brake.stroke, brake.damping)
    first, turned = touching.searchsorted([0, turn], "right")
    share = np.zeros(len(touching))
    if turned > first:
        share[first:turned] = rise(touching[first:turned])
    # Equation 7: once the weight has turned, the oil no longer acts on it.
    crest, since = float(rise(turn)), touching[turned:] - turn
    swing = free_swing(sqrt(fall / brake.stroke), brake.damping / 2, crest - 1, 0, since)
    share[turned:] = 1 + swing
    return np.maximum(share, 0)


@lru_cache(maxsize=64)
def _pressing(
    fall: float, terminal: float, contact_speed: float, stroke: float, damping: float
) -> tuple[float, Callable[[Array | float], Array]]:
    """Solve equation 5. Return when the weight turns, and x/x₂ until then."""
    calls = iter(range(50_000))

    def motion(_: float, state: Array) -> tuple[float, float]:
        if next(calls, None) is None:
            raise InputError(
                "the brake's weight, moving_mass, stroke and terminal_speed are too far out of "
                "proportion to be followed. Check their units."
            )
        share, rate = state.tolist()
        drag = rate * abs(rate) * (stroke / terminal) ** 2
        return rate, fall / stroke * (1 - drag - share) - damping * rate

    def turns(_: float, state: Array) -> float:
        return state[1]

    turns.terminal = True  # pyright: ignore[reportFunctionMemberAccess]
    solver = {"method": "LSODA", "rtol": 1e-8, "atol": 1e-10}
    rise = solve_ivp(
        motion, (0, _LONGEST_RISE), (0, contact_speed / stroke), events=turns, **solver
    )
    times, kept = np.unique(rise.t, return_index=True)
    return float(times[-1]), CubicHermiteSpline(times, *rise.y[:, kept])

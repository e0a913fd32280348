"""Finding the lift in a record, as the trapezoid that fits the platform's speed or travel."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize

from ...analysis.filters import moving_mean, noise_level
from ...analysis.trace import Trace, group_means, runs
from ...daq.errors import InputError
from ...daq.notices import Notice
from ...daq.recording import Array
from .theory import Trapezoid
from .wording import notice

_MOVING = 0.25  # of the top speed
_MAX_MISFIT = {"speed": 0.1, "travel": 0.02}  # of the top speed, and of the height
_FITTED_POINTS = 1500


@dataclass(frozen=True)
class Lifting:
    trapezoid: Trapezoid
    aligned: Trace
    """The recorded speed or travel, counted upward and from zero."""
    flags: tuple[Notice, ...]
    sds: Trapezoid
    """The standard deviation of each of the trapezoid's numbers."""


def find_lifting(role: str, trace: Trace, duration: float) -> Lifting:
    """Return the record's longest rise, from a speed or travel. `duration` (s) is its rough length.

    A record that moves one way only is taken to rise, whichever way its sensor counts.
    """
    speed = moving_mean(trace, duration / 15)
    if role == "travel":
        speed = speed.with_values(np.gradient(speed.values) * trace.rate)
        speed = moving_mean(speed, duration / 30)
    sign = 1 if speed.values.max() > -0.3 * speed.values.min() else -1
    speed, trace = (each.with_values(sign * each.values) for each in (speed, trace))
    top = float(speed.values.max())
    first, past = max(runs(speed.values > _MOVING * top), key=lambda run: run[1] - run[0])
    start, end = speed.time[[first, past - 1]].tolist()
    if first == 0 or past == len(speed.values):
        raise InputError(
            f"no whole lift in the record: by {role}, the platform is moving when it begins or "
            "ends. It must hold the lift from rest to rest."
        )
    span = end - start
    # The fit takes in some rest at both ends, but stops half way to any other motion.
    moving = speed.time[np.abs(speed.values) > _MOVING * top]
    part = trace.between(
        max([start - 0.25 * span, *(moving[moving < start][-1:] + start) / 2]),
        min([end + 0.25 * span, *(moving[moving > end][:1] + end) / 2]),
    )
    guess = Trapezoid(start - 0.04 * span, 0.18 * span, 0.72 * span, 0.18 * span, top)
    found, sds, level, misfit = _fit(role, part, guess)
    size = found.top if role == "speed" else found.height
    flags = (notice("not_a_trapezoid", role),)
    fits = misfit < _MAX_MISFIT[role] * size + noise_level(part.values)
    return Lifting(found, trace.with_values(trace.values - level), () if fits else flags, sds)


def _fit(role: str, part: Trace, guess: Trapezoid) -> tuple[Trapezoid, Trapezoid, float, float]:
    """Return the best trapezoid, its deviations, the sensor's reading at zero, and the misfit."""
    group = max(len(part.values) // _FITTED_POINTS, 1)
    time, values = (group_means(a, group) for a in (part.time, part.values))

    def trapezoid(x: Array) -> Trapezoid:
        return Trapezoid(guess.start + x[0], *x[1:].tolist())

    def residual(x: Array) -> Array:
        return values - (trapezoid(x).speed if role == "speed" else trapezoid(x).travel)(time)

    shortest = 1e-4 * guess.duration
    fit = optimize.least_squares(
        lambda x: (left := residual(x)) - left.mean(),
        (0.0, guess.up, guess.steady, guess.down, guess.top),
        bounds=((-np.inf, shortest, 0, shortest, 0), np.inf),
        x_scale="jac",  # pyright: ignore[reportArgumentType]
    )
    left = residual(fit.x)
    sds = left.std() * np.sqrt(np.diag(np.linalg.pinv(fit.jac.T @ fit.jac)))
    return trapezoid(fit.x), Trapezoid(*sds.tolist()), float(left.mean()), float(left.std())

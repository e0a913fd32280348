"""The cage's oscillation while the drum still turns: Morecki's p and ε.

A stop may be over within a cycle or two, and the brake's force changes all the while, so this is
no free decay. It is fitted as the answer of one oscillator to the recorded brake force. The
oscillator's gain and its start are free, so no mass or force of the rig file enters.
"""

from dataclasses import dataclass
from math import hypot, pi

import numpy as np
import scipy

from ...analysis.damped import fit_damped
from ...analysis.details import Detail
from ...analysis.figures import Figure
from ...analysis.regression import deviations, misfit
from ...analysis.trace import Trace, group_means
from ...analysis.verdicts import COVERAGE
from ...daq.errors import InputError
from ...daq.recording import Array
from .figures import ANGULAR_FREQUENCY as P
from .oscillator import forced_acceleration, free_response
from .rope import RopeModel
from .stop import Stop

_EPSILON = Figure("decay_rate", "Its decay rate, ε", "1/s", "1/s")
_RATE = 500.0  # samples a second that are fitted, at the most
_MIN_CYCLES = 0.75
_POOR = 0.15  # of the force's movement, left by the fit beside the noise
_VAGUE = 0.1  # of p


@dataclass(frozen=True)
class Oscillation:
    """p is undamped, in rad/s, and ε in 1/s."""

    p: float
    epsilon: float
    p_sd: float
    epsilon_sd: float


def braking_oscillation(stop: Stop, model: RopeModel) -> tuple[Detail, ...]:
    """Return the table of p and ε, measured and predicted, if the record has the rope's force."""
    if not stop.sensed("rope_force"):
        return ()
    p, oscillation = model.angular_frequency, fit_oscillation(stop, model.angular_frequency)
    columns = {"measured": {}, "uncertainty": {}}
    if oscillation:
        columns["measured"] = {P.name: oscillation.p, _EPSILON.name: oscillation.epsilon}
        sds = {P.name: oscillation.p_sd, _EPSILON.name: oscillation.epsilon_sd}
        columns["uncertainty"] = {name: COVERAGE * sd for name, sd in sds.items()}
    columns["predicted"] = {P.name: p, _EPSILON.name: model.decay(p)}
    unfitted = (
        "The record shows too little of a valid oscillation before the drum stops to fit it.",
    )
    if stop.events.standstill is None:
        unfitted = ("It is not fitted, since the record does not show when the drum stops.",)
    table = Detail(
        key="braking_swing",
        title="The oscillation while braking",
        rows=(P, _EPSILON),
        columns=columns,
        remarks=() if oscillation else unfitted,
    )
    return (table,)


def fit_oscillation(stop: Stop, near: float) -> Oscillation | None:
    """Return the oscillation before the standstill, within a factor of three of `near` (rad/s)."""
    events, rope = stop.events, stop.traces["rope_force"]
    if events.standstill is None:
        return None
    start, end = events.brake_onset or events.origin, events.standstill
    used = {role: each for role, each in stop.traces.items() if role.endswith("_force")}
    brief = 3 * near * (end - start) < 2 * pi * _MIN_CYCLES  # gravity may even stop it unbraked
    if brief or any(each.flagged(start, end) for each in used.values()):
        return None
    if "brake_force" not in used:
        oscillation = _free_oscillation(rope.between(start, end))
    else:
        oscillation = _driven_oscillation(rope.between(start, end), used["brake_force"], near)
    if oscillation is None or oscillation.p * (end - start) < 2 * pi * _MIN_CYCLES:
        return None
    return oscillation if COVERAGE * oscillation.p_sd < _VAGUE * oscillation.p else None


def _free_oscillation(rope: Trace) -> Oscillation | None:
    """With no brake force on record, only the part under a settled brake can be fitted."""
    try:
        fit = fit_damped(rope.time, rope.values)
    except InputError:
        return None
    mode = fit.modes[0]
    p = hypot(2 * pi * mode.frequency, mode.decay_rate)
    oscillation = Oscillation(p, mode.decay_rate, 2 * pi * mode.frequency_sd, mode.decay_rate_sd)
    return None if fit.warnings or fit.drift else oscillation


def _driven_oscillation(rope: Trace, brake: Trace, near: float) -> Oscillation | None:
    group = max(int(rope.rate / _RATE), 1)
    step = group / rope.rate
    values, force = (
        group_means(each, group) / np.abs(each).max()
        for each in (rope.values, np.interp(rope.time, brake.time, brake.values))
    )
    time = np.arange(len(values)) * step

    def left(pole: Array) -> Array:
        p, decay = pole
        # What the cage feels is the brake's force less the oscillator's acceleration.
        basis = [np.ones(len(time)), time, force - forced_acceleration(p, decay, force, step)]
        basis += [free_response(p, decay, *start, time) for start in ((1, 0), (0, p))]
        columns = np.transpose(basis)
        return values - columns @ np.linalg.lstsq(columns, values, rcond=None)[0]

    starts = [np.array([p, 0.1 * p]) for p in near * np.geomspace(1 / 2.5, 2.5, 25)]
    best = min(starts, key=lambda pole: float(np.sum(left(pole) ** 2)))
    fit = scipy.optimize.least_squares(
        left, best, bounds=([near / 3, -0.1 * near], [3 * near, near])
    )
    if fit.active_mask[0] or misfit(fit.fun) > _POOR * np.std(values):
        return None
    return Oscillation(*fit.x.tolist(), *deviations(fit.jac, fit.fun).tolist())

"""A hoist's theory by itself, and set beside a measured stop."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...analysis.figures import Estimate, Figure, unknown
from ...analysis.trace import Trace
from ...daq.recording import Channel
from ..kind import Findings, Theory
from .brake import dead_time
from .charts import oscillogram, ring_down_chart
from .figures import FIGURES, NEEDS, StopFigures, take_figures
from .moments import find_moments
from .record import MeasuredStop, measured_stop
from .rig import HoistRig, references
from .rope import two_masses
from .theory import PredictedStop, predict_stop

_SPEED = Figure("speed", "Speed at the trip", "m/s", "m/s")
_DECAY = next(figure for figure in FIGURES if figure.name == "decay_rate")
_P = Figure("angular_frequency", "Swing while braking, p", "rad/s", "rad/s")


def predict(rig: HoistRig) -> Theory:
    """Return the figures of the stop that the rig file describes."""
    stop = predict_stop(rig, rig.test.speed, rig.rope.decay_rate or 0.0)
    warnings = stop.warnings
    if rig.rope.decay_rate is None:
        warnings += ("rope.decay_rate is not given, so the rope is taken as undamped.",)
    return Theory(
        estimates=_predicted_figures(rig, stop, from_trip=True),
        constants=((_P, stop.model.angular_frequency),),
        conditions={"direction": rig.test.direction},
        warnings=warnings,
    )


def examine(rig: HoistRig, channels: Mapping[str, Channel]) -> Findings:
    """Return the figures of a recorded stop, and of the theory's stop from the same speed."""
    record = measured_stop(rig, channels)
    figures = take_figures(record.traces, record.moments, references(rig).static_loads)
    measured = _with_channel_doubts(figures.estimates, record)
    speed, decay_rate, from_record = _theory_inputs(rig, record, figures)
    stop = predict_stop(rig, speed, decay_rate)
    from_trip = record.moments.trip is not None
    warnings = record.warnings + stop.warnings
    if abs(speed / rig.test.speed - 1) > 0.1:
        warnings += (
            f"the record shows {speed:.3g} m/s at the trip, but the rig file says "
            f"{rig.test.speed:.3g} m/s. If the rig file is right, the speed's scale is wrong.",
        )
    charts = [oscillogram(record, figures.smooth, stop.traces, _alignment(rig, record, stop))]
    if figures.ring_down:
        charts.append(ring_down_chart(record, figures.ring_down))
    return Findings(
        measured=measured,
        predicted=_predicted_figures(rig, stop, from_trip=from_trip),
        conditions={"direction": rig.test.direction},
        from_record=from_record,
        charts=tuple(charts),
        notes=_notes(record),
        warnings=warnings,
    )


def _predicted_figures(rig: HoistRig, stop: PredictedStop, from_trip: bool) -> dict[str, Estimate]:
    moments = find_moments(stop.traces, 0.0, 0.0)
    if not from_trip and moments.onset is not None:
        moments = replace(moments, origin=moments.onset)
    estimates = take_figures(stop.traces, moments, references(rig).static_loads).estimates
    return {
        name: unknown(f"the theory gives no {name.replace('_', ' ')} for this hoist")
        if each.value is None
        else Estimate(each.value)
        for name, each in estimates.items()
    }


def _with_channel_doubts(
    estimates: Mapping[str, Estimate], record: MeasuredStop
) -> dict[str, Estimate]:
    resting_on = {**NEEDS, "trip": ("dead_time", "stop_time", "stopping_distance")}
    doubted = dict(estimates)
    for role, doubts in record.doubts.items():
        for name in resting_on[role]:
            doubted[name] = replace(doubted[name], doubts=doubted[name].doubts + doubts)
    return doubted


def _theory_inputs(
    rig: HoistRig, record: MeasuredStop, figures: StopFigures
) -> tuple[float, float, tuple[tuple[Figure, float], ...]]:
    """Return the speed at the trip and the rope's ε, and which of them the record gave."""
    speed, decay_rate, from_record = rig.test.speed, rig.rope.decay_rate, []
    model = two_masses(rig, 0.0)
    moments = record.moments
    if (trace := record.traces.get("speed")) and (moments.trip, moments.onset) != (None, None):
        speed = _speed_before(trace, moments.origin)
        if moments.trip is None:  # take off what the theory gains while the brake is dead
            gained = -model.unbalance / (model.drum + model.cage) * dead_time(rig.brake)
            speed = max(speed - (gained if rig.test.direction == "lowering" else -gained), 1e-3)
        from_record.append((_SPEED, speed))
    if decay_rate is None and figures.ring_down:
        ringing = max(figures.ring_down.modes[0].decay_rate, 0.0)
        decay_rate = min(ringing * model.cage / model.reduced_mass, 0.9 * model.angular_frequency)
        from_record.append((_DECAY, ringing))
    return speed, decay_rate or 0.0, tuple(from_record)


def _speed_before(speed: Trace, moment: float) -> float:
    """Return the speed at a moment, from a straight line through the half second before it."""
    before = speed.between(moment - 0.5, max(moment, speed.start + 0.1))
    if len(before.values) < 3:
        return speed.at(moment)
    return float(np.polyfit(before.time - moment, before.values, 1)[1])


def _alignment(rig: HoistRig, record: MeasuredStop, stop: PredictedStop) -> float:
    """Return the time in the record at which the theory's trip is drawn."""
    moments = record.moments
    if moments.trip is not None:
        return moments.trip
    if moments.onset is not None:
        return moments.onset - dead_time(rig.brake)
    halt = find_moments(stop.traces, 0.0, 0.0).halt
    if moments.halt is not None and halt is not None:
        return moments.halt - halt
    role = next(iter(record.traces))
    measured, predicted = (
        t[role].time[t[role].values.argmax()] for t in (record.traces, stop.traces)
    )
    return float(measured - predicted)


def _notes(record: MeasuredStop) -> tuple[str, ...]:
    if record.moments.trip is None and record.moments.onset is not None:
        return (
            "The record has no trip channel. Stop time and stopping distance run from the "
            "brake's onset, in measurement and theory alike.",
        )
    return ()

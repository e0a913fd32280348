"""A hoist's theory by itself, and set beside a measured stop."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...analysis.figures import Estimate, Figure, known_values
from ...analysis.trace import Trace
from ...daq.errors import InputError
from ...daq.recording import Channel
from ..kind import Findings, Theory
from .brake import dead_time, terminal_speed
from .charts import oscillogram, predicted_chart, ring_down_chart
from .diagnosis import diagnosis, law_doubts, measured_law
from .figures import FIGURES, NEEDS, StopFigures, take_figures
from .outlook import model_note, predicted_figures, stop_warnings
from .record import MeasuredStop, measured_stop
from .rig import HoistRig, TwoStageBrake, WeightBrake, references
from .rope import rope_model, wave_time
from .strength import measured_peak, predicted_peak, strength_details, strength_figures
from .theory import PredictedStop, predict_stop

_SPEED = Figure("speed", "Speed at the trip", "m/s", "m/s")
_DECAY = next(figure for figure in FIGURES if figure.name == "decay_rate")
_P = Figure("angular_frequency", "Swing while braking, p", "rad/s", "rad/s")
_WAVE = Figure("wave_time", "Wave from drum to cage", "s", "s")
_TERMINAL = Figure("terminal_speed", "Terminal speed of the weight", "m/s", "m/s")


def predict(rig: HoistRig) -> Theory:
    """Return the figures of the stop that the rig file describes."""
    stop = predict_stop(rig, rig.test.speed, rig.rope.decay_rate or 0.0)
    warnings = stop_warnings(rig, stop)
    if rig.rope.decay_rate is None:
        warnings += ("rope.decay_rate is not given, so the rope is taken as undamped.",)
    constants = [(_P, stop.model.angular_frequency)]
    if stop.model.name == "rod":
        constants.append((_WAVE, wave_time(rig)))
    if isinstance(rig.brake, WeightBrake) and rig.brake.terminal_speed is None:
        constants.append((_TERMINAL, terminal_speed(rig.brake)))
    peak = predicted_peak(stop)
    return Theory(
        estimates=predicted_figures(rig, stop) | strength_figures(rig, peak),
        constants=tuple(constants),
        conditions={"direction": rig.test.direction},
        details=strength_details(rig, {"predicted_peak": peak}),
        charts=(predicted_chart(stop),),
        notes=(model_note(rig, stop),),
        warnings=warnings,
    )


def examine(rig: HoistRig, channels: Mapping[str, Channel]) -> Findings:
    """Return the figures of a recorded stop, and of the theory's stop from the same speed."""
    record = measured_stop(rig, channels)
    figures = take_figures(record.traces, record.moments, references(rig).static_loads)
    measured = _with_channel_doubts(figures.estimates, record)
    measured["dead_time"] = _with_stage_doubt(rig, measured["dead_time"])
    speed, decay_rate, from_record = _theory_inputs(rig, record, figures)
    stop = predict_stop(rig, speed, decay_rate)
    predicted = predicted_figures(rig, stop, from_trip=record.moments.trip is not None)
    trip, details = _alignment(record, stop), ()
    if law := measured_law(record, trip):
        driven = predict_stop(rig, speed, decay_rate, law)
        by_force = _driven_figures(rig, record, driven, predicted)
        details = (diagnosis(measured, predicted, by_force, rig.test.tolerance),)
        if rig.test.theory_from == "measured-force":
            stop, predicted = driven, by_force
            from_record += _brake_figures(measured)
    elif rig.test.theory_from == "measured-force":
        raise InputError(
            'test.theory_from is "measured-force", but the record shows no brake force. '
            "Name its column with --column brake_force=NAME, or take that key out."
        )
    peak = measured_peak(measured["peak_rope_force"], stop)
    peaks = {"measured_peak": peak, "predicted_peak": predicted_peak(stop)}
    charts = [oscillogram(record, figures.smooth, stop.traces, trip)]
    if figures.ring_down:
        charts.append(ring_down_chart(record, figures.ring_down))
    return Findings(
        measured=measured | strength_figures(rig, peak),
        predicted=predicted,
        conditions={"direction": rig.test.direction},
        from_record=from_record,
        details=(*strength_details(rig, peaks), *details),
        charts=tuple(charts),
        notes=(*_notes(record), model_note(rig, stop)),
        warnings=record.warnings + stop_warnings(rig, stop) + _speed_warnings(rig, speed),
    )


def _driven_figures(
    rig: HoistRig, record: MeasuredStop, driven: PredictedStop, by_model: Mapping[str, Estimate]
) -> dict[str, Estimate]:
    """Return the figures under the measured force. The brake's own stay those of its model."""
    from_trip, doubts = record.moments.trip is not None, law_doubts(record)
    # The recorded force is noisy, and says nothing of the brake's model.
    driven = replace(driven, traces={r: t for r, t in driven.traces.items() if r != "brake_force"})
    figures = predicted_figures(rig, driven, from_trip=from_trip)
    doubted = {name: replace(each, doubts=each.doubts + doubts) for name, each in figures.items()}
    return doubted | {name: by_model[name] for name in NEEDS["brake_force"]}


def _brake_figures(measured: Mapping[str, Estimate]) -> tuple[tuple[Figure, float], ...]:
    known = known_values({name: measured[name] for name in NEEDS["brake_force"]})
    return tuple((figure, known[figure.name]) for figure in FIGURES if figure.name in known)


def _speed_warnings(rig: HoistRig, speed: float) -> tuple[str, ...]:
    if abs(speed / rig.test.speed - 1) <= 0.1:
        return ()
    return (
        f"the record shows {speed:.3g} m/s at the trip, but the rig file says "
        f"{rig.test.speed:.3g} m/s. If the rig file is right, the speed's scale is wrong.",
    )


def _with_channel_doubts(
    estimates: Mapping[str, Estimate], record: MeasuredStop
) -> dict[str, Estimate]:
    resting_on = {**NEEDS, "trip": ("dead_time", "stop_time", "stopping_distance")}
    doubted = dict(estimates)
    for role, doubts in record.doubts.items():
        for name in resting_on[role]:
            doubted[name] = replace(doubted[name], doubts=doubted[name].doubts + doubts)
    return doubted


def _with_stage_doubt(rig: HoistRig, dead: Estimate) -> Estimate:
    """The onset is read from the rise to 30 % of the whole force, which must be one rise."""
    brake = rig.brake
    if isinstance(brake, TwoStageBrake) and brake.first_force < 0.35 * brake.static_force:
        doubt = "a first stage below 35 % of the brake's force is too weak to read the dead time by"
        return replace(dead, doubts=(*dead.doubts, doubt))
    return dead


def _theory_inputs(
    rig: HoistRig, record: MeasuredStop, figures: StopFigures
) -> tuple[float, float, tuple[tuple[Figure, float], ...]]:
    """Return the speed at the trip and the rope's ε, and which of them the record gave."""
    speed, decay_rate, from_record = rig.test.speed, rig.rope.decay_rate, []
    model = rope_model(rig, 0.0)
    moments = record.moments
    if (trace := record.traces.get("speed")) and (moments.trip, moments.onset) != (None, None):
        speed = _speed_before(trace, moments.origin)
        if moments.trip is None:  # take off what the theory gains while the brake is dead
            gained = -rig.unbalance / rig.total_mass * dead_time(rig.brake)
            speed = max(speed - (gained if rig.test.direction == "lowering" else -gained), 1e-3)
        from_record.append((_SPEED, speed))
    if decay_rate is None and figures.ring_down:
        ringing = max(figures.ring_down.modes[0].decay_rate, 0.0)
        p = model.angular_frequency
        decay_rate = min(ringing * float(p / model.held.omega[0]) ** 2, 0.9 * p)
        from_record.append((_DECAY, ringing))
    return speed, decay_rate or 0.0, tuple(from_record)


def _speed_before(speed: Trace, moment: float) -> float:
    """Return the speed at a moment, from a straight line through the half second before it."""
    before = speed.between(moment - 0.5, max(moment, speed.start + 0.1))
    if len(before.values) < 3:
        return speed.at(moment)
    return float(np.polyfit(before.time - moment, before.values, 1)[1])


def _alignment(record: MeasuredStop, stop: PredictedStop) -> float:
    """Return the time in the record at which the theory's trip is drawn."""
    moments = record.moments
    if moments.trip is not None:
        return moments.trip
    if moments.onset is not None:
        return moments.onset - stop.onset
    if moments.halt is not None and stop.halt is not None:
        return moments.halt - stop.halt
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

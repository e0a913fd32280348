"""Each stop in a record, set beside the theory's stop from the same speed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...analysis.details import Detail
from ...analysis.figures import Estimate, Figure, known_values, unknown
from ...analysis.verdicts import Cause
from ...daq.errors import InputError
from ...daq.recording import Channel
from ..kind import Findings
from .causes import find_causes, hidden_weakness
from .charts import oscillogram, ring_down_chart
from .conditions import read_conditions, trip_time
from .diagnosis import diagnosis, driven_figures, law_doubts, measured_law
from .doubts import spoiled, with_channel_doubts, with_crest_doubts
from .figures import FIGURES, NEEDS, take_figures
from .identify import identify
from .loads import loads_on_parts
from .record import LostStop, MeasuredStop, measured_stops
from .rig import HoistRig, references
from .ringing import ring_down_notes
from .rope import rope_model
from .strength import measured_peak, predicted_peak, strength_details, strength_figures
from .swing import swing_details
from .theory import BrakeLaw, PredictedStop, predict_stop
from .theory_figures import model_note, predicted_figures, stop_warnings

_FROM_THE_TRIP = ("stop_time", "stopping_distance")
_FROM_THE_ONSET = (
    "The record has no trip channel. Stop time and stopping distance run from the brake's onset, "
    "in measurement and theory alike."
)
_TOO_SHORT = "with no trip channel, stop time and stopping distance leave out the dead time"


def examine(rig: HoistRig, channels: Mapping[str, Channel]) -> Findings:
    """Return the findings on a record's first stop, which hold those on the others."""
    first, *further = (
        _lost(stop) if isinstance(stop, LostStop) else _examine_stop(rig, stop)
        for stop in measured_stops(rig, channels)
    )
    return replace(first, further=tuple(further))


def _lost(stop: LostStop) -> Findings:
    reason = stop.reason.removeprefix("no stop in the record: ").rstrip(".")
    nothing = {figure.name: unknown(reason) for figure in (*FIGURES, *HoistRig.rule_figures)}
    return Findings(measured=nothing, predicted=nothing, time=stop.time)


def _examine_stop(stated: HoistRig, record: MeasuredStop) -> Findings:
    model, loads = rope_model(stated, 0.0), references(stated).static_loads
    figures = take_figures(record.traces, record.moments, loads, deep=model.name == "rod")
    measured = with_channel_doubts(figures, record, model)
    conditions = read_conditions(stated, record, measured)
    rig, from_record = conditions.applied_to(stated), conditions.from_record
    stop, predicted = _theory(rig, record)
    measured = with_crest_doubts(measured, record, stop)
    trip = trip_time(record, stop)
    law = measured_law(record, trip)
    why = _explanation(rig, record, measured, predicted, law)
    if driving := _driving_law(rig, law):
        stop, predicted = _theory(rig, record, driving)
        from_record += _brake_figures(measured)
    peak = measured_peak(measured["peak_rope_force"], stop)
    strength = strength_details(
        rig, {"measured_peak": peak, "predicted_peak": predicted_peak(stop)}
    )
    charts = [oscillogram(record, figures.smooth, stop.traces, trip)]
    if figures.ring_down:
        charts.append(ring_down_chart(record, figures.ring_down))
    details = (*swing_details(record, stop.model), *why.details, *strength)
    notes = (*conditions.notes(stated), *ring_down_notes(figures.ring_down))
    if untripped := record.moments.trip is None:
        notes = (_FROM_THE_ONSET, *notes)
    return Findings(
        measured=measured | strength_figures(rig, peak),
        predicted=predicted,
        # As a condition, it keeps such a stop out of one mean with those timed from their trips.
        conditions={"direction": rig.test.direction}
        | ({"timing": "no trip channel"} if untripped else {}),
        from_record=from_record,
        details=(*details, *loads_on_parts(rig, measured)),
        charts=tuple(charts),
        notes=(*notes, model_note(rig, stop)),
        warnings=conditions.conflicts(stated) + stop_warnings(rig, stop) + why.warnings,
        time=record.moments.origin,
        spoiled=spoiled(record),
        unfit_for_rules=dict.fromkeys(_FROM_THE_TRIP, _TOO_SHORT) if untripped else {},
        causes=why.causes,
        predict=lambda varied: _theory(conditions.applied_to(varied), record, driving)[1],
    )


def _driving_law(rig: HoistRig, law: BrakeLaw | None) -> BrakeLaw | None:
    """Return the measured force, if the rig file has the verdict's theory driven by it."""
    if rig.test.theory_from != "measured-force":
        return None
    if law is None:
        raise InputError(
            'test.theory_from is "measured-force", but the record shows no brake force. '
            "Name its column with --column brake_force=NAME, or take that key out."
        )
    return law


def _theory(
    rig: HoistRig, record: MeasuredStop, law: BrakeLaw | None = None
) -> tuple[PredictedStop, dict[str, Estimate]]:
    """Return the stop and its figures, under the brake's model or else under a measured `law`."""
    run = (rig, rig.test.speed, rig.rope.decay_rate or 0.0)
    stop = predict_stop(*run)
    by_model = predicted_figures(rig, stop, from_trip=record.moments.trip is not None)
    if law is None:
        return stop, by_model
    driven = predict_stop(*run, law)
    return driven, driven_figures(rig, record, driven, by_model)


@dataclass(frozen=True)
class _Explanation:
    causes: tuple[Cause, ...]
    details: tuple[Detail, ...]
    warnings: tuple[str, ...]


def _explanation(
    rig: HoistRig,
    record: MeasuredStop,
    measured: Mapping[str, Estimate],
    predicted: Mapping[str, Estimate],
    law: BrakeLaw | None,
) -> _Explanation:
    """Return why the theory misses, if it does, and the tables that show it."""
    identified = identify(rig, measured, predicted, law if law and not law_doubts(record) else None)
    from_trip = record.moments.trip is not None
    causes, remarks = find_causes(rig, identified, measured, predicted, from_trip=from_trip)
    details = [identified.table(remarks)] if identified.found else []
    if law:
        by_force = _theory(rig, record, law)[1]
        details.append(diagnosis(measured, predicted, by_force, rig.test.tolerance))
    warnings = hidden_weakness(rig, identified, causes)
    if rig.test.theory_from == "measured-force":  # the brake's timing is then given
        causes = tuple(c for c in causes if c.key.startswith(("rope.", "brake.static_force")))
    return _Explanation(causes, tuple(details), warnings)


def _brake_figures(measured: Mapping[str, Estimate]) -> tuple[tuple[Figure, float], ...]:
    known = known_values({name: measured[name] for name in NEEDS["brake_force"]})
    return tuple((figure, known[figure.name]) for figure in FIGURES if figure.name in known)

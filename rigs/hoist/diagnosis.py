"""The rope's theory under the measured brake force, which tells the two models' faults apart."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...analysis.details import Detail
from ...analysis.figures import Estimate, known_values
from ...analysis.verdicts import Comparison, Outcome
from ...daq.recording import Array
from .figures import FIGURES, NEEDS
from .record import MeasuredStop
from .rig import HoistRig
from .theory import BrakeLaw, PredictedStop
from .theory_figures import predicted_figures

_DRIVEN = ("stop_time", "stopping_distance", "deceleration", "peak_rope_force")
_ROWS = tuple(f for f in FIGURES if f.name in (*_DRIVEN, "dynamic_increment"))


def measured_law(record: MeasuredStop, trip: float) -> BrakeLaw | None:
    """Return the recorded brake force as a law, if there is one. `trip` is a time of the record."""
    brake, onset = record.traces.get("brake_force"), record.moments.onset
    if brake is None or onset is None:
        return None
    applied = brake.between(onset, record.moments.end)
    last = float(applied.between(applied.end - 0.2, applied.end).values.mean())
    since = applied.time - trip

    def law(time: Array) -> Array:
        return np.maximum(np.interp(time, since, applied.values, left=0, right=last), 0)

    return law


def law_doubts(record: MeasuredStop) -> tuple[str, ...]:
    """Return what spoils the recorded brake force while the drum turns."""
    moments = record.moments
    flaws = record.traces["brake_force"].flaws(
        "brake_force", moments.origin, moments.halt or moments.end
    )
    return flaws + record.doubts.get("brake_force", ())


def driven_figures(
    rig: HoistRig, record: MeasuredStop, driven: PredictedStop, by_model: Mapping[str, Estimate]
) -> dict[str, Estimate]:
    """Return the figures under the measured force. The brake's own stay those of its model."""
    from_trip, doubts = record.moments.trip is not None, law_doubts(record)
    # The recorded force is noisy, and says nothing of the brake's model.
    driven = replace(driven, traces={r: t for r, t in driven.traces.items() if r != "brake_force"})
    figures = predicted_figures(rig, driven, from_trip=from_trip)
    doubted = {name: replace(each, doubts=each.doubts + doubts) for name, each in figures.items()}
    return doubted | {name: by_model[name] for name in NEEDS["brake_force"]}


def diagnosis(
    measured: Mapping[str, Estimate],
    by_model: Mapping[str, Estimate],
    by_force: Mapping[str, Estimate],
    tolerance: float,
) -> Detail:
    """Return the table of both theories beside the measurement, and what it points to."""
    columns = {"measured": measured, "from_brake_model": by_model, "from_measured_force": by_force}
    return Detail(
        key="driven_theory",
        title="The rope's theory under the modelled and the measured brake force",
        rows=_ROWS,
        columns={
            key: known_values({row.name: estimates[row.name] for row in _ROWS})
            for key, estimates in columns.items()
        },
        remarks=(_finding(measured, by_model, by_force, tolerance),),
    )


def _finding(
    measured: Mapping[str, Estimate],
    by_model: Mapping[str, Estimate],
    by_force: Mapping[str, Estimate],
    tolerance: float,
) -> str:
    def outcomes(theory: Mapping[str, Estimate], names: tuple[str, ...]) -> set[Outcome]:
        return {
            Comparison(f, measured[f.name], theory[f.name], tolerance, True).verdict.outcome
            for f in FIGURES
            if f.name in names and measured[f.name].value is not None
        }

    driven = outcomes(by_force, (*_DRIVEN, "frequency"))
    if Outcome.FAIL in driven:
        return (
            "The theory misses even under the measured brake force. Look at the rope's values, the "
            "masses, and static_force, which scales the measured force too."
        )
    if driven != {Outcome.PASS}:
        return "This record cannot tell a fault of the brake's model from one of the rope's."
    if Outcome.FAIL in outcomes(by_model, (*_DRIVEN, "dead_time")):
        return (
            "The rope's theory holds under the measured brake force, so the fault lies in the "
            "brake or in its values in the rig file."
        )
    return "The rope's theory holds under either force."

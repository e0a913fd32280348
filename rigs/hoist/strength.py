"""The rope's load against its strength, at its upper end, where the load is greatest."""

from collections.abc import Mapping

from ...analysis.details import Detail
from ...analysis.figures import Estimate, Figure, known_values, unknown
from .rig import HoistRig
from .theory import PredictedStop
from .theory_figures import peak_doubts

_ROWS = (
    Figure("force", "Force", "N", "kN"),
    Figure("stress", "Stress", "Pa", "MPa"),
    Figure("safety_factor", "Safety factor", "", ""),
)


def predicted_peak(stop: PredictedStop) -> Estimate:
    """Return the highest force (N) at the drum."""
    return Estimate(stop.peak_at_drum, peak_doubts(stop))


def measured_peak(at_ring: Estimate, stop: PredictedStop) -> Estimate:
    """Return the highest force (N) at the drum: the ring's, and the theory's for the rope."""
    if at_ring.value is None:
        return at_ring
    added = stop.peak_at_drum - float(stop.traces["rope_force"].values.max())
    return Estimate(at_ring.value + added, at_ring.doubts, at_ring.sd)


def strength_figures(rig: HoistRig, peak: Estimate) -> dict[str, Estimate]:
    """Return the rig's `rule_figures`, from the highest force at the drum."""
    at_rest, at_peak = _loaded(rig, Estimate(rig.hanging_weight)), _loaded(rig, peak)
    # A hoist in perfect balance would divide by zero.
    unbalance = max(abs(rig.unbalance), 1e-3 * rig.cage_weight)
    return {
        "static_safety_factor": at_rest["safety_factor"],
        "safety_factor": at_peak["safety_factor"],
        "peak_stress": at_peak["stress"],
        "holding_factor": Estimate(rig.brake.static_force / unbalance),
    }


def strength_details(rig: HoistRig, peaks: Mapping[str, Estimate]) -> tuple[Detail, ...]:
    """Return the table of the rope at rest and under each peak, unless it would say nothing new."""
    rope = rig.rope
    if not (rope.area or rope.breaking_force or rope.mass):
        return ()
    loads = {"at_rest": Estimate(rig.hanging_weight), **peaks}
    columns = {key: known_values(_loaded(rig, load)) for key, load in loads.items()}
    remarks = [f"In doubt: {doubt}." for each in peaks.values() for doubt in each.doubts]
    if "measured_peak" in peaks and rope.mass:
        remarks.append("The measured peak is the ring's, plus the theory's for the rope above it.")
    rows = tuple(row for row in _ROWS if row.name in columns["at_rest"])
    title = "The rope's load at the drum"
    return (
        Detail(key="rope_load", title=title, rows=rows, columns=columns, remarks=tuple(remarks)),
    )


def _loaded(rig: HoistRig, load: Estimate) -> dict[str, Estimate]:
    if not load.value:
        return dict.fromkeys((row.name for row in _ROWS), load)
    area, breaking = rig.rope.area, rig.rope.breaking_force

    def like_load(value: float) -> Estimate:
        return Estimate(value, load.doubts, load.sd and value * load.sd / (load.value or 1.0))

    return {
        "force": load,
        "stress": like_load(load.value / area) if area else unknown("rope.area is not given"),
        "safety_factor": like_load(breaking / load.value)
        if breaking
        else unknown("rope.breaking_force is not given"),
    }

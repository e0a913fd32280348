"""A scissor lift's theory by itself, and set beside a measured lift."""

from collections.abc import Mapping

import numpy as np

from ...analysis.charts import Axis, Chart
from ...analysis.figures import Estimate, Figure, estimates_of, flagged, unknown
from ...analysis.filters import cleaned, moving_mean, noise_level
from ...analysis.findings import Findings, Theory
from ...analysis.overlay import overlay
from ...analysis.quality import event_flags, implausible, refuse_dead
from ...analysis.trace import Trace
from ...daq.errors import InputError
from ...daq.notices import Notice
from ...daq.recording import Span
from ..wording import notice as shared
from . import theory
from .figures import FIGURES
from .lifting import Lifting, find_lifting
from .rig import ScissorRig
from .theory import Trapezoid
from .wording import notice

_OF_FORCE = ("static_force", "peak_force", "reduced_mass")
_OF_MOTION = ("platform_acceleration", "platform_speed", "lift_time", "height", "reduced_mass")
_STROKE = Figure("piston_stroke", "Piston stroke", "m", "mm")
_AXES = {
    "piston_force": Axis("Piston force", "N", "kN"),
    "pressure": Axis("Pressure", "Pa", "bar"),
    "speed": Axis("Platform speed", "m/s", "m/s"),
    "travel": Axis("Platform height", "m", "m"),
}
_SMOOTHING = 0.1  # s
_MAX_DIFFERENCE = 0.1  # between two channels that measure one thing


def _axes(traces: Mapping[str, Trace]) -> dict[str, Axis]:
    """Three panels will do, since force and pressure have one shape."""
    twin = "pressure" if "piston_force" in traces else None
    return {role: axis for role, axis in _AXES.items() if role in traces and role != twin}


def _motion_figures(lift: Trapezoid) -> dict[str, float]:
    return {
        "platform_acceleration": lift.top / lift.up,
        "platform_speed": lift.top,
        "lift_time": lift.duration,
        "height": lift.height,
    }


def _force_figures(rig: ScissorRig, static: float, peak: float) -> dict[str, float]:
    pressure = {"peak_pressure": peak / area} if (area := rig.cylinder.area) else {}
    return {"static_force": static, "peak_force": peak, **pressure}


def predict(rig: ScissorRig) -> Theory:
    """Return the figures of the lift that the rig file describes."""
    lift = theory.planned_lift(rig)
    peak = float(theory.piston_force(rig, lift.top / lift.up))
    values = _motion_figures(lift) | _force_figures(rig, theory.static_force(rig), peak)
    traces = theory.predict_traces(rig)
    return Theory(
        estimates=estimates_of(FIGURES, values | {"reduced_mass": theory.reduced_mass(rig)}),
        constants=((_STROKE, lift.height / rig.lift.sections),),
        signals=traces,
        charts=(overlay("The lift", "the start", _axes(traces), traces, shown=(0, lift.duration)),),
    )


def analyse(rig: ScissorRig, raw: dict[str, Trace]) -> Findings:
    """Return the figures of a recorded lift, and the theory's."""
    plan = theory.planned_lift(rig)
    refuse_dead(raw, {"speed": 0.05 * plan.top, "travel": 0.02 * plan.height}, "lift")
    if pin := raw.get("piston_force"):  # it may count compression either way
        raw["piston_force"] = pin.with_values(pin.values * np.copysign(1, pin.values.mean()))
    traces = {role: cleaned(trace) for role, trace in raw.items()}
    liftings = {
        r: find_lifting(r, traces[r], plan.duration) for r in ("speed", "travel") if r in traces
    }
    forces = _forces(rig, traces)
    lifting = next(iter(liftings.values()), None)
    lift = lifting.trapezoid if lifting else None
    first = next(iter(raw.values()))
    start, end = (lift.start, lift.start + lift.duration) if lift else (first.start, first.end)
    measured = _measured_figures(rig, next(iter(forces.values()), None), lifting, (start, end))
    flags = event_flags(raw, start, end)
    for role, force in forces.items():
        mean = float(force.between(start, end).values.mean())
        flags += implausible(role, mean, theory.static_force(rig))
    for role, each in liftings.items():
        flags += implausible(role, each.trapezoid.height, plan.height)
    flags += _disagreements(forces, liftings, start, end)
    if lift is None:
        flags += (notice("lift_not_shown"),)
    return Findings(
        estimates=flagged(measured, flags),
        expected=predict(rig).estimates,
        charts=(_chart(rig, raw, liftings, (start, end)),),
        time=start if lift else None,
    )


def _chart(
    rig: ScissorRig, raw: Mapping[str, Trace], liftings: Mapping[str, Lifting], span: Span
) -> Chart:
    recorded = {**raw, **{role: each.aligned for role, each in liftings.items()}}
    duration = span[1] - span[0]
    return overlay(
        "The lift, measured and predicted",
        "the start",
        _axes(raw),
        theory.predict_traces(rig),
        shown=(-0.1 * duration, 1.1 * max(duration, rig.test.duration)),
        zero=span[0],
        recorded=recorded,
        measured={role: moving_mean(each, _SMOOTHING) for role, each in recorded.items()},
        marks={"start": 0.0, "top": duration} if liftings else None,
    )


def _forces(rig: ScissorRig, traces: Mapping[str, Trace]) -> dict[str, Trace]:
    """Return the piston's force as each role shows it."""
    if "pressure" in traces and rig.cylinder.area is None:
        raise InputError(notice("no_bore"))
    forces = {}
    for role, area in (("piston_force", 1.0), ("pressure", rig.cylinder.area or 0.0)):
        if trace := traces.get(role):
            if np.ptp(trace.values) <= 1e-9 * np.abs(trace.values).max():
                raise InputError(notice("never_changes", role))
            forces[role] = moving_mean(trace.with_values(area * trace.values), _SMOOTHING)
    return forces


def _measured_figures(
    rig: ScissorRig, force: Trace | None, lifting: Lifting | None, span: Span
) -> dict[str, Estimate]:
    values, sds, lacking = {}, {}, {}
    if lifting:
        lift, sd = lifting.trapezoid, lifting.sds
        values |= _motion_figures(lift)
        sds |= {"platform_acceleration": lift.top * sd.up / lift.up**2, "platform_speed": sd.top}
        sds |= {"lift_time": sd.start * 2**0.5, "height": sd.top * lift.duration}
    else:
        lacking |= dict.fromkeys(_OF_MOTION, unknown(shared("no_channel", "speed or travel")))
    if force:
        # The two ramps take and give the same momentum, so the mean force is the steady one.
        forces = force.between(*span).values
        values |= _force_figures(rig, float(forces.mean()), float(forces.max()))
        apart = min(max(round(_SMOOTHING * force.rate), 1), len(forces) - 1)
        noise = noise_level(forces[:: apart or 1])
        sds |= _force_figures(rig, noise * (apart / len(forces)) ** 0.5, noise)
        if lifting:
            mass = _reduced_mass(force, lifting.trapezoid, rig.lift.sections)
            values["reduced_mass"], sds["reduced_mass"] = mass
    else:
        lacking |= dict.fromkeys(
            _OF_FORCE, unknown(shared("no_channel", "piston_force or pressure"))
        )
    return estimates_of(FIGURES, values, sds) | lacking


def _reduced_mass(force: Trace, lift: Trapezoid, sections: int) -> tuple[float, float]:
    """Return the mass that the force's difference between the ramps shows, and its deviation."""
    up, down = (
        force.between(*np.quantile(ramp, (0.1, 0.9))).values for ramp in lift.corners.reshape(2, 2)
    )
    swing = lift.top * (1 / lift.up + 1 / lift.down) / sections
    return float((up.mean() - down.mean()) / swing), float((up.std() + down.std()) / 2 / swing)


def _disagreements(
    forces: Mapping[str, Trace], liftings: Mapping[str, Lifting], start: float, end: float
) -> tuple[Notice, ...]:
    """Doubt channels that measure one thing and disagree, and a force that fails midway."""
    flags = [flag for each in liftings.values() for flag in each.flags]
    lifting = {role: each.between(start, end).values for role, each in forces.items()}
    pairs = (
        {role: float(values.mean()) for role, values in lifting.items()},
        {role: each.trapezoid.height for role, each in liftings.items()},
    )
    for pair in pairs:
        if len(pair) == 2 and min(pair.values()) < (1 - _MAX_DIFFERENCE) * max(pair.values()):
            flags.append(notice("channels_disagree", pair=" and ".join(pair)))
    for role, values in lifting.items():
        if liftings and np.quantile(values, 0.02) < 0.1 * np.median(values):
            flags.append(notice("dropout", role))
    return tuple(flags)

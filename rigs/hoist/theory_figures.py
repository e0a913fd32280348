"""What a predicted stop comes to: its figures, and where the theory's assumptions fail."""

from math import pi

from ...analysis.figures import Estimate, unknown
from .figures import take_figures
from .moments import Moments
from .rig import HoistRig, references
from .rope import SHALLOW, wave_time
from .theory import LONGEST_STOP, PredictedStop

_PEAKS = ("peak_rope_force", "dynamic_factor", "dynamic_increment")
_HARMLESS_SLIP = 0.05  # m/s: less than this hardly changes the ring-down


def predicted_figures(
    rig: HoistRig, stop: PredictedStop, *, from_trip: bool = True
) -> dict[str, Estimate]:
    """Return the figures, taken as they are from a record.

    Only the ring-down needs no fit, since the model knows its own lowest mode.
    """
    end = stop.traces["speed"].end
    onset = stop.onset if stop.onset < end - 0.1 else None
    origin = 0.0 if from_trip or onset is None else min(onset, stop.halt or onset)
    moments = Moments(origin=origin, trip=0.0, onset=onset, halt=stop.halt, end=end)
    traces = {role: each for role, each in stop.traces.items() if role != "rope_force"}
    taken = take_figures(traces, moments, references(rig).static_loads).estimates
    values = {name: each.value for name, each in taken.items()} | _rope_figures(rig, stop)
    if values["brake_overshoot"] is not None:  # the linkage may still ring where the traces end
        highest = stop.traces["brake_force"].values.max()
        values["brake_overshoot"] = max(highest / rig.brake.static_force - 1, 0.0)
    doubts = peak_doubts(stop)
    return {
        name: unknown(_why_not(name, stop))
        if value is None
        else Estimate(float(value), doubts if name in _PEAKS else ())
        for name, value in values.items()
    }


def _rope_figures(rig: HoistRig, stop: PredictedStop) -> dict[str, float]:
    peak, pole = float(stop.traces["rope_force"].values.max()), stop.model.ring_down
    return {
        "peak_rope_force": peak,
        "dynamic_factor": peak / rig.cage_weight,
        "dynamic_increment": peak - rig.cage_weight,
        "frequency": pole.imag / (2 * pi),
        "decay_rate": -pole.real,
    }


def _why_not(name: str, stop: PredictedStop) -> str:
    if stop.halt is None:
        return "by the theory this hoist does not stop"
    return f"the theory gives no {name.replace('_', ' ')} for this hoist"


def peak_doubts(stop: PredictedStop) -> tuple[str, ...]:
    """Return why the predicted peak of the rope's force cannot be relied on, if it cannot."""
    if stop.slack:
        return ("the theory's peak rope force leaves out the snatch of a slack rope",)
    if stop.slip > _HARMLESS_SLIP:
        return ("the theory's peak rope force assumes a held drum, but the drum would slip",)
    return ()


def stop_warnings(rig: HoistRig, stop: PredictedStop) -> tuple[str, ...]:
    """Return what is dangerous about a predicted stop, and what the theory leaves out of it."""
    warnings = []
    force, unbalance = rig.brake.static_force / 1e3, abs(rig.unbalance) / 1e3
    if stop.halt is None:
        warnings.append(
            f"by the theory the brake cannot stop this hoist within {LONGEST_STOP:g} s: it gives "
            f"{force:.1f} kN after {stop.onset:.3g} s, against an unbalance of {unbalance:.1f} kN."
        )
    elif force <= unbalance:
        warnings.append(
            f"the brake cannot hold this hoist at rest: it gives {force:.1f} kN against an "
            f"unbalance of {unbalance:.1f} kN, so the hoist would run back."
        )
    elif stop.slip > 0:
        warnings.append(
            "by the theory the brake cannot hold the drum when it first stops. "
            "What is predicted after that moment assumes that it does."
        )
    if stop.slack:
        warnings.append("by the theory the rope goes slack. Its snatch afterwards is not modelled.")
    if rig.rope.breaking_force and stop.peak_at_drum >= rig.rope.breaking_force:
        warnings.append(
            "by the theory the rope breaks: its peak force is above its breaking force."
        )
    if rig.rope.length > SHALLOW and stop.model.name == "two-mass":
        warnings.append(
            f"the two-mass theory is meant for ropes up to {SHALLOW:g} m. "
            "It leaves out the waves that travel along a longer one."
            if rig.rope.mass
            else f"a rope of {rig.rope.length:g} m is taken as weightless. "
            "Give rope.mass_per_length, which matters at this depth."
        )
    return tuple(warnings)


def undamped_warning(rig: HoistRig) -> tuple[str, ...]:
    """Warn where the theory runs with no record to take the rope's damping from."""
    warning = "rope.decay_rate is not given, so the rope is taken as undamped."
    return (warning,) if rig.rope.decay_rate is None else ()


def model_note(rig: HoistRig, stop: PredictedStop) -> str:
    """Return the sentence that says which model of the rope was used, and why."""
    why = "chosen by depth" if rig.rope.model == "auto" else "as the rig file asks"
    if stop.model.name == "two-mass":
        return f"Rope model: two masses, with a third of the rope's mass at the cage ({why})."
    lowest = ", ".join(f"{omega / (2 * pi):.3g}" for omega in stop.model.held.omega[:3])
    return (
        f"Rope model: an elastic rod ({why}). Below a held drum its lowest modes are at "
        f"{lowest} Hz, and a wave takes {wave_time(rig):.3g} s from drum to cage."
    )

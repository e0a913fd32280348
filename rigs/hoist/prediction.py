"""A hoist's theory: the figures of its simulated stop, and where the model's assumptions fail."""

from dataclasses import replace
from math import pi

from ...analysis.figures import Estimate, Figure, flagged, unknown
from ...analysis.findings import Theory
from ...daq.notices import Notice
from .brakes.base import KEYS
from .charts import predicted_chart
from .figures import ANGULAR_FREQUENCY
from .measure import measure
from .rig import HoistRig
from .rope import SHALLOW, wave_time
from .simulate import MAX_STOP, Simulation, simulate
from .strength import strength_details, strength_figures
from .wording import notice

_WAVE = Figure("wave_time", "Wave from drum to cage", "s", "s")
_PEAKS = ("peak_rope_force", "dynamic_factor", "dynamic_increment", "peak_cage_acceleration")


def predict(rig: HoistRig) -> Theory:
    """Return the figures of the stop that the rig file describes."""
    stop = simulate(rig)
    constants = [(ANGULAR_FREQUENCY, stop.model.angular_frequency)]
    constants += [(_WAVE, wave_time(rig))] if stop.model.name == "rod" else []
    derived = rig.brake.throttle_values.items()
    constants += [(KEYS[key], v) for key, v in derived if key not in rig.brake.model_fields_set]
    return Theory(
        estimates=predicted_figures(stop)
        | strength_figures(rig, stop.peak_at_drum, Estimate(rig.brake.static_force)),
        constants=tuple(constants),
        conditions={"direction": rig.test.direction},
        signals=stop.traces,
        events=stop.events.times,
        details=strength_details(rig, {"predicted_peak": stop.peak_at_drum}),
        charts=(predicted_chart(stop),),
        notices=(*theory_warnings(rig, stop), *undamped_warning(rig), model_note(rig, stop)),
    )


def predicted_figures(stop: Simulation, *, ring_down: bool = True) -> dict[str, Estimate]:
    """Return the figures of a simulated stop. They are exact, but for the model's assumptions."""
    taken = measure(stop, ring_down=ring_down).estimates
    stops = stop.events.standstill is not None
    figures = {
        name: unknown(notice("theory_lacks" if stops else "never_stops", figure=name))
        if each.value is None
        else replace(each, flags=(), sd=None)
        for name, each in taken.items()
    }
    return figures | flagged({name: figures[name] for name in _PEAKS}, stop.peak_at_drum.flags)


def theory_warnings(rig: HoistRig, stop: Simulation) -> tuple[Notice, ...]:
    """Return what is dangerous about a simulated stop, and what the theory leaves out of it."""
    forces = {"force": rig.brake.static_force, "unbalance": abs(rig.unbalance)}
    rope, warnings = rig.rope, []
    if stop.events.standstill is None:
        warnings.append(notice("cannot_stop", within=MAX_STOP, onset=rig.brake.onset, **forces))
    elif forces["force"] <= forces["unbalance"]:
        warnings.append(notice("runs_back", **forces))
    elif stop.slip > 0:
        warnings.append(notice("drum_slips"))
    if stop.slack:
        warnings.append(notice("rope_goes_slack"))
    if rope.breaking_force and (stop.peak_at_drum.value or 0.0) >= rope.breaking_force:
        warnings.append(notice("rope_breaks"))
    if rope.length > SHALLOW and stop.model.name == "two-mass":
        code = "too_deep_for_two_masses" if rope.mass else "weightless_rope"
        warnings.append(notice(code, length=rope.length, limit=SHALLOW))
    return tuple(warnings)


def undamped_warning(rig: HoistRig) -> tuple[Notice, ...]:
    """Warn where the theory runs with no record to take the rope's damping from."""
    return (notice("undamped_rope"),) if rig.rope.decay_rate is None else ()


def model_note(rig: HoistRig, stop: Simulation) -> Notice:
    why = "chosen by depth" if rig.rope.model == "auto" else "as the rig file asks"
    if stop.model.name == "two-mass":
        return notice("two_mass_model", why=why)
    lowest = [f"{omega / (2 * pi):.3g}" for omega in stop.model.held.omega[:3]]
    return notice("rod_model", why=why, lowest=lowest, wave_time=wave_time(rig))

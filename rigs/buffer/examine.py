"""A buffer's theory by itself, and set beside a measured drop."""

from collections.abc import Mapping
from math import hypot

from ...analysis.figures import Estimate, Figure, unknown
from ...analysis.filters import noise_level
from ...analysis.overlay import overlay
from ...analysis.soundness import doubted, drift, flat_top, refuse_dead, spoilage
from ...analysis.trace import Trace, to_trace
from ...daq.recording import Channel
from ...daq.units import GRAVITY
from ..estimates import estimates_of
from ..kind import Findings, Theory
from .charts import AXES, loop_chart
from .drop import Drop
from .figures import FIGURES, FORCES, IMPACT_SPEED, RETURN, compression_figures, return_figures
from .impact import Impact, cleaned_around_blows, find_impact
from .law import Law, identify, law_detail
from .motion import SMOOTHING, Motion, find_motion
from .rig import BufferRig, Oil
from .standing import conditions, rule_estimates, stroke_note
from .theory import oil_force, predict_drop

_HEIGHT = Figure("drop_height", "Free fall for the impact speed", "m", "mm")
_HIDDEN = 1.5  # s before the contact, in which a gap could hide the first and hardest landing
_CONTACT_SD = 0.001  # s: a force that begins gently hides its beginning
_FIT_SD = 0.005  # of every figure: the fitted motion leaves out the friction of the guides
_MOMENTUM_SD = 0.03  # of a speed that only the push gives, by the buffer's hysteresis
_AT_THE_END = ("peak_force", "peak_deceleration", "mean_deceleration", "time_above_2_5g")


def predict(rig: BufferRig) -> Theory:
    """Return the figures of the drop that the rig file describes."""
    impact = rig.test.impact_speed
    drop = predict_drop(rig, impact)
    estimates = _predicted_figures(rig, drop)
    law = None
    if isinstance(rig.buffer, Oil):
        estimates |= _oil_formulas(rig, rig.buffer)
    else:
        law = Law(*rig.buffer.law)
    history = overlay("The drop", "contact", AXES, drop.traces, shown=(0, drop.halt))
    return Theory(
        estimates=estimates | rule_estimates(rig, estimates, law),
        constants=((_HEIGHT, impact**2 / (2 * GRAVITY)),),
        conditions=conditions(rig, impact),
        charts=(history, loop_chart(drop)),
        notes=stroke_note(rig),
        warnings=_bottoming("by the theory the buffer", drop),
    )


def _oil_formulas(rig: BufferRig, buffer: Oil) -> dict[str, Estimate]:
    """Beside a record these are read off lines, as the record's are. Alone they can be exact."""
    mass = rig.car.mass
    initial, half = (float(oil_force(y, buffer, mass, rig.test.impact_speed)) for y in (1, 0.5))
    return {
        "initial_force": Estimate(initial),
        "initial_deceleration": Estimate(initial / mass - GRAVITY),
        "half_stroke_force": Estimate(half),
    }


def _predicted_figures(rig: BufferRig, drop: Drop) -> dict[str, Estimate]:
    buffer = rig.buffer
    values = compression_figures(drop, oil=isinstance(buffer, Oil))
    if isinstance(buffer, Oil):
        values |= {"rebound_speed": 0.0, "energy_lost": values["energy_absorbed"]}
    else:
        values["time_above_2_5g"] *= 2  # the way back up mirrors the way down
    estimates = estimates_of(FIGURES, values)
    if drop.bottoming_speed:
        blow = unknown("by the theory the buffer bottoms out, with a blow that it cannot give")
        estimates |= dict.fromkeys(_AT_THE_END, blow)
    return estimates


def _bottoming(subject: str, drop: Drop) -> tuple[str, ...]:
    if not drop.bottoming_speed:
        return ()
    return (f"{subject} bottoms out: the car reaches its end at {drop.bottoming_speed:.2g} m/s.",)


def examine(rig: BufferRig, channels: Mapping[str, Channel]) -> Findings:
    """Return the figures of a recorded drop, and of the theory's drop at the same speed."""
    raw = {role: to_trace(channel) for role, channel in channels.items()}
    stated = rig.test.impact_speed
    least = {"buffer_force": 0.1 * rig.weight, "travel": 1e-3, "speed": 0.05 * stated}
    refuse_dead(raw, least | {"acceleration": 0.1 * GRAVITY}, "drop")
    traces = {role: cleaned_around_blows(trace) for role, trace in raw.items()}
    impact = find_impact(rig, traces)
    motion = find_motion(rig, traces, impact)
    drop, speed = motion.drop, float(motion.drop.speed.values[0])
    measured = _measured_figures(rig, raw, impact, motion)
    # A drop at quite another speed is not the test that the rig file describes, and fails.
    fed = abs(speed / stated - 1) <= rig.test.tolerance
    theory, foreseen = _theory_beside(rig, drop, speed if fed else stated)
    law, details = None, ()
    if not isinstance(rig.buffer, Oil) and (law := identify(drop)):
        details = (law_detail(law, rig.buffer),)
    history = overlay(
        "The drop, measured and predicted",
        "contact",
        AXES,
        theory.traces,
        shown=(-0.4 * theory.halt, 1.15 * max(drop.travel.end - drop.contact, theory.halt)),
        zero=drop.contact,
        recorded=motion.aligned,
        measured=drop.traces,
        marks={"contact": 0.0, "stop": drop.halt - drop.contact},
    )
    return Findings(
        measured=measured | rule_estimates(rig, measured, law),
        predicted=_predicted_figures(rig, theory),
        conditions=conditions(rig, speed),
        from_record=((IMPACT_SPEED, speed),) if fed else (),
        details=details,
        charts=(history, loop_chart(theory, drop, law)) if drop.force else (history,),
        notes=_notes(raw) + stroke_note(rig),
        warnings=_bottoming("the buffer", drop) + foreseen + _scale_warning(rig, impact, motion),
    )


def _theory_beside(rig: BufferRig, drop: Drop, impact: float) -> tuple[Drop, tuple[str, ...]]:
    """Return the theory's drop to hold a measured one against, and any warning of bottoming out."""
    theory = predict_drop(rig, impact)
    foreseen = _bottoming("by the theory the buffer", theory)
    if foreseen and not drop.bottoming_speed and not isinstance(rig.buffer, Oil):
        # The theory has no figures for a blow, but can be held to the stroke that it would need.
        endless = rig.model_copy(update={"buffer": rig.buffer.model_copy(update={"stroke": None})})
        theory = predict_drop(endless, impact)
    return theory, foreseen


def _measured_figures(
    rig: BufferRig, raw: Mapping[str, Trace], impact: Impact, motion: Motion
) -> dict[str, Estimate]:
    drop, oil = motion.drop, isinstance(rig.buffer, Oil)
    values = compression_figures(drop, oil=oil) | return_figures(drop)
    anchored = bool(raw.keys() & {"travel", "speed"})
    estimates = estimates_of(FIGURES, values, _uncertainties(values, impact, anchored=anchored))
    if not anchored and not oil:
        estimates["energy_lost"] = unknown("the loop of force needs a travel or speed channel")
    if drop.force is None:
        estimates |= dict.fromkeys(FORCES, unknown("the record has no buffer_force channel"))
    if not motion.returned:
        estimates |= dict.fromkeys(RETURN, unknown("the record ends before the car is back up"))
    # Each figure rests on the one motion, and so on each channel that went into it.
    source = impact.source
    until = drop.travel.end if anchored else impact.push.end
    doubts = [*spoilage(raw, drop.contact, drop.halt), *motion.doubts]
    doubts += [
        flaw for role in raw for flaw in raw[role].flaws(role, drop.contact - _HIDDEN, until)
    ]
    if source == "buffer_force":
        doubts += drift(source, impact.before, GRAVITY, "with the car clear of the buffer")
        if not oil and not doubts:
            pulse = raw[source].between(drop.contact, drop.halt + 0.02)
            doubts += flat_top(source, pulse.with_values(abs(pulse.values)))
    elif source != "acceleration":
        doubts.append("with no buffer_force or acceleration channel, the contact is blurred")
    return doubted(estimates, list(dict.fromkeys(doubts)))


def _uncertainties(
    values: Mapping[str, float], impact: Impact, *, anchored: bool
) -> dict[str, float]:
    """Return what the moment of contact, the noise and an unmeasured speed leave uncertain."""
    late = max(_CONTACT_SD, 1 / impact.push.rate)
    speed, loose = values["impact_speed"], 0.0 if anchored else _MOMENTUM_SD
    noise = noise_level(impact.push.values) / max(SMOOTHING * impact.push.rate, 1) ** 0.5
    force = values.get("peak_force", 0.0) / (values["peak_deceleration"] + GRAVITY)
    stroke = hypot(speed * late, loose * values["stroke"])
    by_figure = {
        "impact_speed": hypot(GRAVITY * late, loose * speed),
        "stroke": stroke,
        "peak_speed": loose * speed,
        "rebound_speed": hypot(GRAVITY * late, loose * speed),
        "mean_deceleration": values["mean_deceleration"] * hypot(GRAVITY * late / speed, loose),
        "peak_deceleration": noise,
        "peak_force": noise * force,
        "half_stroke_force": values.get("half_stroke_force", 0.0) * stroke / values["stroke"],
        "time_above_2_5g": SMOOTHING / 4 * bool(values["time_above_2_5g"]),
    }
    return {name: hypot(by_figure.get(name, 0.0), _FIT_SD * v) for name, v in values.items()}


def _notes(raw: Mapping[str, Trace]) -> tuple[str, ...]:
    if raw.keys() & {"travel", "speed"}:
        return ()
    return ("The record has no travel or speed channel. Both are integrated from the impact.",)


def _scale_warning(rig: BufferRig, impact: Impact, motion: Motion) -> tuple[str, ...]:
    if abs(motion.scale - 1) < 0.1:
        return ()
    if impact.source != "buffer_force":
        return (f"{impact.source} reads {1 / motion.scale:.2f} times what the motion shows.",)
    return (
        f"force and motion show a car of {rig.car.mass / motion.scale:.0f} kg, but car.mass is "
        f"{rig.car.mass:.0f} kg. One of the three is wrong, or the car did not fall freely.",
    )

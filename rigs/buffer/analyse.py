"""A buffer's theory by itself, and set beside a measured drop."""

from collections.abc import Mapping
from math import hypot

from ...analysis import quality
from ...analysis.figures import Estimate, Figure, estimates_of, flagged, unknown
from ...analysis.filters import noise_level
from ...analysis.findings import Findings, Theory
from ...analysis.trace import Trace
from ...daq.notices import Notice
from ...daq.units import GRAVITY
from ..wording import notice as shared
from .charts import drop_chart, loop_chart, predicted_chart
from .drop import Drop
from .figures import FIGURES, FORCES, IMPACT_SPEED, RETURN
from .impact import Impact, cleaned_around_blows, find_impact
from .law import Law, identify, law_detail
from .measure import compression_figures, return_figures
from .motion import SMOOTHING, Motion, find_motion
from .rig import BufferRig, Oil
from .standing import conditions, rule_estimates, stroke_note
from .theory import oil_force, predict_drop
from .wording import notice

_HEIGHT = Figure("drop_height", "Free fall for the impact speed", "m", "mm")
_HIDDEN = 1.5  # s before the contact, in which a gap could hide the first and hardest landing
_MIN_SAMPLES = 25  # on the way down, for the lines that are fitted to parts of it
_FIT_SD = 0.005  # of every figure: the fitted motion leaves out the friction of the guides
_MOMENTUM_SD = 0.03  # of the top speed, where only the push gives it: hysteresis shifts it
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
    return Theory(
        estimates=estimates | rule_estimates(rig, estimates, law),
        constants=((_HEIGHT, impact**2 / (2 * GRAVITY)),),
        conditions=conditions(rig, impact),
        charts=(predicted_chart(drop), loop_chart(drop)),
        signals=drop.traces,
        notices=_bottoming("by the theory the buffer", drop) + stroke_note(rig),
    )


def _oil_formulas(rig: BufferRig, buffer: Oil) -> dict[str, Estimate]:
    """Return exact values. Beside a record they are read off fitted lines, as the record's are."""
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
        blow = unknown(notice("theory_bottoms_out"))
        estimates |= dict.fromkeys(_AT_THE_END, blow)
    return estimates


def _bottoming(subject: str, drop: Drop) -> tuple[Notice, ...]:
    if not drop.bottoming_speed:
        return ()
    return (notice("bottoms_out", subject=subject, speed=drop.bottoming_speed),)


def analyse(rig: BufferRig, raw: dict[str, Trace]) -> Findings:
    """Return the figures of a recorded drop, and of the theory's drop at the same speed."""
    stated = rig.test.impact_speed
    least = {"buffer_force": 0.1 * rig.weight, "travel": 1e-3, "speed": 0.05 * stated}
    quality.refuse_dead(raw, least | {"acceleration": 0.1 * GRAVITY}, "drop")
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
    history, wrong_mass = drop_chart(theory, motion), _wrong_mass(rig, impact, motion)
    integrated = () if _is_anchored(raw) else (notice("motion_integrated"),)

    def predict_varied(varied: BufferRig) -> dict[str, Estimate]:
        at = speed if fed else varied.test.impact_speed
        return _predicted_figures(varied, _theory_beside(varied, drop, at)[0])

    return Findings(
        estimates=measured | rule_estimates(rig, measured, law),
        expected=_predicted_figures(rig, theory),
        conditions=conditions(rig, speed),
        from_record=((IMPACT_SPEED, speed),) if fed else (),
        details=details,
        charts=(history, loop_chart(theory, drop, law)) if drop.force else (history,),
        notices=_bottoming("the buffer", drop) + foreseen + integrated + stroke_note(rig),
        events={"contact": drop.contact, "standstill": drop.standstill},
        time=drop.contact,
        flags=wrong_mass,
        predict=predict_varied,
    )


def _theory_beside(rig: BufferRig, drop: Drop, impact: float) -> tuple[Drop, tuple[Notice, ...]]:
    """Return the theory's drop to hold a measured one against, and any warning of bottoming out."""
    theory = predict_drop(rig, impact)
    foreseen = _bottoming("by the theory the buffer", theory)
    if foreseen and not drop.bottoming_speed and not isinstance(rig.buffer, Oil):
        # The theory has no figures for a blow, but can be held to the stroke that it would need.
        endless = rig.replaced({"buffer.stroke": None})
        theory = predict_drop(endless, impact)
    return theory, foreseen


def _measured_figures(
    rig: BufferRig, raw: Mapping[str, Trace], impact: Impact, motion: Motion
) -> dict[str, Estimate]:
    drop, oil = motion.drop, isinstance(rig.buffer, Oil)
    values = compression_figures(drop, oil=oil) | return_figures(drop)
    anchored = _is_anchored(raw)
    estimates = estimates_of(FIGURES, values, _uncertainties(values, impact, anchored=anchored))
    if not anchored and not oil:
        estimates["energy_lost"] = unknown(notice("loop_needs_travel"))
    if drop.force is None:
        estimates |= dict.fromkeys(FORCES, unknown(shared("no_channel", "buffer_force")))
    if not motion.returned:
        estimates |= dict.fromkeys(RETURN, unknown(notice("no_return")))
    return flagged(estimates, _flags(rig, raw, impact, motion))


def _flags(
    rig: BufferRig, raw: Mapping[str, Trace], impact: Impact, motion: Motion
) -> list[Notice]:
    """Each figure rests on the one motion, and so on each channel that went into it."""
    drop, source = motion.drop, impact.source
    until = drop.travel.end if _is_anchored(raw) else impact.push.end
    flags = [*quality.event_flags(raw, drop.contact, drop.standstill), *motion.flags]
    for trace in raw.values():
        flags += trace.flagged(drop.contact - _HIDDEN, until)
    if not flags:
        stop = drop.standstill - drop.contact
        flags += raw[source].too_slow(stop, "the way down", _MIN_SAMPLES)
    flags += quality.implausible(source, 1 / motion.scale, 1.0)
    if source == "buffer_force":
        clear = "with the car clear of the buffer"
        flags += quality.drift(source, impact.before, GRAVITY, clear)
        if not isinstance(rig.buffer, Oil) and not flags:
            pulse, span = (
                raw[source].with_values(abs(raw[source].values)),
                (drop.contact, drop.standstill + 0.02),
            )
            flags += quality.with_flat_crest(pulse, span, span[1] - span[0]).flagged(*span)
    elif source != "acceleration":
        flags.append(notice("contact_blurred"))
    return list(dict.fromkeys(flags))


def _is_anchored(raw: Mapping[str, Trace]) -> bool:
    """Tell whether a channel gives the speed, which otherwise comes from the momentum."""
    return bool(raw.keys() & {"travel", "speed"})


def _uncertainties(
    values: Mapping[str, float], impact: Impact, *, anchored: bool
) -> dict[str, float]:
    """Return what the moment of contact, the noise and an unmeasured speed leave uncertain."""
    late, speed = impact.contact_sd, values["impact_speed"]
    loose = 0.0 if anchored else _MOMENTUM_SD
    speed_sd = hypot(GRAVITY * late, loose * values["peak_speed"])
    noise = noise_level(impact.push.values) / max(SMOOTHING * impact.push.rate, 1) ** 0.5
    mass = values.get("peak_force", 0.0) / (values["peak_deceleration"] + GRAVITY)
    stroke = hypot(speed * late, 1.5 * loose * values["stroke"])
    by_figure = {
        "impact_speed": speed_sd,
        "stroke": stroke,
        "peak_speed": loose * values["peak_speed"],
        "rebound_speed": speed_sd,
        "mean_deceleration": values["mean_deceleration"] * speed_sd / speed,
        "energy_absorbed": 2 * loose * values.get("energy_absorbed", 0.0),
        "peak_deceleration": noise,
        "peak_force": noise * mass,
        "half_stroke_force": values.get("half_stroke_force", 0.0) * stroke / values["stroke"],
        "time_above_2_5g": SMOOTHING / 4 * bool(values["time_above_2_5g"]),
    }
    return {name: hypot(by_figure.get(name, 0.0), _FIT_SD * v) for name, v in values.items()}


def _wrong_mass(rig: BufferRig, impact: Impact, motion: Motion) -> tuple[Notice, ...]:
    """Another car than the stated one proves nothing of the buffer."""
    if abs(motion.scale - 1) < 0.1:
        return ()
    if impact.source != "buffer_force":
        return (notice("push_misfit", impact.source, factor=1 / motion.scale),)
    return (notice("wrong_car", shown=rig.car.mass / motion.scale, stated=rig.car.mass),)

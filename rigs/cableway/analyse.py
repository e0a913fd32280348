"""A cableway's theory by itself, and set beside a measured latching."""

import numpy as np

from ...analysis.charts import Axis
from ...analysis.figures import Figure, estimates_of, flagged
from ...analysis.filters import cleaned
from ...analysis.findings import Findings, Theory
from ...analysis.overlay import overlay
from ...analysis.quality import (
    event_flags,
    implausible,
    refuse_dead,
    with_flat_crest,
)
from ...analysis.trace import Trace
from ...daq.notices import Notice
from . import theory
from .figures import FIGURES
from .latching import Latching, find_latching
from .rig import CablewayRig
from .wording import notice

_STIFFNESS = Figure("stiffness", "Stiffness of the sagging rope", "N/m", "kN/m")
_TRANSIT = Figure("transit_time", "Time of a wave along the rope", "s", "ms")
_AXES = {"rope_force": Axis("Rope force", "N", "kN")}


def _figures(before: float, peak: float, time: float) -> dict[str, float]:
    return {
        "lifting_force": before,
        "peak_rope_force": peak,
        "peak_time": time,
        "dynamic_increment": peak - before,
        "dynamic_factor": peak / before,
    }


def predict(rig: CablewayRig) -> Theory:
    """Return the figures of the latching that the rig file describes."""
    force, speed, curve = rig.test.rope_force, rig.test.speed, theory.parabola(rig)
    title, shown = "Drozdovsky's parabola", (curve.start, curve.end)
    values = _figures(force, force + theory.increment(rig, speed), theory.peak_time(rig, speed))
    return Theory(
        estimates=estimates_of(FIGURES, values),
        constants=((_STIFFNESS, theory.stiffness(rig)), (_TRANSIT, theory.transit_time(rig))),
        charts=(overlay(title, "latching", _AXES, {"rope_force": curve}, shown=shown),),
        signals={"rope_force": curve},
        notices=theory.limits_of_the_theory(rig, speed),
    )


def analyse(rig: CablewayRig, raw: dict[str, Trace]) -> Findings:
    """Return the figures of a recorded latching, and the theory's."""
    rope = raw["rope_force"]
    # A rope only pulls, whichever way its load cell counts.
    rope = rope.with_values(rope.values * np.copysign(1, rope.values.mean()))
    raw["rope_force"] = rope
    refuse_dead(raw, {"rope_force": 0.005 * rig.test.rope_force}, "latching")
    expected, predicted = theory.peak_time(rig, rig.test.speed), predict(rig)
    pulse = find_latching(cleaned(rope, 0.003), expected)
    rise = pulse.crest - pulse.onset
    sds = dict.fromkeys(("peak_rope_force", "dynamic_increment"), pulse.peak_sd)
    sds |= {"peak_time": pulse.time_sd, "dynamic_factor": pulse.peak_sd / pulse.before}
    measured = estimates_of(FIGURES, _figures(pulse.before, pulse.peak, rise), sds)
    chart = overlay(
        "The latching, measured and predicted",
        "latching",
        _AXES,
        {"rope_force": theory.parabola(rig)},
        shown=(-2 * expected, 2.3 * max(expected, rise)),
        zero=pulse.onset,
        recorded=raw,
        measured={"rope_force": pulse.smooth},
        marks={"latch": 0.0, "peak": rise},
    )
    return Findings(
        estimates=flagged(measured, _flags(rig, rope, pulse)),
        expected=predicted.estimates,
        charts=(chart,),
        notices=(*predicted.warnings, notice("winch_speed_stated")),
        events={"latch": pulse.onset, "peak": pulse.crest},
        time=pulse.onset,
    )


def _flags(rig: CablewayRig, rope: Trace, pulse: Latching) -> tuple[Notice, ...]:
    role, rise = "rope_force", pulse.crest - pulse.onset
    if pulse.onset - rope.start < 2 * theory.peak_time(rig, rig.test.speed):
        return (notice("no_steady_lift"),)
    rope = with_flat_crest(rope, (pulse.onset, pulse.end), 2 * rise)
    return (
        event_flags({role: rope}, pulse.onset - rise / 2, pulse.end)
        # A gap shortly before could hide the latching, and leave a later snatch in its place.
        or rope.flagged(pulse.onset - 1.0, pulse.onset)
        or implausible(role, pulse.before, rig.test.rope_force)
    )

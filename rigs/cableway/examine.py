"""A cableway's theory by itself, and set beside a measured latching."""

from collections.abc import Mapping

import numpy as np

from ...analysis.charts import Axis
from ...analysis.figures import Figure
from ...analysis.filters import cleaned
from ...analysis.overlay import overlay
from ...analysis.soundness import (
    doubted,
    flat_top,
    implausible,
    noisy_flat_top,
    refuse_dead,
    spoilage,
)
from ...analysis.trace import Trace, to_trace
from ...daq.recording import Channel
from ..estimates import estimates_of, resting
from ..kind import Findings, Theory
from . import theory
from .latching import Latching, find_latching
from .rig import CablewayRig

_LEVEL, _TIMING = resting("level", "rope_force"), resting("timing", "rope_force")
FIGURES = (
    Figure("lifting_force", "Force before latching", "N", "kN", True, _LEVEL),
    Figure("peak_rope_force", "Peak rope force", "N", "kN", True, _LEVEL),
    Figure("peak_time", "Time to the peak", "s", "ms", True, _TIMING),
    Figure(
        "dynamic_increment", "Dynamic increment", "N", "kN", True, resting("rise", "rope_force")
    ),
    Figure("dynamic_factor", "Dynamic factor", "", "", False, resting("ratio", "rope_force")),
)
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
        warnings=theory.limits_of_the_theory(rig, speed),
    )


def examine(rig: CablewayRig, channels: Mapping[str, Channel]) -> Findings:
    """Return the figures of a recorded latching, and the theory's."""
    rope = to_trace(channels["rope_force"])
    # A rope only pulls, whichever way its load cell counts.
    rope = rope.with_values(rope.values * np.copysign(1, rope.values.mean()))
    raw = {"rope_force": rope}
    refuse_dead(raw, {"rope_force": 0.005 * rig.test.rope_force}, "latching")
    expected, predicted = theory.peak_time(rig, rig.test.speed), predict(rig)
    pulse = find_latching(cleaned(rope), expected)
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
        measured=doubted(measured, _doubts(rig, rope, pulse)),
        predicted=predicted.estimates,
        charts=(chart,),
        notes=("The winch's speed is the rig file's: it is not measured.",),
        warnings=predicted.warnings,
        time=pulse.onset,
    )


def _doubts(rig: CablewayRig, rope: Trace, pulse: Latching) -> tuple[str, ...]:
    role, rise = "rope_force", pulse.crest - pulse.onset
    if pulse.onset - rope.start < 2 * theory.peak_time(rig, rig.test.speed):
        return ("the record begins too late to show the steady lift before the latching",)
    top = rope.between(pulse.onset, pulse.end)
    return (
        spoilage({role: rope}, pulse.onset - rise / 2, pulse.end)
        or flat_top(role, top)
        or noisy_flat_top(role, top)
        # A gap shortly before could hide the latching, and leave a later snatch in its place.
        or rope.flaws(role, pulse.onset - 1.0, pulse.onset)
        or implausible(role, pulse.before, rig.test.rope_force)
    )

"""What the rules ask about a buffer, beside the figures of a drop."""

from collections.abc import Mapping

from ...analysis.figures import Estimate, unknown
from ...daq.notices import Notice
from .law import Law
from .rig import BufferRig, Oil
from .wording import notice

OVERSPEED = 1.15
"""The speed at which a buffer is hit, over the rated speed."""
SHORTEST_STROKE = 0.065  # m
STROKE_FACTOR = 0.135  # s²/m, times the square of the rated speed
_NEAR_ENOUGH = 0.97  # of the speed that is due
_FAST_LIFT = 4.0  # m/s


def monitored_stroke(rated_speed: float) -> float:
    """Return the shortest stroke (m) of an oil buffer under a lift whose slowdown is monitored."""
    return max((0.33 if rated_speed > _FAST_LIFT else 0.5) * 0.0674 * rated_speed**2, 0.42)


def _too_slow(rig: BufferRig, impact: float) -> bool:
    monitored = isinstance(rig.buffer, Oil) and rig.buffer.monitored_slowdown
    return not monitored and impact < _NEAR_ENOUGH * OVERSPEED * rig.car.rated_speed


def conditions(rig: BufferRig, impact: float) -> dict[str, str]:
    """Return the words by which rules pick their limits."""
    buffer = rig.buffer
    words = {"buffer": buffer.type}
    if not isinstance(buffer, Oil):
        words["return"] = "damped return" if buffer.damped_return else "free return"
    elif buffer.monitored_slowdown:
        reach = "above" if rig.car.rated_speed > _FAST_LIFT else "to"
        words["slowdown"] = f"monitored, {reach} 4 m/s"
    else:
        words["slowdown"] = "unmonitored"
    return words | {"impact": "slow impact" if _too_slow(rig, impact) else "full impact"}


def rule_estimates(
    rig: BufferRig, figures: Mapping[str, Estimate], law: Law | None
) -> dict[str, Estimate]:
    """Return the estimates of the rig's `rule_figures`."""
    impact, full, rated = figures["impact_speed"], rig.buffer.stroke, rig.car.rated_speed
    slow = (notice("slow_impact"),)
    estimates = {
        "rated_speed": Estimate(rated),
        "test_speed": Estimate(impact.value, slow if _too_slow(rig, impact.value or 0) else ()),
        "full_stroke": Estimate(full),
    }
    if isinstance(rig.buffer, Oil):
        return estimates
    stroke = figures["stroke"]
    if full is None:
        full, flags = stroke.value or 0.0, stroke.flags
        if full < max(STROKE_FACTOR * rated**2, SHORTEST_STROKE):
            flags += (notice("stroke_not_shown"),)
        estimates["full_stroke"] = Estimate(full, flags)
    estimates["full_stroke_load"] = (
        Estimate(float(law.force(full)) / rig.weight, stroke.flags)
        if law
        else unknown(notice("law_needs_force"))
    )
    return estimates


def stroke_note(rig: BufferRig) -> tuple[Notice, ...]:
    """Return what a reader of the rules' verdict must know."""
    return (notice("no_full_stroke"),) if rig.buffer.stroke is None else ()

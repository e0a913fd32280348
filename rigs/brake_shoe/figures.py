"""The figures of a brake shoe's test."""

from ...analysis.figures import Figure, Reliance, resting

MAX_GAUGES = 12  # of each family


def _on(family: str, how: Reliance = "level") -> tuple[tuple[str, Reliance], ...]:
    """Which gauge is the worst is not known beforehand, so a figure takes the errors of all."""
    return resting(how, *(f"{family}_{number}" for number in range(1, MAX_GAUGES + 1)))


_TORQUE = resting("level", "torque")
FIGURES = (
    Figure("peak_pressure", "Peak pressure", "Pa", "kPa", False, _on("pressure")),
    Figure("braking_torque", "Braking torque", "N m", "kN m", True, _TORQUE),
    Figure("wear_ratio", "Deepest wear over the mean", "", "", False, _on("pressure", "gain")),
    Figure("gauge_pressure", "Pressure, worst gauge", "Pa", "kPa", False, _on("pressure")),
    Figure("rim_moment", "Rim moment, worst gauge", "N m", "kN m", False, _on("moment")),
    Figure(
        "rim_deflection", "Deflection, worst gauge", "m", "mm", False, _on("deflection", "gain")
    ),
)

"""The figures of a scissor's test."""

from ...analysis.figures import Figure, resting

_FORCE, _MOTION = resting("gain", "pressure", "piston_force"), resting("gain", "speed", "travel")
_TIMING = resting("timing", "speed", "travel")
FIGURES = (
    Figure("static_force", "Steady piston force", "N", "kN", True, _FORCE),
    Figure("peak_force", "Peak piston force", "N", "kN", True, _FORCE),
    Figure("peak_pressure", "Peak pressure", "Pa", "bar", False, _FORCE),
    Figure("platform_acceleration", "Platform acceleration", "m/s²", "mm/s²", True, _MOTION),
    Figure("platform_speed", "Platform speed", "m/s", "mm/s", True, _MOTION),
    Figure("lift_time", "Lift time", "s", "s", True, _TIMING),
    Figure("height", "Height", "m", "m", True, _MOTION),
    Figure("reduced_mass", "Reduced mass", "kg", "kg", False, _FORCE + _MOTION),
)

"""The figures of a buffer's test."""

from ...analysis.figures import Figure, resting

# The push gives the motion its shape, and the travel or the speed gives it its size.
_MOTION = resting("gain", "travel", "speed") + resting("timing", "buffer_force", "acceleration")
_FORCE = resting("level", "buffer_force")
_WORK = resting("gain", "buffer_force", "travel", "speed")
IMPACT_SPEED = Figure("impact_speed", "Impact speed", "m/s", "m/s", True, _MOTION)
FIGURES = (
    IMPACT_SPEED,
    Figure("stroke", "Stroke", "m", "mm", True, _MOTION),
    Figure("peak_force", "Peak force", "N", "kN", True, _FORCE),
    Figure("peak_deceleration", "Peak deceleration", "m/s²", "m/s²", True, _MOTION),
    Figure("mean_deceleration", "Mean deceleration", "m/s²", "m/s²", True, _MOTION),
    Figure("peak_speed", "Peak speed", "m/s", "m/s", True, _MOTION),
    Figure("time_above_2_5g", "Time above 2.5 g", "s", "ms"),
    Figure("initial_force", "Initial force (oil)", "N", "kN", False, _FORCE),
    Figure("initial_deceleration", "Initial deceleration (oil)", "m/s²", "m/s²", False, _MOTION),
    Figure("half_stroke_force", "Force at half stroke", "N", "kN", False, _FORCE),
    Figure("bottoming_speed", "Speed on bottoming out", "m/s", "m/s", False, _MOTION),
    Figure("rebound_speed", "Rebound speed", "m/s", "m/s", False, _MOTION),
    Figure("energy_absorbed", "Energy taken up", "J", "kJ", False, _WORK),
    Figure("energy_lost", "Energy lost", "J", "kJ", False, _WORK),
)
FORCES = ("peak_force", "initial_force", "half_stroke_force", "energy_absorbed", "energy_lost")
RETURN = ("rebound_speed", "energy_lost")
"""The figures that need the car's way back up."""

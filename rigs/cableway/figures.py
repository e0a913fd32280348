"""The figures of a cableway's test."""

from ...analysis.figures import Figure, resting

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

"""A timber cableway's haul rope while the load latches to the carriage, after V. G. Drozdovsky."""

from importlib.resources import files

from ...analysis.figures import Figure
from ..kind import History, Kind, Step, whole_record
from .analyse import analyse, predict
from .rig import CablewayRig

KIND = Kind(
    rig=CablewayRig,
    template=files(__name__) / "template.toml",
    method=files(__name__) / "method.txt",
    history=History(
        followed=("peak_rope_force", "peak_time"),
        settings=(
            Figure("test.speed", "Speed", "m/s", "m/s"),
            Figure("test.load_mass", "Load", "kg", "kg"),
            Figure("test.rope_force", "Pull", "N", "kN"),
            Figure("rope.span", "Span", "m", "m"),
            Figure("rope.slope", "Slope", "rad", "deg"),
        ),
    ),
    zero_line=Step("slacken", "Zero line", "Set the load on the ground, with the rope slack."),
    static_line=Step("hang", "Static line", "Lift the load clear, and let it stop swinging."),
    test=(
        Step("lift", "Lift", "Lift the load toward the carriage at the test's speed."),
        Step("latch", "Latch", "Keep the winch's speed while the load latches and moves off."),
    ),
    predict=predict,
    analyse=whole_record(analyse),
)

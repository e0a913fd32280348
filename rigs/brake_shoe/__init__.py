"""The pressure between a brake shoe and an elastic rim, after V. I. Lazarenko."""

from importlib.resources import files

from ...analysis.figures import Figure
from ..kind import History, Kind, Step, whole_record
from .analyse import analyse, predict
from .rig import BrakeShoeRig

KIND = Kind(
    rig=BrakeShoeRig,
    template=files(__name__) / "template.toml",
    method=files(__name__) / "method.txt",
    history=History(
        followed=("braking_torque", "peak_pressure", "wear_ratio"),
        settings=(Figure("test.normal_force", "Shoe force", "N", "kN"),),
    ),
    zero_line=Step("release", "Zero line", "Release the brake, and take all load off the rim."),
    static_line=Step(
        "jack",
        "Static line",
        "Squeeze the rim across with gauges.tare_force, and put static_load on any torque arm.",
    ),
    test=(
        Step("release", "Release", "Release the brake, with the rim's gauges at their angles."),
        Step(
            "apply", "Apply", "Apply it, drive the rim until it just slips, and hold that for 2 s."
        ),
    ),
    predict=predict,
    analyse=whole_record(analyse),
)

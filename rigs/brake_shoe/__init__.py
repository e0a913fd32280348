"""The pressure between a brake shoe and an elastic rim, after V. I. Lazarenko."""

from importlib.resources import files

from ...analysis.figures import Figure
from ...calibration.sensors import Role
from ..kind import History, Kind, Step
from .examine import FIGURES, examine, predict
from .rig import MAX_GAUGES, BrakeShoeRig, references

_GAUGES = (
    ("pressure", "Pressure", "Pa", "transducer"),
    ("moment", "Rim moment", "N m", "bridge"),
    ("deflection", "Rim deflection", "m", "transducer"),
)

KIND = Kind(
    rig=BrakeShoeRig,
    template=files(__name__) / "template.toml",
    method=files(__name__) / "method.txt",
    roles=(
        *(
            Role(f"{name}_{number}", f"{label} {number}", unit, sensor)
            for name, label, unit, sensor in _GAUGES
            for number in range(1, MAX_GAUGES + 1)
        ),
        Role("torque", "Braking torque", "N m", "bridge", ("torque", "drehmoment")),
    ),
    figures=FIGURES,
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
    references=references,
    predict=predict,
    examine=examine,
)

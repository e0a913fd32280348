"""The mine hoist, after A. Morecki, "Dynamika hamowania i podstawowe założenia konstrukcji
hamulców"."""

from importlib.resources import files

from ...calibration.sensors import Role
from ..kind import Kind, Step
from .examine import examine
from .figures import FIGURES
from .history import HISTORY
from .prediction import predict
from .rig import HoistRig, references

# The words are English, Polish, Russian and German.
_ROLES = (
    Role(
        "rope_force", "Rope force", "N", "bridge", ("rope", "lina", "lini", "liny", "канат", "seil")
    ),
    Role(
        "brake_force", "Brake force", "N", "bridge", ("brak", "hamul", "hamow", "тормоз", "brems")
    ),
    Role(
        "speed",
        "Speed",
        "m/s",
        "tacho",
        ("speed", "velocity", "tach", "prędk", "predk", "скорост", "geschw"),
    ),
    Role("trip", "Trip", "", "contact", ("trip", "trigger", "wyzw", "сраб", "auslös")),
)


KIND = Kind(
    rig=HoistRig,
    template=files(__name__) / "template.toml",
    method=files(__name__) / "method.txt",
    roles=_ROLES,
    figures=FIGURES,
    history=HISTORY,
    zero_line=Step(
        "seat",
        "Zero line",
        "Seat the cage on the keps so that the rope is slack, and release the brake.",
    ),
    static_line=Step(
        "lift",
        "Static line",
        "Lift the cage about 0.5 m, and apply the safety brake.",
    ),
    test=(
        Step("run", "Run", "Run the cage at the test's speed until the start has died away."),
        Step("trip", "Trip", "Trip the safety brake, and wait until the cage stops swinging."),
    ),
    references=references,
    predict=predict,
    examine=examine,
)

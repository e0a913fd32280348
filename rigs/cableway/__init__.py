"""A timber cableway's haul rope while the load latches to the carriage, after V. G. Drozdovsky."""

from importlib.resources import files

from ...calibration.sensors import Role
from .. import words
from ..kind import Kind, Step
from .examine import FIGURES, examine, predict
from .rig import CablewayRig, references

_WORDS = (*words.FORCE, "rope", "tension", "haul", "lina", "liny", "канат", "seil")

KIND = Kind(
    rig=CablewayRig,
    template=files(__name__) / "template.toml",
    roles=(Role("rope_force", "Rope force", "N", "bridge", _WORDS),),
    figures=FIGURES,
    zero_line=Step("slacken", "Zero line", "Set the load on the ground, with the rope slack."),
    static_line=Step("hang", "Static line", "Lift the load clear, and let it stop swinging."),
    test=(
        Step("lift", "Lift", "Lift the load toward the carriage at the test's speed."),
        Step("latch", "Latch", "Keep the winch's speed while the load latches and moves off."),
    ),
    references=references,
    predict=predict,
    examine=examine,
)

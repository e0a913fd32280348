"""The safety brakes. A new drive is one class, and a line here."""

from .base import Brake
from .disc import DiscBrake
from .ramp import RampBrake, TwoStageBrake
from .spring import SpringBrake
from .weight import WeightBrake

DRIVES: dict[str, type[Brake]] = {
    "weight": WeightBrake,
    "spring": SpringBrake,
    "ramp": RampBrake,
    "disc": DiscBrake,
    "two-stage": TwoStageBrake,
}

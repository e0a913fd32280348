"""The tables of a hoist's rig file, in SI units."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from ...calibration.sensors import References
from ...daq.errors import InputError, suggest
from ...daq.settings import (
    DecayRate,
    Force,
    Length,
    Mass,
    Ratio,
    Section,
    Speed,
    Stiffness,
    in_unit,
    one_of,
    within,
)
from ...daq.units import GRAVITY
from ..rigfile import Judging, Rig

Delay = Annotated[float, in_unit("s"), within(0, 30, "s")]


class Machine(Section):
    rotating_mass: Mass
    cage_mass: Mass
    counterweight_mass: Annotated[float, in_unit("kg"), within(0, 1e8, "kg")] = 0.0
    drum_diameter: Length | None = None
    gear_ratio: Ratio | None = None


class Rope(Section):
    length: Length
    stiffness: Stiffness | None = None
    modulus: Annotated[float, in_unit("Pa"), within(1e6, 1e13, "Pa")] | None = None
    area: Annotated[float, in_unit("m^2"), within(1e-9, 1, "m²")] | None = None
    mass_per_length: Annotated[float, in_unit("kg/m"), within(0, 1e3, "kg/m")] = 0.0
    decay_rate: DecayRate | None = None

    @model_validator(mode="after")
    def _check_stiffness(self) -> Self:
        if self.stiffness is None and (self.modulus is None or self.area is None):
            raise InputError("give stiffness, or modulus and area.")
        if self.stiffness is not None and self.modulus is not None:
            raise InputError("give stiffness or modulus, not both.")
        return self

    @property
    def spring_rate(self) -> float:
        """The stiffness (N/m) of the rope's length, however it was given."""
        return self.stiffness or (self.modulus or 0.0) * (self.area or 0.0) / self.length

    @property
    def mass(self) -> float:
        return self.mass_per_length * self.length


class WeightBrake(Section):
    """A falling weight, slowed by an oil throttle."""

    drive: Literal["weight"]
    law: Literal["full", "parabolic"] = "full"
    static_force: Force
    weight: Force
    moving_mass: Mass
    terminal_speed: Speed
    idle_stroke: Length
    stroke: Length
    damping: DecayRate = 0.0

    @model_validator(mode="after")
    def _check_fall(self) -> Self:
        if self.weight > 1.001 * self.moving_mass * GRAVITY:
            raise InputError(
                "moving_mass is less than the mass of the weight itself, "
                "which would then fall faster than gravity."
            )
        return self


class RampBrake(Section):
    """A force that rises linearly: disc brakes, and figures from a data sheet."""

    drive: Literal["ramp"]
    static_force: Force
    dead_time: Delay
    rise_time: Annotated[float, in_unit("s"), within(1e-3, 30, "s")]


Brake = WeightBrake | RampBrake
_DRIVES: dict[str, type[Section]] = {"weight": WeightBrake, "ramp": RampBrake}


def _drive(name: str) -> type[Section]:
    if (model := _DRIVES.get(name.strip().lower())) is None:
        raise InputError(f"drive cannot be {name!r}. {suggest(name, _DRIVES)}")
    return model


class HoistTest(Judging):
    direction: Literal["lowering", "raising"]
    speed: Speed
    rules: str | None = "morecki"


class HoistRig(Rig):
    rule_conditions: ClassVar = {"direction": ("lowering", "raising")}

    machine: Machine
    rope: Rope
    brake: Annotated[Brake, one_of("drive", _drive)]
    test: HoistTest  # pyright: ignore[reportIncompatibleVariableOverride]

    @property
    def cage_weight(self) -> float:
        return self.machine.cage_mass * GRAVITY


def references(rig: HoistRig) -> References:
    """Return the loads of the static lines, and the rim's travel for a radian of each shaft."""
    shafts = {}
    if diameter := rig.machine.drum_diameter:
        shafts["drum"] = diameter / 2
        if rig.machine.gear_ratio:
            shafts["motor"] = diameter / 2 / rig.machine.gear_ratio
    # The ring sits just above the cage, so it does not carry the rope's own weight.
    loads = {"rope_force": rig.cage_weight, "brake_force": rig.brake.static_force}
    return References(static_loads=loads, shafts=shafts)

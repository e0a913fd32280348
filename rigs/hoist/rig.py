"""The tables of a hoist's rig file, in SI units."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from ...analysis.figures import Figure, Reliance
from ...calibration.sensors import References
from ...daq.errors import InputError, suggest
from ...daq.settings import (
    DecayRate,
    Force,
    Length,
    Mass,
    Ratio,
    Section,
    Share,
    Speed,
    Stiffness,
    in_unit,
    one_of,
    within,
)
from ...daq.units import GRAVITY
from ..rigfile import Judging, Rig

Delay = Annotated[float, in_unit("s"), within(0, 30, "s")]
_RING: tuple[tuple[str, Reliance], ...] = (("rope_force", "gain"),)
RiseTime = Annotated[float, in_unit("s"), within(1e-3, 30, "s")]
Area = Annotated[float, in_unit("m^2"), within(1e-9, 1, "m²")]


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
    area: Area | None = None
    mass_per_length: Annotated[float, in_unit("kg/m"), within(0, 1e3, "kg/m")] = 0.0
    decay_rate: DecayRate | None = None
    breaking_force: Force | None = None
    model: Literal["auto", "two-mass", "rod"] = "auto"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.stiffness is None and (self.modulus is None or self.area is None):
            raise InputError("give stiffness, or modulus and area.")
        if self.stiffness is not None and self.modulus is not None:
            raise InputError("give stiffness or modulus, not both.")
        if self.model == "rod" and self.mass < 1e-3:
            raise InputError('model = "rod" needs the rope\'s mass_per_length.')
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
    terminal_speed: Speed | None = None
    piston_area: Area | None = None
    orifice_area: Area | None = None
    discharge_coefficient: Annotated[float, in_unit(""), within(0.05, 1)] = 0.62
    oil_density: Annotated[float, in_unit("kg/m^3"), within(500, 2000, "kg/m³")] = 900.0
    idle_stroke: Length
    stroke: Length
    damping: DecayRate = 0.0
    delay: Delay | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.weight > 1.001 * self.moving_mass * GRAVITY:
            raise InputError(
                "moving_mass is less than the mass of the weight itself, "
                "which would then fall faster than gravity."
            )
        if self.terminal_speed is not None:
            if self.piston_area or self.orifice_area:
                raise InputError("give terminal_speed, or piston_area and orifice_area, not both.")
        elif self.piston_area is None or self.orifice_area is None:
            raise InputError("give terminal_speed, or piston_area and orifice_area.")
        elif self.orifice_area >= self.piston_area:
            raise InputError("orifice_area must be less than piston_area, or it throttles nothing.")
        return self


class SpringBrake(Section):
    """A battery of springs, let go freely or against an oil throttle."""

    drive: Literal["spring"]
    static_force: Force
    moving_mass: Mass
    spring_stiffness: Stiffness
    compression: Length
    idle_stroke: Length
    stroke: Length | None = None
    throttle: Annotated[float, in_unit("kg/m"), within(1, 1e13, "N s²/m²")] | None = None
    damper: Annotated[float, in_unit("kg/s"), within(1e-3, 1e10, "N s/m")] | None = None
    springs: Annotated[int, Field(ge=1, le=10_000, strict=True)] | None = None
    delay: Delay | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.idle_stroke + (self.stroke or 0.0) >= self.compression:
            raise InputError(
                "compression must be more than idle_stroke and stroke together, "
                "or the springs are spent before the shoes press."
            )
        if self.throttle is not None and self.stroke is None:
            raise InputError("stroke is missing. A spring with a throttle needs it.")
        if self.throttle is None and self.damper is None:
            raise InputError("give throttle and stroke, or for a free spring, damper.")
        return self


class RampBrake(Section):
    """A force that rises linearly: disc brakes, and figures from a data sheet."""

    drive: Literal["ramp"]
    static_force: Force
    dead_time: Delay
    rise_time: RiseTime


class TwoStageBrake(Section):
    """A ramp to part of the force, and later a second one to all of it."""

    drive: Literal["two-stage"]
    static_force: Force
    first_force: Force
    dead_time: Delay
    rise_time: RiseTime
    second_time: Delay
    second_rise_time: RiseTime

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.first_force > self.static_force:
            raise InputError("first_force is more than static_force, which is both stages' sum.")
        if self.second_time < self.dead_time:
            raise InputError("second_time is before dead_time. Both run from the trip.")
        return self


Brake = WeightBrake | SpringBrake | RampBrake | TwoStageBrake
_DRIVES: dict[str, type[Section]] = {
    "weight": WeightBrake,
    "spring": SpringBrake,
    "ramp": RampBrake,
    "two-stage": TwoStageBrake,
}


def _drive(name: str) -> type[Section]:
    if (model := _DRIVES.get(name.strip().lower())) is None:
        raise InputError(f"drive cannot be {name!r}. {suggest(name, _DRIVES)}")
    return model


class HoistTest(Judging):
    direction: Literal["lowering", "raising"]
    speed: Speed
    rules: str | None = "morecki"
    theory_from: Literal["brake-model", "measured-force"] = "brake-model"
    """What drives the rope's theory in the verdict of `analyse`."""


class Aims(Section):
    """What `design` aims for."""

    reserve: Share = 0.1
    """By which the best setting should clear each limit."""
    broken_springs: Annotated[int, Field(ge=1, le=100, strict=True)] = 1
    allowed_loss: Annotated[float, in_unit(""), within(0.001, 0.5)] = 0.1


class HoistRig(Rig):
    rule_conditions: ClassVar = {"direction": ("lowering", "raising")}
    rule_figures: ClassVar = (
        Figure("static_safety_factor", "Safety factor at rest", "", ""),
        Figure("safety_factor", "Safety factor at the peak", "", "", rests_on=_RING),
        Figure("peak_stress", "Peak stress", "Pa", "MPa", rests_on=_RING),
        Figure("holding_factor", "Brake force over unbalance", "", ""),
    )

    machine: Machine
    rope: Rope
    brake: Annotated[Brake, one_of("drive", _drive)]
    test: HoistTest  # pyright: ignore[reportIncompatibleVariableOverride]
    design: Aims = Aims()

    @model_validator(mode="after")
    def _check_rope_carries(self) -> Self:
        if (breaking := self.rope.breaking_force) and breaking <= self.hanging_weight:
            raise InputError(
                f"rope.breaking_force is less than the {self.hanging_weight / 1e3:.4g} kN that "
                "cage and rope weigh at rest. Check its unit."
            )
        return self

    @property
    def hanging_weight(self) -> float:
        """The force (N) at rest in the rope's upper end."""
        return (self.machine.cage_mass + self.rope.mass) * GRAVITY

    @property
    def unbalance(self) -> float:
        """The pull (N) of gravity on the whole hoist, upwards on the cage's side."""
        return self.machine.counterweight_mass * GRAVITY - self.hanging_weight

    @property
    def total_mass(self) -> float:
        machine = self.machine
        return (
            machine.rotating_mass + machine.counterweight_mass + machine.cage_mass + self.rope.mass
        )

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

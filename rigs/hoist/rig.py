"""The tables of a hoist's rig file, in SI units."""

# A whole machine narrows the types of the keys that may otherwise be missing.
# pyright: reportIncompatibleVariableOverride=false

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from ...calibration.sensors import References, Role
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
from .. import words
from ..quantities import Area
from ..rig import Judging, Rig
from .brakes import DRIVES, Brake
from .figures import FIGURES, RULE_FIGURES


class PartOfMachine(Section):
    rotating_mass: Mass | None = None
    cage_mass: Mass | None = None
    counterweight_mass: Annotated[float, in_unit("kg"), within(0, 1e8, "kg")] = 0.0
    drum_diameter: Length | None = None
    gear_ratio: Ratio | None = None


class Machine(PartOfMachine):
    rotating_mass: Mass = Field(...)
    cage_mass: Mass = Field(...)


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

    def stiffened(self, factor: float) -> dict[str, float]:
        """Return the key by which the file gives the stiffness, with so many times its value."""
        key = "modulus" if self.modulus else "stiffness"
        return {key: factor * getattr(self, key)}


def _drive(name: str) -> type[Section]:
    if (model := DRIVES.get(name.strip().lower())) is None:
        raise InputError(f"drive cannot be {name!r}. {suggest(name, DRIVES)}")
    return model


class AnyHoistTest(Judging):
    direction: Literal["lowering", "raising"] | None = None
    speed: Speed | None = None
    rules: str | None = "morecki"
    theory_from: Literal["brake-model", "measured-force"] = "brake-model"
    """What drives the rope's theory in the verdict of `analyse`."""


class HoistTest(AnyHoistTest):
    direction: Literal["lowering", "raising"] = Field(...)
    speed: Speed = Field(...)


class Aims(Section):
    """What `design` aims for."""

    reserve: Share = 0.1
    """By which the best setting should clear each limit."""
    broken_springs: Annotated[int, Field(ge=1, le=100, strict=True)] = 1
    allowed_loss: Annotated[float, in_unit(""), within(0.001, 0.5)] = 0.1


# The words are English, Polish, Russian and German.
_ACCELERATION = (*words.ACCELERATION, "xacc", "yacc", "zacc")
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
    Role("cage_acceleration", "Cage acceleration", "m/s²", "transducer", _ACCELERATION, axes=True),
)


class AnyHoistRig(Rig):
    """A hoist of which any amount is known. That is enough to measure a stop."""

    known_roles: ClassVar = _ROLES
    figures: ClassVar = FIGURES
    rule_conditions: ClassVar = {"direction": ("lowering", "raising")}
    rule_figures: ClassVar = RULE_FIGURES

    machine: PartOfMachine = PartOfMachine()
    rope: Rope | None = None
    brake: Annotated[Brake | None, one_of("drive", _drive)] = None
    test: AnyHoistTest = AnyHoistTest()
    design: Aims = Aims()

    @classmethod
    def model_for(cls, tables: Mapping[str, Any]) -> type[Rig]:
        return HoistRig if {"machine", "rope", "brake"} <= tables.keys() else AnyHoistRig

    @property
    def lacking(self) -> list[str]:
        needed = {
            "machine.rotating_mass": self.machine.rotating_mass,
            "machine.cage_mass": self.machine.cage_mass,
            "[rope] with its length and stiffness": self.rope,
            "[brake] with its drive and static_force": self.brake,
            "test.direction": self.test.direction,
            "test.speed": self.test.speed,
        }
        return [key for key, value in needed.items() if value is None]

    @property
    def references(self) -> References:
        """The loads of the static lines, and the rim's travel for a radian of each shaft."""
        shafts = {}
        if diameter := self.machine.drum_diameter:
            shafts["drum"] = diameter / 2
            if self.machine.gear_ratio:
                shafts["motor"] = diameter / 2 / self.machine.gear_ratio
        # The ring sits just above the cage, so it does not carry the rope's own weight.
        loads = {"rope_force": mass * GRAVITY} if (mass := self.machine.cage_mass) else {}
        loads |= {"brake_force": self.brake.static_force} if self.brake else {}
        return References(static_loads=loads, on_trial=("brake_force",), shafts=shafts)


class HoistRig(AnyHoistRig):
    """A hoist with all that the theory needs."""

    machine: Machine = Field(...)
    rope: Rope = Field(...)
    brake: Annotated[Brake, one_of("drive", _drive)] = Field(...)
    test: HoistTest = Field(...)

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

    def with_rope(self, spring_rate: float, decay_rate: float) -> Self:
        keys = self.rope.stiffened(spring_rate / self.rope.spring_rate) | {"decay_rate": decay_rate}
        return self.replaced({f"rope.{key}": value for key, value in keys.items()})

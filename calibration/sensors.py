"""The [channels] tables of a rig file: what is wired where, and what a kind of rig measures."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, ClassVar

from pydantic import NonNegativeInt

from ..daq.drivers.base import Input, Signal
from ..daq.errors import InputError
from ..daq.registry import Registry
from ..daq.settings import Force, Ratio, Section, in_unit, within


@dataclass(frozen=True)
class Role:
    """A quantity that a kind of rig measures."""

    name: str
    label: str
    unit: str
    """The SI unit of the calibrated signal."""
    sensor: str
    """The sensor that is assumed when the rig file names none."""
    words: tuple[str, ...] = ()
    """Starts of words that mark a foreign file's column as having this role."""


@dataclass(frozen=True)
class References:
    """What a machine's own values tell about its sensors' scales."""

    static_loads: Mapping[str, float] = field(default_factory=dict)
    """For each role that is tared, its SI value on the static line."""
    shafts: Mapping[str, float] = field(default_factory=dict)
    """For each shaft that may carry a tachogenerator, the travel (m) for one radian of it."""


class Sensor(Section):
    """The keys that every channel has."""

    signal: ClassVar[Signal]

    sensor: str
    input: NonNegativeInt | str | None = None
    column: str | int | None = None
    unit: str | None = None
    range: tuple[float, float] | None = None

    def as_input(self, role: str) -> Input:
        """Return what a driver needs to know of this channel."""
        if self.input is None:
            raise InputError(f"channels.{role}.input is missing: say where the sensor is wired.")
        return Input(role, self.input, self.signal, self.unit, self.range)


class Bridge(Sensor):
    """Strain gauges, scaled by the tare."""

    signal = "bridge"

    static_load: Force | None = None
    """The force on the static line, if the tare was not taken with the load of the test."""


class Tacho(Sensor):
    """A tachogenerator on one of the machine's shafts."""

    signal = "voltage"

    sensitivity: Annotated[float, in_unit("V*s/rad"), within(1e-9, 1e6, "V s/rad")] | None = None
    shaft: str | None = None
    gain: Ratio = 1.0
    """The reading for one volt at the tachogenerator, behind a divider or in ADC counts."""


class Contact(Sensor):
    """A switch. Only the moment at which it changes matters."""

    signal = "contact"


SENSORS: Registry[type[Sensor]] = Registry(
    "sensor",
    __package__ or "",
    {"bridge": "sensors:Bridge", "tacho": "sensors:Tacho", "contact": "sensors:Contact"},
)

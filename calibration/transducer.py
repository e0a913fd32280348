"""Sensors whose output is a straight line of what they measure, as a data sheet gives it."""

import re
from typing import Annotated, Any, Self

from pydantic import PlainValidator, ValidationInfo, model_validator

from ..daq.errors import InputError
from .budget import tolerance_term
from .gauges import Tolerance
from .routes import Route, unit_ratio
from .sensors import InRoleUnit, Role, Scaled, quantity

_OUTPUT_UNITS = ("", "V", "mA", "mV/V")


def _output(value: Any, info: ValidationInfo) -> tuple[float, str]:
    """Return a reading and its unit. Counts have none."""
    written = re.sub(r"^[^a-zA-Zа-яА-Яµμ]*([eE][-+]?\d+)?", "", str(value)).strip()
    for unit in _OUTPUT_UNITS:
        if unit_ratio(written, unit):
            return quantity(value, unit, info), unit
    raise InputError(f'{value!r} is no reading. Write such as "10 V", "20 mA", or bare counts')


Output = Annotated[tuple[float, str], PlainValidator(_output)]


class Transducer(Scaled):
    """Travel, speed, acceleration, pressure, or a force behind its own amplifier."""

    signal = "voltage"

    measures: tuple[InRoleUnit, InRoleUnit] | None = None
    output: tuple[Output, Output] | None = None
    """What it gives at the two values of `measures`."""
    tolerance: Tolerance | None = None
    """Of the sensitivity."""

    @model_validator(mode="after")
    def _check_line(self) -> Self:
        if (self.measures is None) != (self.output is None):
            raise InputError("give measures and output together.")
        if self.measures and self.output:
            (low, unit), (high, other) = self.output
            if unit != other:
                raise InputError("output needs the same kind of unit on both values.")
            if low == high or self.measures[0] == self.measures[1]:
                raise InputError("measures and output each need two different values.")
        return self


def data_sheet(role: Role, sensor: Transducer, unit: str) -> tuple[Route, float] | None:
    """Return the route by the data sheet for readings in `unit`, and the reading at zero."""
    if sensor.measures is None or sensor.output is None:
        return None
    (low, stated), (high, _) = sensor.output
    if (ratio := unit_ratio(stated, unit) if unit else 1.0) is None:
        raise InputError(
            f"{role.name} is recorded in {unit}, but channels.{role.name}.output is in "
            f"{stated or 'counts'}. State the output as it is recorded, or set unit beside it."
        )
    first, last = sensor.measures
    gain = (last - first) / ((high - low) * ratio)
    method = (
        f"transducer that gives {low:g} to {f'{high:g} {stated}'.rstrip()} "
        f"for {first:g} to {last:g} {role.unit}"
    )
    terms = (tolerance_term("Sensitivity", sensor.tolerance),)
    route = Route("data_sheet", lambda change: gain * change, method, terms)
    return route, low * ratio - first / gain

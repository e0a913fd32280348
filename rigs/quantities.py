"""Quantities that the rig files of several kinds hold, in SI units."""

from typing import Annotated

from ..daq.settings import in_unit, within

# The bounds are far outside any machine. They keep zeros and overflows out of the formulas.
Angle = Annotated[float, in_unit("rad")]
Area = Annotated[float, in_unit("m^2"), within(1e-9, 1, "m²")]
Pressure = Annotated[float, in_unit("Pa"), within(1, 1e13, "Pa")]
PressureOrZero = Annotated[float, in_unit("Pa"), within(0, 1e13, "Pa")]
Size = Annotated[float, in_unit("m"), within(0.005, 20, "m")]

"""The lecture's formulas for sizing a buffer."""

from dataclasses import dataclass
from math import pi, sqrt

from ...daq.units import GRAVITY
from .rig import Wishes

_SHEAR_SHARE = 0.28  # of the wire's tensile strength, eq. 9.14


@dataclass(frozen=True)
class Coil:
    """One spring of round wire. Lengths in m."""

    wahl_factor: float
    wire_diameter: float
    coil_diameter: float
    turns: float
    """Those that work; the end turns come on top."""


def coil(force: float, stiffness: float, wishes: Wishes) -> Coil:
    """Return the spring of a `stiffness` (N/m) that just bears `force` (N). Eq. 9.13 to 9.27."""
    index = wishes.spring_index
    wahl = (index - 0.25) / (index - 1) + 0.615 / index
    wire = sqrt(8 * force * wahl * index / (pi * _SHEAR_SHARE * wishes.tensile_strength))
    turns = wishes.shear_modulus * wire**4 / (8 * (index * wire) ** 3 * stiffness)
    return Coil(wahl, wire, index * wire, turns)


def stiffest(force: float, stroke: float, exponent: float) -> float:
    """Return the highest c with which `stroke` (m) takes no more than `force` (N). Eq. 9.12."""
    return force / stroke**exponent


def stopping_stroke(impact: float, load_factor: float, exponent: float) -> float:
    """Return the stroke (m) in which a force that ends at so many car weights stops the car.

    From eq. 9.3, for an `impact` in m/s. The load factor must exceed the exponent plus one.
    """
    return impact**2 / (2 * GRAVITY * (load_factor / (exponent + 1) - 1))


def open_area(design_mass: float, stroke: float, wishes: Wishes) -> float:
    """Return the area (m²) of all holes, which stops `design_mass` (kg) at 1 g. Eq. 9.32, 9.35."""
    piston = pi * wishes.piston_diameter**2 / 4
    return sqrt(wishes.oil_density * piston**3 * stroke / (2 * design_mass)) / (
        wishes.discharge_coefficient
    )

"""The Wheatstone bridge, and the parts that its gauges are bonded to, from first principles.

With x = gauge factor × strain, every bridge here puts out a x / (1 + b x) volts for a volt.
"""

from math import pi
from typing import Literal, TypeVar

from ..daq.recording import Array

Wiring = Literal["quarter", "quarter-series", "half", "half-poisson", "full", "full-poisson"]
Values = TypeVar("Values", float, Array)


def output_law(wiring: Wiring, poisson: float) -> tuple[float, float]:
    """Return a bridge's a and b.

    "quarter-series" is Morecki's lever: two gauges on opposite faces, in series in one arm. Their
    bending cancels, and the arm follows their mean strain as one gauge would.
    """
    return {
        "quarter": (1 / 4, 1 / 2),
        "quarter-series": (1 / 4, 1 / 2),
        "half": (1 / 2, 0.0),
        "half-poisson": ((1 + poisson) / 4, (1 - poisson) / 2),
        "full": (1.0, 0.0),
        "full-poisson": ((1 + poisson) / 2, (1 - poisson) / 2),
    }[wiring]


def arm_resistance(wiring: Wiring, gauge: float) -> float:
    """Return the resistance of an active arm, from that of one gauge. Both are in ohms."""
    return 2 * gauge if wiring == "quarter-series" else gauge


def lead_loss(wiring: Wiring, gauge: float, lead: float) -> float:
    """Return the factor by which leads of `lead` ohms each make a bridge read low.

    A quarter or half bridge has one lead in each active arm. A full bridge loses excitation in two.
    """
    leads = 2 if wiring.startswith("full") else 1
    return 1 + leads * lead / arm_resistance(wiring, gauge)


def strain(output: Values, wiring: Wiring, gauge_factor: float, poisson: float = 0.3) -> Values:
    """Return the strain behind a bridge's output (V/V), which is positive in tension."""
    a, b = output_law(wiring, poisson)
    return output / (a - b * output) / gauge_factor


def shunt_output(arm: float, shunt: float) -> float:
    """Return the size of the output (V/V) when `shunt` ohms lie across an arm of `arm` ohms."""
    return arm / (4 * shunt + 2 * arm)


def ring_strain(radius: float, width: float, thickness: float, modulus: float) -> float:
    """Return the bending strain for one newton that pulls a thin ring along a diameter.

    It is at the ends of the diameter across the pull, where the moment is F R (1/2 − 1/π).
    Arguments in m and Pa; the radius is the mean one.
    """
    return radius * (1 / 2 - 1 / pi) / (modulus * width * thickness**2 / 6)

"""The numbers that describe a test, and how far each can be trusted."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """A number that a kind of rig declares, for both measurement and theory."""

    name: str
    label: str
    unit: str
    """The SI unit that values are held in."""
    shown_in: str
    counted: bool = False
    """Whether it counts toward the theory verdict when the rig file does not say."""


@dataclass(frozen=True)
class Estimate:
    """A figure's value, or None if it could not be had. Any doubt keeps it out of a verdict."""

    value: float | None
    doubts: tuple[str, ...] = ()
    sd: float | None = None


def unknown(reason: str) -> Estimate:
    """Return the estimate of a figure that could not be had."""
    return Estimate(None, (reason,))


def known_values(estimates: Mapping[str, Estimate]) -> dict[str, float]:
    """Return the numbers alone, leaving out the figures that have none."""
    return {name: float(each.value) for name, each in estimates.items() if each.value is not None}

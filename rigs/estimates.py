"""Filling in a kind's estimates from plain numbers."""

from collections.abc import Iterable, Mapping

from ..analysis.figures import Estimate, Figure, Reliance

ABSENT = Estimate(None)
"""A figure that does not apply, or that nobody set out to measure. It raises no warning."""


def estimates_of(
    figures: Iterable[Figure], values: Mapping[str, float], sds: Mapping[str, float] | None = None
) -> dict[str, Estimate]:
    """Return an estimate of each figure: its value, or `ABSENT` where `values` has none."""
    known = {name: Estimate(float(v), sd=(sds or {}).get(name)) for name, v in values.items()}
    return {figure.name: known.get(figure.name, ABSENT) for figure in figures}


def resting(how: Reliance, *roles: str) -> tuple[tuple[str, Reliance], ...]:
    """Return a figure's `rests_on`, for roles on which it rests alike."""
    return tuple((role, how) for role in roles)

"""Results as rows of text, in the units that people read, for the terminal and the report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...analysis.details import Detail
from ...analysis.figures import Figure
from ...daq.units import convert

NOTHING = "–"


@dataclass(frozen=True)
class Table:
    title: str
    heads: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = (0,)
    """The columns that hold words. The others hold numbers, and are set flush right."""


def cell(value: str | float | None) -> str:
    """Return any value as it should stand in a table."""
    if value is None:
        return NOTHING
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def number(figure: Figure, value: float | None) -> str:
    """Return a figure's SI value in its shown unit, to about four digits."""
    if value is None:
        return NOTHING
    shown = convert(value, figure.unit, figure.shown_in)
    if figure.shown_in == "%":
        return f"{shown:.1f}"
    return f"{shown:.{max(3 - math.floor(math.log10(max(abs(shown), 1))), 0)}f}"


def uncertainty(figure: Figure, value: float | None) -> str:
    """Return an uncertainty in its figure's shown unit, to two digits."""
    if not value:
        return NOTHING
    shown = convert(value, figure.unit, figure.shown_in)
    return f"{shown:.{min(max(1 - math.floor(math.log10(shown)), 0), 6)}f}"


def percent(share: float | None) -> str:
    """Return a small share as a percentage."""
    return NOTHING if share is None else f"{share * 100:z.3f} %"


def quantity(figure: Figure, value: float | None) -> str:
    """Return a figure's value with its unit."""
    return NOTHING if value is None else f"{number(figure, value)} {figure.shown_in}".rstrip()


def detail_table(detail: Detail) -> Table:
    rows = [
        (
            f.label,
            *(number(f, values.get(f.name)) for values in detail.columns.values()),
            f.shown_in,
        )
        for f in detail.rows
    ]
    heads = ("", *(key.replace("_", " ").capitalize() for key in detail.columns), "Unit")
    return Table(detail.title, heads, rows, (0, len(heads) - 1))

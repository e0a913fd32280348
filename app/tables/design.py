"""A design study as tables."""

import math

from ...analysis.design import Cell, Design, Sweep
from ...analysis.figures import Figure
from . import NOTHING, Table, number


def settings_table(design: Design) -> Table:
    rows = [(f.label, _cell(f, value), f.shown_in) for f, value in design.settings]
    return Table("Recommended", ("Setting", "Value", "Unit"), rows, (0, 2))


def sweep_table(sweep: Sweep) -> Table:
    heads = [f"{f.label} ({f.shown_in})" if f.shown_in else f.label for f in sweep.columns]
    rows = [[_cell(f, row.get(f.name)) for f in sweep.columns] for row in sweep.rows]
    words = [
        i
        for i, figure in enumerate(sweep.columns)
        if any(isinstance(row.get(figure.name), str) for row in sweep.rows)
    ]
    return Table(sweep.title, heads, rows, words)


def _cell(figure: Figure, value: Cell) -> str:
    if isinstance(value, str) or (isinstance(value, int) and not figure.shown_in):
        return str(value)
    return number(figure, value) if value is not None and math.isfinite(value) else NOTHING

"""What the theory says should be changed, in a form that any kind of rig can fill."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .charts import Chart
from .details import Detail
from .figures import Figure

Cell = float | int | str | None


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """A table with a row for each case that was tried."""

    key: str
    """Its key in JSON."""
    title: str
    columns: tuple[Figure, ...]
    rows: tuple[Mapping[str, Cell], ...]
    """By the column's name: an SI value, a count or a word. What is unknown may be left out."""
    remarks: tuple[str, ...] = ()
    printed: bool = True
    """False keeps a long table out of the terminal. JSON always has it."""

    def as_dict(self) -> dict[str, object]:
        rows = [{c.name: _plain(row.get(c.name)) for c in self.columns} for row in self.rows]
        return {"rows": rows, "remarks": list(self.remarks)}


def _plain(cell: Cell) -> Cell:
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


@dataclass(frozen=True, kw_only=True)
class Design:
    """What to change on a rig, and the tables and charts that show why.

    `feasible`, `conclusion`, `recommended`, `warnings` and `as_dict` are public.
    """

    kind: str
    machine: str
    feasible: bool
    """Whether any setting does what is asked."""
    conclusion: tuple[str, ...]
    """In sentences: what to change, or why nothing will do."""
    settings: tuple[tuple[Figure, float], ...] = ()
    """The values that the conclusion recommends."""
    details: tuple[Detail, ...] = ()
    sweeps: tuple[Sweep, ...] = ()
    charts: tuple[Chart, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Design for {self.machine[:40]!r}: feasible={self.feasible}, {self.recommended}>"

    @property
    def recommended(self) -> dict[str, float]:
        """The name of each recommended setting to its SI value."""
        return {figure.name: value for figure, value in self.settings}

    def as_dict(self) -> dict[str, Any]:
        """Return what `hoistlab design --json` prints."""
        return {
            "kind": self.kind,
            "machine": self.machine,
            "feasible": self.feasible,
            "conclusion": list(self.conclusion),
            "recommended": self.recommended,
            **{table.key: table.as_dict() for table in (*self.details, *self.sweeps)},
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

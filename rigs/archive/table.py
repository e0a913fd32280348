"""The one table of many records: a row for each stop, and one for each bad file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from ...analysis.figures import Figure
from ...analysis.verdicts import COVERAGE
from ...daq.notices import Notice
from ...daq.outputs import Output
from ...daq.units import convert
from ...daq.writers.rows import SUFFIXES, Cell, encode_rows, first_headings
from .runs import Archive, Reading, Run
from .setups import Spread, repeats

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Cell]

FIRST_COLUMNS = ("file", "stop", "date", "machine")
"""They tell an earlier table from a record."""
TABLE = Output(
    "table of results",
    SUFFIXES,
    lambda path: first_headings(path, len(FIRST_COLUMNS)) == FIRST_COLUMNS,
)
_ABOUT = (*FIRST_COLUMNS, "kind", "simulated", "theory_verdict", "rules_verdict", "error", "setup")
# Each figure's further columns, and their units where those are not the figure's.
_FURTHER = {
    "_uncertainty": {},
    "_predicted": {},
    "_deviation": {"unit": "", "shown_in": "%"},
    "_mean": {},
    "_sd": {},
    "_count": {"unit": "", "shown_in": ""},
}


def to_dataframe(archive: Archive) -> "pd.DataFrame":
    """Return the table in SI units."""
    import pandas as pd

    columns = _columns(archive.runs)
    units = {name: figure.unit for name, figure in columns.items() if figure}
    types = {"stop": "Int64", "setup": "Int64", "simulated": "boolean", "date": "datetime64[s]"}
    frame = pd.DataFrame(list(_rows(archive)), columns=pd.Index(columns))
    frame = frame.astype(dict.fromkeys(units, "float64") | types)
    frame.attrs = {"units": units}
    return frame


def write_table(archive: Archive, path: Path) -> Notice:
    """Write the table as CSV or xlsx. Each figure is in its shown unit, which its heading names."""
    columns = _columns(archive.runs)

    def shown(cell: Cell, figure: Figure | None) -> Cell:
        if figure is None or not isinstance(cell, float):
            return cell
        return convert(cell, figure.unit, figure.shown_in)

    headings = [f"{n} [{f.shown_in}]" if f and f.shown_in else n for n, f in columns.items()]
    rows = ([shown(row.get(name), f) for name, f in columns.items()] for row in _rows(archive))
    return TABLE.write(path, encode_rows(path.suffix, headings, rows))


def _columns(runs: Sequence[Run]) -> dict[str, Figure | None]:
    """Return the columns by name. One of numbers has a figure, which gives its unit."""
    columns: dict[str, Figure | None] = dict.fromkeys(_ABOUT)
    columns |= {key: None for run in runs for key in run.result.conditions}
    columns |= {each.figure.name: each.figure for run in runs for each in run.settings}
    figures = {each.figure.name: each.figure for run in runs for each in run.readings}
    columns |= figures | {"doubts": None, "warnings": None, "copy_of": None}
    for ending, units in _FURTHER.items():
        columns |= {name + ending: replace(figure, **units) for name, figure in figures.items()}
    return columns


def _rows(archive: Archive) -> Iterator[Row]:
    of_setup: dict[Run, Row] = {}
    for setup in repeats(archive.runs):
        shared = {"setup": setup.number, **_spread_cells(setup.spreads())}
        of_setup |= dict.fromkeys(setup.runs, shared)
    runs = iter(archive.runs)
    for entry in archive.entries:
        if entry.error:
            yield {"file": str(entry.file), "error": entry.error}
        for run in islice(runs, len(entry.runs)):
            yield _run_cells(run) | of_setup[run]


def _run_cells(run: Run) -> Row:
    row: Row = {
        "file": str(run.file),
        "stop": run.stop,
        "date": run.date,
        "machine": run.result.machine,
        "kind": run.result.kind,
        "simulated": run.result.provenance.simulated,
        "theory_verdict": run.result.theory_verdict.value,
        "rules_verdict": run.result.rules_verdict.value,
        **run.result.conditions,
        **{each.figure.name: each.value for each in run.settings},
        "doubts": _doubts(run.readings) or None,
        "copy_of": run.copy_of,
        "warnings": " ".join(run.warnings) or None,
    }
    for each in run.readings:
        name, sd = each.figure.name, each.estimate.sd
        row[f"{name}_predicted"] = each.predicted
        # A value in doubt stays out of its column, where it would enter any average taken of it.
        if each.valid is not None:
            row[name] = each.valid
            row[f"{name}_uncertainty"] = COVERAGE * sd if sd else None
            row[f"{name}_deviation"] = None if each.predicted is None else each.deviation
    return row


def _doubts(readings: Sequence[Reading]) -> str:
    """Return each doubt once, with the figures that it touches and what they read."""
    touched: dict[str, list[str]] = {}
    for each in (each for each in readings if each.estimate.flags):
        figure, value, text = each.figure, each.estimate.value, each.figure.name
        if value is not None:
            text += f" {convert(value, figure.unit, figure.shown_in):.4g} {figure.shown_in}"
        touched.setdefault(each.estimate.flags[0], []).append(text.rstrip())
    return " ".join(f"{doubt} ({', '.join(texts)})." for doubt, texts in touched.items())


def _spread_cells(spreads: Sequence[Spread]) -> Row:
    return {
        each.figure.name + ending: value
        for each in spreads
        for ending, value in (("_mean", each.mean), ("_sd", each.sd), ("_count", len(each.values)))
    }

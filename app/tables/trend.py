"""A machine's history as tables, and what has changed in it as sentences."""

from statistics import fmean

from ...analysis.rules import rules_verdict
from ...analysis.trend import FEW
from ...rigs.archive.history import MachineHistory, Series
from . import NOTHING, Table, number, quantity, uncertainty
from .runs import IN_DOUBT, figure_columns, naming_columns, table_of


def tests_table(history: MachineHistory) -> Table:
    runs = history.runs
    dates = [f"{run.date:%Y-%m-%d}" if run.date else NOTHING for run in runs]
    words = ({"Date": dates} if runs[0].date else {}) | naming_columns(runs, history.setups)
    return table_of(history.title, words, figure_columns(runs, list(runs[0].followed)), {})


def series_table(history: MachineHistory) -> Table:
    rows = [
        (
            _name(each, history),
            str(len(each.values)),
            _latest(each),
            uncertainty(each.figure, each.trend.scatter),
            _limits(each),
            each.figure.shown_in,
            each.verdict.value if each.verdict else NOTHING,
            _flag(each),
        )
        for each in history.series
    ]
    heads = ("Figure", "Tests", "Latest", "Scatter", "Limit", "Unit", "Verdict", "Change")
    return Table("Trend", heads, rows, (0, 5, 6, 7))


def findings(history: MachineHistory) -> list[str]:
    """Return a sentence for each change and each failure, and one if the tests are too few."""
    said = [f"{_name(each, history)} {text}." for each in history.series if (text := _change(each))]
    # A day's mean can hide the run that failed, and a rule may limit a figure that is not followed.
    latest = {run for each in history.series for run in each.latest}
    said += [
        f"{run.name} fails the rules: {' '.join(rules_verdict(run.broken).reasons)}"
        for run in history.runs
        if run in latest and run.broken
    ]
    if any(len(each.values) < FEW for each in history.series):
        said.append(
            f"Fewer than {FEW} like tests say little of the scatter, so even a large change may "
            "go unflagged. Compare the values themselves."
        )
    return said


def _name(series: Series, history: MachineHistory) -> str:
    """Name the setups, unless the series has them all."""
    if len(series.setups) == len(history.setups):
        return series.figure.label
    return f"{series.figure.label} ({', '.join(map(str, series.setups))})"


def _latest(series: Series) -> str:
    """Return the value that the verdict is on. An earlier test's never stands in for it."""
    readings = [run.reading(series.figure.name) for run in series.latest]
    if any(each.valid is not None for each in readings):
        return number(series.figure, series.values[-1])
    known = [each.estimate.value for each in readings if each.estimate.value is not None]
    return number(series.figure, fmean(known)) + IN_DOUBT if known else NOTHING


def _limits(series: Series) -> str:
    low, high = (None if at is None else number(series.figure, at) for at in series.limits)
    if low and high:
        return f"{low} to {high}"
    return f"min {low}" if low else f"max {high}" if high else NOTHING


def _flag(series: Series) -> str:
    if change := series.trend.change:
        return change.shape.upper()
    return "too few" if series.trend.scatter is None else "none"


def _change(series: Series) -> str | None:
    if (change := series.trend.change) is None:
        return None
    first, last = (series.tests[i].label for i in (change.first, change.last))
    size = quantity(series.figure, abs(change.size))
    size += f" ({abs(change.size / change.before) * 100:.1f} %)" if change.before else ""
    way = "up" if change.size > 0 else "down"
    if change.shape == "drift":
        return f"drifted {way} by {size} from {first} to {last}"
    if change.shape == "spell":
        when = f"in the test of {first}" if first == last else f"from {first} to {last}"
        return f"was {way} by {size} {when}, and then came back"
    return f"stepped {way} by {size} between {series.tests[change.first - 1].label} and {first}"

"""An analysed test's figures as a table, and the notes beside it."""

from ...analysis.result import Result
from ...analysis.verdicts import COVERAGE, Comparison
from . import NOTHING, Table, number, quantity, with_interval


def figures_table(result: Result) -> Table:
    rows = [
        (
            each.figure.label,
            *with_interval(each.figure, each.measured.value, _measured_half_width(each)),
            number(each.figure, each.predicted.value),
            each.figure.shown_in,
            NOTHING if each.deviation is None else f"{each.deviation * 100:+z.1f} %",
            _half_width(each),
            _standing(each),
        )
        for each in result.comparisons
        if each.counted or (each.measured.value, each.predicted.value) != (None, None)
    ]
    heads = ("Figure", "Measured", "± 95 %", "Predicted", "Unit", "Deviation", "±", "Verdict")
    return Table("Measurement against theory", heads, rows, (0, 4, 7))


def _measured_half_width(comparison: Comparison) -> float:
    """A figure in doubt may be off by any amount, so a ± beside it would mislead."""
    measured = comparison.measured
    return 0.0 if measured.flags else COVERAGE * (measured.sd or 0.0)


def _half_width(comparison: Comparison) -> str:
    half = 0.0 if comparison.measured.flags else COVERAGE * comparison.deviation_sd
    return f"{max(half * 100, 0.1):.1f} %" if half else NOTHING


def _standing(comparison: Comparison) -> str:
    if comparison.fed_to_theory:
        return "from record"
    if comparison.counted:
        return comparison.verdict.outcome.value
    if comparison.measured.value is None:
        return "unknown"
    return "in doubt" if comparison.measured.flags else "not counted"


def stop_title(stop: Result, number: int, count: int) -> str:
    """Return the heading of one of a record's several stops."""
    return f"Stop {number} of {count}, at {stop.time or 0.0:.1f} s"


def stops_table(result: Result) -> Table:
    """Return a row for each of a record's stops."""
    rows = [
        (
            stop_title(stop, i, len(result.stops)),
            ", ".join(stop.conditions.values()),
            stop.theory_verdict.value,
            stop.rules_verdict.value,
        )
        for i, stop in enumerate(result.stops, 1)
    ]
    return Table("Stops in the record", ("", "Run", "Theory", "Rules"), rows, (0, 1, 2, 3))


def result_notes(result: Result) -> list[str]:
    """Return why the theory fails, if it does, and the notes on the method."""
    return [*cause_notes(result), *method_notes(result)]


def cause_notes(result: Result) -> list[str]:
    return [f"Likely cause: {cause.text}." for cause in result.causes]


def method_notes(result: Result) -> list[str]:
    """Return what a reader must know beside the figures."""
    fed = ", ".join(f"{f.label.lower()} {quantity(f, value)}" for f, value in result.from_record)
    given = f"Taken from the record, so that the theory cannot confirm it: {fed}."
    return [*([given] if fed else []), *result.notes]

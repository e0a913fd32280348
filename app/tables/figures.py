"""An analysed test's figures as a table, and the notes beside it."""

from ...analysis.result import Result
from ...analysis.verdicts import Comparison
from . import NOTHING, Table, number, quantity, uncertainty


def figures_table(result: Result) -> Table:
    rows = [
        (
            each.figure.label,
            number(each.figure, each.measured.value),
            uncertainty(each.figure, result.uncertainty.get(each.figure.name)),
            number(each.figure, each.predicted.value),
            each.figure.shown_in,
            NOTHING if each.deviation is None else f"{each.deviation * 100:+z.1f} %",
            _standing(each),
        )
        for each in result.comparisons
    ]
    heads = ("Figure", "Measured", "± 95 %", "Predicted", "Unit", "Deviation", "Verdict")
    return Table("Measurement against theory", heads, rows, (0, 4, 6))


def _standing(comparison: Comparison) -> str:
    if comparison.fed_to_theory:
        return "from record"
    if comparison.counted:
        return comparison.verdict.outcome.value
    return "in doubt" if comparison.measured.doubts else "not counted"


def result_notes(result: Result) -> list[str]:
    """Return what a reader must know beside the figures."""
    fed = ", ".join(f"{f.label.lower()} {quantity(f, value)}" for f, value in result.from_record)
    given = f"Given to the theory from the record, and so not confirmed by it: {fed}."
    return [*([given] if fed else []), *result.notes]

"""The uncertainty of a result as tables: each channel's budget, and each figure's share of it."""

from ...analysis.figures import Figure
from ...analysis.result import Result
from ...analysis.verdicts import COVERAGE
from ...calibration.audit import spoken
from ...calibration.trail import Trail
from ...daq.units import convert
from . import NOTHING, Table, percent, uncertainty


def budget_table(trail: Trail, signal: Figure) -> Table:
    """Return a channel's budget in the signal's shown unit, with no rows if it has no scale."""
    budget, unit = trail.budget, signal.shown_in
    scale = convert(1.0, signal.unit, unit)

    def row(source: str, basis: str, sd: float | None) -> tuple[str, ...]:
        if sd is None:
            return source, NOTHING, NOTHING, basis
        shown = float(f"{sd * scale:.2g}") if sd > 1e-7 * budget.load else 0.0
        return source, f"{shown:g}", percent(sd / budget.load), basis

    rows = []
    if budget.load:
        combined = budget.sd(budget.load)
        rows = [row(*source) for source in budget.sources()]
        if combined > 1e-7 * budget.load:
            rows.append(row("Combined", "root of the sum of squares", combined))
            rows.append(row("Expanded", f"k = {COVERAGE:g}, about 95 %", COVERAGE * combined))
    heads = (f"At {budget.load * scale:.7g} {unit}", f"u ({unit})", "Share", "Basis")
    return Table("", heads, rows, (0, 3))


def trail_remarks(trail: Trail) -> list[str]:
    """Return how a channel's readings became SI values, and what other routes make of them."""
    remarks = [f"column {trail.column!r}; {trail.method}"]
    if trail.taken:
        remarks.append(f"the tare was taken on {trail.taken[:16].replace('T', ' at ')}")
    if trail.budget.load and trail.route != "file":
        remarks.append(
            f"at the budget's value, {trail.role.label.lower()} in {trail.role.unit} = "
            f"{trail.gain:.6g} × (reading {'+' if trail.zero < 0 else '−'} {abs(trail.zero):.6g})"
        )
    return remarks + [
        f"the {spoken(check.route)} {'agrees' if check.agrees else 'disagrees'}: it differs by "
        f"{check.difference * 100:+.1f} %, where {check.allowed * 100:.1f} % is allowed"
        for check in trail.checks
    ]


def shares_table(result: Result) -> Table:
    """Return each figure's standard uncertainty, and the sources that make most of it."""
    rows = [
        (
            each.figure.label,
            uncertainty(each.figure, sd),
            each.figure.shown_in,
            "; ".join(
                f"{source} {(part / sd) ** 2 * 100:.0f} %"
                for source, part in each.measured.shares
                if (part / sd) ** 2 >= 0.02
            ),
        )
        for each in result.comparisons
        if (sd := each.measured.sd) and not each.measured.flags
    ]
    heads = ("Figure", "u", "Unit", "Shares of its variance")
    return Table("", heads, rows, (0, 2, 3))

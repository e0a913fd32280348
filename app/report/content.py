"""What a report says, and in what order: the answer on one page, then what it rests on."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from importlib.metadata import version

from ...analysis.charts import Chart, residual_charts
from ...analysis.provenance import Provenance
from ...analysis.result import Result
from ...analysis.verdicts import Outcome
from ...rigs.kind import KINDS
from ...rigs.traceability import left_out_note
from ..tables import detail_table, sentence
from ..tables.budget import budget_table, shares_table, trail_remarks
from ..tables.figures import cause_notes, figures_table, method_notes, stop_title, stops_table
from ..tables.record import device_remarks, quality_table, rig_table
from ..tables.rules import rules_table, with_rules
from ..tables.tare import lines_table
from .blocks import (
    Alert,
    Block,
    Bullets,
    Card,
    Facts,
    Heading,
    Paragraph,
    Picture,
    Report,
    Sheet,
    Signatures,
    Verdicts,
)
from .plots import chart_svg

_WARNINGS_IN_FRONT = 3
_IN_FOOTER = 80  # characters of a name
_SIMULATED = "This record comes from a virtual machine, and says nothing about any real one."
_THEORY_KEY = (
    "The theory is judged on the counted figures: the band round it only guides the eye. "
    "Deviation is (measured − predicted) / predicted."
)
_VERDICTS = (
    "The theory passes when every counted figure is within the tolerance, and the rules when every "
    "limit is met. One figure that fails on valid data fails the whole. A verdict is inconclusive "
    "when the record cannot tell: a gap, a clipped peak, a drifted zero, or an interval that "
    "straddles the limit. Uncertainties are combined after the GUM, and expanded with k = 2."
)


def compose(result: Result, operator: str | None, date: str | None) -> Report:
    """Return a result's report. `operator` and `date` overrule what the result says."""
    source = result.provenance
    operator = source.operator if operator is None else operator
    when = _date(source, date)
    body = [
        *(block for n, stop in enumerate(result.stops, 1) for block in _evidence(result, stop, n)),
        *_calibration(result),
        *_data_quality(result),
        *_method(result),
        Heading("The rig's values, as its file states them"),
        rig_table(source.rig_values),
        *_signing(result, when, operator),
    ]
    names = [result.machine, *([source.path.name] if source.path else [])]
    marks = [name if len(name) <= _IN_FOOTER else f"{name[:_IN_FOOTER]}…" for name in names]
    return Report(
        title=f"{result.machine}: {'SIMULATED ' * source.simulated}test report",
        footer=" · ".join([*marks, "SIMULATED"] if source.simulated else marks),
        sha256=source.sha256 or "",
        sheets=[_sheet(result, n, when, operator) for n in range(1, len(result.stops) + 1)],
        body=body,
    )


def _date(source: Provenance, given: str | None) -> str:
    if source.started_on_site is None:
        return given or "not in the file"
    stamp = _stamp(source.started_on_site)
    return f"{given} (the file says {stamp})" if given else stamp


def _stamp(moment: datetime) -> str:
    zone = f" UTC{moment.isoformat()[-6:]}".removesuffix("+00:00") if moment.tzinfo else ""
    return f"{moment:%Y-%m-%d %H:%M}{zone}"


def _sheet(result: Result, number: int, date: str, operator: str) -> Sheet:
    """Return the page that answers the question for one stop, counted from 1."""
    stop, source = result.stops[number - 1], result.provenance
    run = [stop.kind.replace("_", " "), *stop.conditions.values()]
    run += [f"from {f.in_words(value, 3)}" for f, value in stop.from_record if f.name == "speed"]
    if result.further_stops:
        run.append(stop_title(stop, number, len(result.stops)).lower())
    facts = [("Date", date), ("Operator", operator or "not given"), ("Test", ", ".join(run))]
    blocks: list[Block] = [Facts([*facts, ("Record", source.path.name if source.path else "none")])]
    if source.simulated:
        blocks.append(Alert("Simulated", [_SIMULATED]))
    theory, rules = _cards(stop)
    blocks.append(Verdicts([theory, rules]))
    said = (*theory.reasons, *rules.reasons)
    warnings = _sentences([*_other_stops(result, number), *stop.warnings])
    blocks += _front_warnings([each for each in warnings if each not in said])
    blocks += [*_pictures(stop.charts[:1], "event"), with_rules(figures_table(stop), stop)]
    keys = [_THEORY_KEY] * bool(stop.predicted) + ["Each ± is a 95 % interval."]
    key = " ".join([*keys, *left_out_note(source.calibration)])
    return Sheet(result.machine, [*blocks, Paragraph(key, quiet=True)])


def _other_stops(result: Result, number: int) -> Iterator[str]:
    """Keep a later stop's page from passing for the whole record. The first has its own warning."""
    failed = [
        str(n)
        for n, stop in enumerate(result.stops, 1)
        if n != number and Outcome.FAIL in (stop.theory_verdict, stop.rules_verdict)
    ]
    if failed and number > 1:
        yield f"this record also holds a failure: see stop {', '.join(failed)}"


def _cards(stop: Result) -> tuple[Card, Card]:
    reasons = _sentences([*stop.theory.reasons, *cause_notes(stop)])
    tolerance = f"Tolerance: {stop.comparisons[0].tolerance * 100:g} % on each counted figure"
    return (
        Card("Theory", stop.theory_verdict, reasons, tolerance),
        Card("Rules", stop.rules_verdict, _sentences(stop.rules.reasons), stop.rule_set),
    )


def _front_warnings(warnings: list[str]) -> list[Alert]:
    shown, left = warnings[:_WARNINGS_IN_FRONT], len(warnings) - _WARNINGS_IN_FRONT
    more = [f"See {left} more under Data quality."] if left > 0 else []
    return [Alert("Warning" if len(shown) == 1 else "Warnings", shown + more)] if shown else []


def _evidence(result: Result, stop: Result, number: int) -> Iterator[Block]:
    """Yield one stop's rules, fits and further numbers."""
    of = f": stop {number}" if result.further_stops else ""
    if result.further_stops and number == 1:
        yield stops_table(result)
    if stop.rule_checks:
        yield Heading(f"Rules{of}")
        yield rules_table(stop.rule_set, stop.rule_checks)
        yield Paragraph(
            "Rules change with their editions, and this is not legal advice.", quiet=True
        )
    if notes := method_notes(stop):
        yield Heading(f"Notes{of}")
        yield Bullets(notes)
    pictures = _pictures([*stop.charts[1:], *residual_charts(stop.charts)], "event")
    if pictures or stop.details:
        yield Heading(f"Fits and further figures{of}")
    yield from pictures
    for detail in stop.details:
        yield detail_table(detail)
        yield from (Paragraph(remark, quiet=True) for remark in detail.remarks)
    if (shares := shares_table(stop)).rows:
        yield Heading(f"Uncertainty of the figures{of}")
        yield shares
        yield Paragraph(
            "u is a standard uncertainty. The ± beside a measured figure is 2u.", quiet=True
        )


def _calibration(result: Result) -> Iterator[Block]:
    trails = result.provenance.calibration
    yield Heading("Calibration")
    signals = {each.signal.name: each.signal for each in result.provenance.quality}
    for role, trail in trails.items():
        yield Heading(trail.role.label, 2)
        yield Paragraph(" ".join(_sentences(trail_remarks(trail))))
        if (budget := budget_table(trail, signals[role])).rows:
            yield budget
    if (lines := lines_table({n: each.tare for n, each in trails.items() if each.tare})).rows:
        yield lines
    yield from _pictures(result.charts, "calibration")


def _data_quality(result: Result) -> Iterator[Block]:
    source = result.provenance
    yield Heading("Data quality")
    yield quality_table(source.quality)
    yield from (Paragraph(remark, quiet=True) for remark in device_remarks(source.device))
    if source.guesses:
        yield Heading("How the file was read", 2)
        yield Paragraph(" ".join(_sentences(source.guesses)))
    warnings = _sentences(warning for stop in result.stops for warning in stop.warnings)
    yield Heading("Warnings", 2)
    yield Bullets(warnings) if warnings else Paragraph("There are none.")


def _method(result: Result) -> Iterator[Block]:
    yield Heading("Method")
    paragraphs = KINDS[result.kind].method.read_text("utf-8").split("\n\n")
    yield from (Paragraph(" ".join(text.split())) for text in (*paragraphs, _VERDICTS))


def _signing(result: Result, date: str, operator: str) -> Iterator[Block]:
    """Yield the lines to sign, with what is signed for: they may stand on a page of their own."""
    source, several = result.provenance, bool(result.further_stops)
    verdicts = [
        (
            f"Stop {number}" if several else "Verdicts",
            f"theory {stop.theory_verdict.upper()}, rules {stop.rules_verdict.upper()}",
        )
        for number, stop in enumerate(result.stops, 1)
    ]
    raw = f"{source.path.name}, read as {source.format}" if source.path else "none"
    yield Heading("Source and signatures")
    yield Facts(
        [
            ("Test date", date),
            *verdicts,
            ("Raw file", raw),
            ("SHA-256", source.sha256 or "unknown: the samples were not analysed from a file"),
            ("Software", f"hoistlab {version('hoistlab')}"),
            ("Written", _stamp(datetime.now().astimezone())),
        ],
        exact=["SHA-256"],
    )
    yield Signatures([("Tested by", operator), ("Checked by", ""), ("Accepted by", "")])


def _pictures(charts: Iterable[Chart], about: str) -> list[Picture]:
    return [Picture(c.title, chart_svg(c).decode()) for c in charts if c.about == about]


def _sentences(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(map(sentence, texts)))

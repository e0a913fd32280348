"""The report of one test, as a single HTML file that needs no network."""

from base64 import b64encode
from datetime import datetime
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from ...analysis.result import Result
from ...daq.files import check_replaceable, replace_text
from ..tables import detail_table
from ..tables.budget import budget_table, shares_table, trail_remarks
from ..tables.figures import figures_table, method_notes, stops_table
from ..tables.rules import rules_table
from ..tables.tare import lines_table
from .plots import chart_svg


def write_report(result: Result, path: Path) -> None:
    """Write the report. An earlier report of that name is replaced."""
    check_replaceable(path, ".html", ".htm")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template = environment.from_string((files(__name__) / "report.html").read_text("utf-8"))
    trails = result.provenance.calibration
    page = template.render(
        result=result,
        source=result.provenance,
        stops=[_stop_parts(stop) for stop in result.stops],
        overview=stops_table(result),
        channels=[(budget_table(each), trail_remarks(each)) for each in trails.values()],
        lines=lines_table({role: each.tare for role, each in trails.items() if each.tare}),
        version=version("hoistlab"),
        written=datetime.now().astimezone(),
    )
    replace_text(path, page)


def _stop_parts(stop: Result) -> dict[str, object]:
    return {
        "result": stop,
        "figures": figures_table(stop),
        "rules": rules_table(stop.rule_set, stop.rule_checks),
        "details": [(detail_table(detail), detail.remarks) for detail in stop.details],
        "shares": shares_table(stop),
        "notes": method_notes(stop),
        "charts": [(chart.title, b64encode(chart_svg(chart)).decode()) for chart in stop.charts],
    }

"""The --plot option of the commands that draw several charts."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ...analysis.charts import Chart

Plot = Annotated[
    Path | None,
    typer.Option(
        metavar="OUT", help="Save the chart as .png, .svg or .pdf; any others as OUT-2, OUT-3."
    ),
]


def check_plot(path: Path | None) -> None:
    """Refuse a bad name before any time is spent on the charts."""
    if path:
        from ..report.plots import check_chart_path

        check_chart_path(path)


def save_charts(charts: "Sequence[Chart]", path: Path) -> None:
    """Save the first chart under this name, and the others with their number added to it."""
    from .. import console
    from ..report.plots import save_chart

    if not charts:
        console.warn([f"there is nothing to plot, so {path} was not written."])
    for number, chart in enumerate(charts, 1):
        target = path if number == 1 else path.with_stem(f"{path.stem}-{number}")
        save_chart(chart, target)
        console.say(f"Wrote {target}: {chart.title}")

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


def check_plot(path: Path | None, *inputs: Path) -> None:
    """Refuse a bad name before any time is spent on the charts."""
    if path:
        from ..report.plots import PLOT

        PLOT.check(path, *inputs)


def save_charts(charts: "Sequence[Chart]", path: Path) -> None:
    """Save the first chart under this name, and the others with their number added to it."""
    from .. import console
    from ..report.plots import PLOT, save_chart

    if not charts:
        console.warn([f"there is nothing to plot, so {path} was not written."])
    further = (path.with_stem(f"{path.stem}-{n}") for n in range(2, len(charts) + 1))
    targets = dict(zip((path, *further), charts, strict=False))
    for target in targets:
        PLOT.check(target)
    for target, chart in targets.items():
        console.say(f"{save_chart(chart, target)} ({chart.title})")

"""Saving a picture or the data, with the code of `fit --plot` and `convert`."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ....analysis.charts import Chart
from ....daq.files import free_name
from ....daq.recording import Span
from ....daq.writers import EXPORT, WRITERS, export
from ....rigs.in_units import in_units
from ..dialogs import ask_to_save
from .run import part_of
from .study import Study

_PICTURES = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF drawing"}


def export_picture(
    parent: QWidget, study: Study, chart: Chart, done: Callable[[str], object]
) -> None:
    sources = [run.recording.path for run in study.runs if run.recording.path]
    proposed = free_name((sources[0] if sources else Path("picture")).with_suffix(".png"))
    if not (path := ask_to_save(parent, "Export a picture", proposed, _PICTURES)):
        return

    def write(_progress: object) -> str:
        from ...report.plots import PLOT, save_chart

        PLOT.check(path, *sources)
        return save_chart(chart, path)

    study.work.start("Drawing the picture", write, done, key=str(path), writes=True)


def export_data(
    parent: QWidget, study: Study, span: Span | None, done: Callable[[str], object]
) -> None:
    """Write the current run, or this span of its own axis: in SI units if it is shown scaled."""
    if not (run := study.current):
        return
    setup, physical = run.setup, study.physical and bool(run.scaling.signals)
    title = f"Export the data, {'in SI units' if physical else 'as stored'}"
    proposed = free_name((run.recording.path or Path("data")).with_suffix(".csv"))
    formats = {f".{each}": each.upper() for each in WRITERS}
    if not (path := ask_to_save(parent, title, proposed, formats)):
        return

    def write(_progress: object) -> str:
        EXPORT.check(path)
        recording = (
            in_units(run.exact(), **setup.arguments(run.recording)) if physical else run.exact()
        )
        export(part_of(recording, span), path)
        return f"Wrote {path}"

    study.work.start("Exporting", write, done, key=str(path), writes=True)

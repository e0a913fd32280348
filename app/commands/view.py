"""hoistlab view"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .options import Closing, Columns, OtherRig, OtherTare, Static, Zero, parse_pairs, parse_span
from .reading import OpenFile, reads_files

if TYPE_CHECKING:
    from PySide6.QtWidgets import QWidget

_HEADLESS = "use `hoistlab info`, `fit --plot`, `analyse --report`, `convert` or `digitise`."


@reads_files
def view(
    read: OpenFile,
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[FILE]...", help="A record or a scan. Further records are overlaid."
        ),
    ] = None,
    rig: OtherRig = None,
    zero: Zero = None,
    static: Static = None,
    closing: Closing = None,
    tare: OtherTare = None,
    column: Columns = None,
    marks: Annotated[
        Path | None,
        typer.Option(metavar="TOML", help="A scan's marks.  [default: NAME.toml beside it]"),
    ] = None,
) -> None:
    """Study a record in a window, or trace a scan of film.

    Example: hoistlab view stop.csv --rig hoist.toml
    """
    from ...daq.files import plain_errors
    from ..window.launch import run_window

    spans = {"zero": zero, "static": static, "closing": closing}
    lines = {name: span for name, text in spans.items() if (span := parse_span(text, f"--{name}"))}
    columns = parse_pairs(column, "--column", "speed=CH3")
    for path in (each for each in (*(files or []), rig, tare, marks) if each):
        with plain_errors("read", path):
            path.open("rb").close()

    def make_window() -> "QWidget":
        from ..window.view.run import Setup
        from ..window.view.window import ViewWindow

        window = ViewWindow()
        options = getattr(read, "keywords", {})
        window.open_files(files or [], Setup(rig, tare, columns, lines), options, marks)
        return window

    run_window(make_window, _HEADLESS)

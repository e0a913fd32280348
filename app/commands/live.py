"""hoistlab live"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .device_options import Faults, parse_faults
from .options import Mock, Seed

if TYPE_CHECKING:
    from PySide6.QtWidgets import QWidget


def live(
    rig: Annotated[
        Path | None,
        typer.Argument(metavar="[RIG]", help="The rig file.  [default: choose in the window]"),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder for recordings.  [default: the rig file's]"),
    ] = None,
    mock: Mock = False,
    seed: Seed = 0,
    fault: Faults = None,
) -> None:
    """Run a whole test in a window, from the tare to the report.

    Example: hoistlab live hoist.toml --mock
    """
    from contextlib import ExitStack

    from ...rigs import load_rig
    from ..bench.procedure import Rehearsal
    from ..bench.recording import stop_requests
    from ..window.launch import run_window

    rehearsal = Rehearsal(seed, tuple(parse_faults(fault, mock=mock)))
    if rig:
        load_rig(rig).wiring()

    def make_window() -> "QWidget":
        from ..window.live.window import LiveWindow

        window = LiveWindow(
            rig, mock=mock, rehearsal=rehearsal, folder=out, interrupted=stop.is_set
        )
        end.callback(window.disconnect_device)  # however Qt's loop ends, the file is finished
        return window

    with stop_requests() as stop, ExitStack() as end:
        run_window(make_window, "use `hoistlab tare`, `hoistlab record` and `hoistlab analyse`.")

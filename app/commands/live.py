"""hoistlab live"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .device_options import Faults, parse_faults
from .options import Changes, Mock, Seed, open_rig, parse_changes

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
    changes: Changes = None,
    fault: Faults = None,
) -> None:
    """Run a whole test in a window, from the tare to the report.

    Example: hoistlab live hoist.toml --mock
    """
    from contextlib import ExitStack

    from ..bench.procedure import Rehearsal
    from ..bench.recording import stop_requests
    from ..window.launch import run_window

    rehearsal = Rehearsal(seed, tuple(parse_faults(fault, mock=mock)))
    keys = parse_changes(changes)
    if rig:
        open_rig(rig, changes).wiring()

    def make_window() -> "QWidget":
        from ..window.live.window import LiveWindow

        window = LiveWindow(
            rig, mock=mock, rehearsal=rehearsal, folder=out, changes=keys, interrupted=stop.is_set
        )
        end.callback(window.disconnect_device)  # however Qt's loop ends, the file is finished
        return window

    with stop_requests() as stop, ExitStack() as end:
        run_window(make_window, "use `hoistlab tare`, `hoistlab record` and `hoistlab analyse`.")

"""hoistlab tare"""

from pathlib import Path
from typing import Annotated

import typer

from .options import Json, Mock, RigFile, Seed


def tare(
    rig: RigFile,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Where to save it.  [default: beside the rig file]"),
    ] = None,
    mock: Mock = False,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Take the zero and static lines of the bridges.

    Example: hoistlab tare hoist.toml
    """
    import json

    from ...daq.files import check_replaceable
    from ...rigs import load_rig
    from .. import console
    from ..bench import taring
    from ..tables.tare import tare_table

    loaded = load_rig(rig)
    path = out or taring.tare_path(rig, mock=mock)
    check_replaceable(path, ".json")
    taken = taring.tare_mock(loaded, seed) if mock else taring.tare_device(loaded)
    taken.save(path)
    console.say(f"Saved the tare as {path}")
    if as_json:
        console.print_json({"file": str(path), **json.loads(taken.to_json())})
    else:
        console.print_table(tare_table(taken))

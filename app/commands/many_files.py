"""The options of the commands that take many files."""

from pathlib import Path
from typing import Annotated

import typer

DataFiles = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE", help="Recordings or loggers' files, folders of them, or wildcards."
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Files to work on at once.  [default: one a core]"),
]

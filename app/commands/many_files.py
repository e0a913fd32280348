"""The options of the commands that take many files."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .options import parse_pairs, parse_span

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


def analysis_options(
    zero: str | None,
    static: str | None,
    closing: str | None,
    tare: Path | None,
    column: list[str] | None,
) -> dict[str, Any]:
    """Return the options as the keyword arguments of `rigs.analyse`."""
    return {
        "zero": parse_span(zero, "--zero"),
        "static": parse_span(static, "--static"),
        "closing": parse_span(closing, "--closing"),
        "tare": tare,
        "columns": parse_pairs(column, "--column", "speed=CH3"),
    }

"""The options that say how a record is to be analysed, for every command that scales one."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from .options import Changes, parse_changes, parse_pairs, parse_span, with_options
from .reading import READING, reader

Setup = dict[str, Any]
"""The fields of a `Job`: `read`, `rig`, `changes`, and the arguments of `analyse` as `options`."""

_LINES = {"zero": "the zero line", "static": "the static line", "closing": "a closing zero"}
_OPTIONS = {
    "rig": Annotated[
        Path | None,
        typer.Option("--rig", metavar="RIG", help="The rig file.  [default: the one in FILE]"),
    ],
    "changes": Changes,
    **{
        name: Annotated[str | None, typer.Option(metavar="A:B", help=f"Seconds of {line} in FILE.")]
        for name, line in _LINES.items()
    },
    "tare": Annotated[
        Path | None, typer.Option(metavar="FILE", help="A tare file.  [default: the one in FILE]")
    ],
    "column": Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=NAME", help="The column for a role, or none. May be repeated."),
    ],
}


def sets_up(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command these options and the reader's. Its first argument is then a `Setup`."""
    return with_options(command, _OPTIONS | READING, _setup)


def _setup(given: dict[str, Any]) -> Setup:
    lines = {name: parse_span(given[name], f"--{name}") for name in _LINES}
    columns = parse_pairs(given["column"], "--column", "speed=CH3")
    options = lines | {"tare": given["tare"], "columns": columns}
    return {
        "read": reader(given),
        "rig": given["rig"],
        "changes": parse_changes(given["changes"]),
        "options": options,
    }

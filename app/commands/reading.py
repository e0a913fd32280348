"""The options that overrule a file reader's guesses, for every command that opens a file."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .options import parse_pairs, with_options

if TYPE_CHECKING:
    from ...daq.recording import Recording

OpenFile = Callable[[Path], "Recording"]

_PANEL = "If a file is read wrongly (hoistlab info shows what was guessed)"
# Each is an argument of `daq.read`, and is None unless it is given.
OPTIONS: dict[str, tuple[Any, str, str, str]] = {
    "rate": (float, "--rate", "HZ", "The sample rate, in place of the file's own clock."),
    "time_unit": (str, "--time-unit", "UNIT", "The time column's unit, such as ms."),
    "time_column": (str, "--time-column", "NAME", "The time column's name or number, or none."),
    "units": (list[str], "--column-unit", "NAME=UNIT", "A channel's unit. May be repeated."),
    "separator": (str, "--separator", "MARK", "comma, semicolon, tab, space or |."),
    "decimal": (str, "--decimal", "MARK", "The decimal mark: point or comma."),
    "encoding": (str, "--encoding", "NAME", "The text's encoding, such as cp1250."),
    "names_row": (int, "--names-row", "N", "The row of names, from 1; 0 for none."),
    "units_row": (int, "--units-row", "N", "The row of units, from 1; 0 for none."),
    "data_row": (int, "--data-row", "N", "The first row of data, from 1."),
    "sheet": (str, "--sheet", "NAME", "A workbook's sheet, by name or number."),
    "file_format": (str, "--file-format", "NAME", "The file's format, such as text."),
}


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reader's options. Its first argument is then a reader that obeys them."""
    return with_options(command, READING, reader)


def reader(given: dict[str, Any]) -> OpenFile:
    from ...daq import read

    options = {name: given[f"read_{name}"] for name in OPTIONS}
    options["units"] = parse_pairs(options["units"], "--column-unit", "CH1=kN")
    return functools.partial(read, **options)


READING = {
    f"read_{name}": Annotated[
        kind | None, typer.Option(flag, metavar=metavar, help=text, rich_help_panel=_PANEL)
    ]
    for name, (kind, flag, metavar, text) in OPTIONS.items()
}

"""The options that overrule a file reader's guesses, for every command that opens a file."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from ...daq.recording import Recording

OpenFile = Callable[[Path], "Recording"]

# Each is an argument of `daq.read`, and is None unless it is given.
_OPTIONS = {
    "rate": Annotated[
        float | None, typer.Option(metavar="HZ", help="The rate of a file with no clock.")
    ],
    "time_unit": Annotated[
        str | None, typer.Option(metavar="UNIT", help="The time column's unit, such as ms.")
    ],
}


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reader's options. Its first argument is then a reader that obeys them."""

    @functools.wraps(command)
    def with_reader(**arguments: Any) -> None:
        from ...daq import read

        options = {name: arguments.pop(name) for name in _OPTIONS}
        command(functools.partial(read, **options), **arguments)

    own = list(inspect.signature(command).parameters.values())[1:]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=option)
        for name, option in _OPTIONS.items()
    ]
    with_reader.__dict__["__signature__"] = inspect.Signature(own + added)
    with_reader.__annotations__ = {each.name: each.annotation for each in own + added}
    return with_reader

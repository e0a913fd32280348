"""Options that the commands for devices share."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ...mock_hw.devices.base import Fault

Faults = Annotated[
    list[str] | None,
    typer.Option(
        "--fault",
        metavar="KIND:AT:LASTS",
        help="Give the emulated device a fault, such as unplug:2:1. May be repeated.",
    ),
]
_LONGEST = 1e8  # s


def parse_faults(texts: list[str] | None, *, mock: bool) -> "list[Fault]":
    from ...daq.errors import InputError
    from ...mock_hw.devices.base import Fault

    if texts and not mock:
        raise InputError("--fault is for the emulated device. Add --mock.")
    return [Fault.parse(text) for text in texts or ()]


def check_seconds(option: str, seconds: float | None, longest: float = _LONGEST) -> None:
    from ...daq.errors import InputError

    if seconds is not None and not 0 < seconds <= longest:
        most = f" and at most {longest:g} s" if longest < seconds < math.inf else ""
        raise InputError(f"{option} must be above zero{most}, not {seconds:g}.")

"""Options that several commands share."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

RigFile = Annotated[Path, typer.Argument(metavar="RIG", help="The rig file.")]
DataFile = Annotated[Path, typer.Argument(metavar="FILE", help="A recording or a logger's file.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Mock = Annotated[bool, typer.Option("--mock", help="Use the virtual machine, not the device.")]
Seed = Annotated[int, typer.Option(min=0, help="Chooses the virtual machine's sensors and noise.")]
OtherRig = Annotated[
    Path | None,
    typer.Option("--rig", metavar="RIG", help="The rig file.  [default: the one in FILE]"),
]
Zero = Annotated[str | None, typer.Option(metavar="A:B", help="Seconds of the zero line in FILE.")]
Static = Annotated[
    str | None, typer.Option(metavar="A:B", help="Seconds of the static line in FILE.")
]
Closing = Annotated[
    str | None, typer.Option(metavar="A:B", help="Seconds of a closing zero in FILE.")
]
OtherTare = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A tare file.  [default: the one in FILE]")
]
Columns = Annotated[
    list[str] | None,
    typer.Option(metavar="ROLE=NAME", help="The column for a role, or none. May be repeated."),
]
ShownUnits = Annotated[
    str | None,
    typer.Option(
        "--units",
        metavar="UNITS",
        help='Show results in si, technical (kgf) or imperial (lbf, ft), or such as "tf, m/min". '
        "JSON stays SI.  [default: the rig file's, or si]",
    ),
]


def parse_span(text: str | None, option: str) -> tuple[float, float] | None:
    """Return the seconds in "A:B". Either may be left out, for the record's start or end."""
    from ...daq.errors import InputError

    if text is None:
        return None
    try:
        first, last = (part.strip().replace(",", ".") for part in text.split(":"))
        span = float(first) if first else -math.inf, float(last) if last else math.inf
    except ValueError:
        raise InputError(f"{option} takes seconds as A:B, such as 0:2, not {text!r}.") from None
    if not span[0] < span[1]:
        raise InputError(f"{option} {text} must end after it starts.")
    return span


def parse_pairs(pairs: list[str] | None, option: str, example: str) -> dict[str, str]:
    """Return the keys and values of an option that is repeated as KEY=VALUE."""
    from ...daq.errors import InputError

    for pair in pairs or []:
        if "=" not in pair:
            raise InputError(f"{option} takes a pair such as {example}, not {pair!r}.")
    return {key.strip(): value.strip() for key, value in (p.split("=", 1) for p in pairs or [])}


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

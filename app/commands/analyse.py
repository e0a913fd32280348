"""hoistlab analyse"""

from pathlib import Path
from typing import Annotated

import typer

from .options import DataFile, Json, parse_span
from .reading import OpenFile, reads_files


@reads_files
def analyse(
    read: OpenFile,
    file: DataFile,
    rig: Annotated[
        Path | None,
        typer.Option("--rig", metavar="RIG", help="The rig file.  [default: the one in FILE]"),
    ] = None,
    zero: Annotated[
        str | None, typer.Option(metavar="A:B", help="Seconds of the zero line in FILE.")
    ] = None,
    static: Annotated[
        str | None, typer.Option(metavar="A:B", help="Seconds of the static line in FILE.")
    ] = None,
    closing: Annotated[
        str | None, typer.Option(metavar="A:B", help="Seconds of a closing zero in FILE.")
    ] = None,
    tare: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A tare file.  [default: the one in FILE]")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=NAME", help="The column for a role, or none. May be repeated."),
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Write the report to this .html file.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with status 1 unless every verdict passes.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Take a test's figures, and hold them against the theory and the rules.

    Example: hoistlab analyse stop.csv --rig hoist.toml --report report.html
    """
    from ... import rigs
    from .. import console

    result = rigs.analyse(
        read(file),
        rig,
        zero=parse_span(zero, "--zero"),
        static=parse_span(static, "--static"),
        closing=parse_span(closing, "--closing"),
        tare=tare,
        columns=_columns(column or []),
    )
    if report:
        from ..report import write_report

        write_report(result, report)
        console.say(f"Wrote {report}")
    console.warn(result.warnings)
    for number, stop in enumerate(result.further_stops, 2):
        console.warn(f"stop {number}: {w}" for w in stop.warnings if w not in result.warnings)
    if as_json:
        console.print_json(result.as_dict())
    else:
        console.print_result(result)
    if strict and not all(s.theory_verdict == s.rules_verdict == "pass" for s in result.stops):
        raise typer.Exit(1)


def _columns(pairs: list[str]) -> dict[str, str]:
    from ...daq.errors import InputError

    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"--column takes ROLE=NAME, such as speed=CH3, not {pair!r}.")
    return {role.strip(): name for role, name in (pair.split("=", 1) for pair in pairs)}

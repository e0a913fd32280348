"""hoistlab analyse"""

from pathlib import Path
from typing import Annotated

import typer

from .options import (
    Closing,
    Columns,
    DataFile,
    Json,
    OtherRig,
    OtherTare,
    ShownUnits,
    Static,
    Zero,
    parse_pairs,
    parse_span,
)
from .reading import OpenFile, reads_files


@reads_files
def analyse(
    read: OpenFile,
    file: DataFile,
    rig: OtherRig = None,
    zero: Zero = None,
    static: Static = None,
    closing: Closing = None,
    tare: OtherTare = None,
    column: Columns = None,
    report: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Write the report, as .html or .pdf.")
    ] = None,
    operator: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who ran the test, for the report.")
    ] = None,
    date: Annotated[
        str | None, typer.Option(metavar="TEXT", help="When, for the report, if FILE has no date.")
    ] = None,
    units: ShownUnits = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with status 1 unless every verdict passes.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Take a test's figures, and hold them against the theory and the rules.

    Example: hoistlab analyse stop.csv --rig hoist.toml --report report.pdf
    """
    from ... import rigs
    from .. import console
    from ..report import check_report_path, write_report

    if report:
        check_report_path(report)
    result = rigs.analyse(
        read(file),
        rig,
        zero=parse_span(zero, "--zero"),
        static=parse_span(static, "--static"),
        closing=parse_span(closing, "--closing"),
        tare=tare,
        columns=parse_pairs(column, "--column", "speed=CH3"),
    ).shown(units)
    if report:
        write_report(result, report, operator=operator, date=date)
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

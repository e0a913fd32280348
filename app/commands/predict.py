"""hoistlab predict"""

from typing import Annotated

import typer

from .options import Changes, Json, RigFile, ShownUnits, open_rig
from .plotting import Plot, save_charts


def predict(
    rig: RigFile,
    changes: Changes = None,
    plot: Plot = None,
    units: ShownUnits = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with status 1 unless the rules are met.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Show what the theory expects, and if it meets the rules.

    Example: hoistlab predict hoist.toml --plot stop.png
    """
    from ... import rigs
    from ...analysis.display import Units
    from .. import console
    from ..tables.prediction import prediction_table
    from ..tables.rules import rules_table

    loaded = open_rig(rig, changes)
    prediction = Units.parse(units or loaded.report.units).applied(rigs.predict(loaded))
    if plot:
        save_charts(prediction.charts, plot)
    console.warn(prediction.warnings)
    if as_json:
        console.print_json(prediction.as_dict())
    else:
        console.print_table(prediction_table(prediction))
        console.print_details(prediction.details)
        if prediction.rule_checks:
            console.print_table(rules_table(prediction.rule_set, prediction.rule_checks))
            console.print_verdict("Rules, by the theory", prediction.rules)
            console.print_lines([""])
        console.print_lines(prediction.notes)
    if strict and prediction.rules_verdict != "pass":
        raise typer.Exit(1)

"""hoistlab design"""

from .options import Changes, Json, RigFile, ShownUnits, open_rig
from .plotting import Plot, check_plot, save_charts


def design(
    rig: RigFile,
    changes: Changes = None,
    plot: Plot = None,
    units: ShownUnits = None,
    as_json: Json = False,
) -> None:
    """Say what to change on a machine, from its rig file alone.

    Example: hoistlab design hoist.toml --plot design.png
    """
    from ... import rigs
    from ...analysis.display import Units
    from .. import console
    from ..tables.design import settings_table, sweep_table

    check_plot(plot)
    loaded = open_rig(rig, changes)
    study = Units.parse(units or loaded.report.units).applied(rigs.design(loaded))
    if plot:
        save_charts(study.charts, plot)
    console.warn(study.warnings)
    if as_json:
        console.print_json(study.as_dict())
        return
    console.print_lines([study.machine, ""])
    for sweep in study.sweeps:
        if sweep.printed:
            console.print_table(sweep_table(sweep))
            console.print_lines([*sweep.remarks, ""] if sweep.remarks else [])
    console.print_details(study.details)
    if study.settings:
        console.print_table(settings_table(study))
    console.print_lines([*study.conclusion, "", *study.notes])

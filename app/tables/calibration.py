"""A calibration from known loads, as tables and as a picture."""

import numpy as np

from ...analysis.charts import Axis, Chart, Curve, Panel
from ...calibration.curve import Calibration, on_the_way_down
from . import Table, cell, percent


def calibration_tables(found: Calibration) -> list[Table]:
    load, reading = found.load_unit, found.reading_unit
    powers = ["constant", "load", *(f"load^{n}" for n in range(2, len(found.coefficients)))]
    terms = [
        (power, f"{value:.10g}", f"{sd:.3g}")
        for power, value, sd in zip(powers, found.coefficients, found.coefficient_sd, strict=True)
    ]
    facts = [
        ("Points", str(len(found.loads))),
        ("Range", f"{found.range[0]:g} to {found.range[1]:g} {load}"),
        ("Residual deviation", f"{found.residual_sd:.4g} {reading}"),
        ("Non-linearity", percent(found.nonlinearity)),
        ("Hysteresis", percent(found.hysteresis)),
        ("Tolerance of the loads", percent(found.load_tolerance)),
        ("Serial number", cell(found.serial)),
        ("Date", f"{found.date}, due {found.due}"),
    ]
    title = f"Reading{f' ({reading})' * bool(reading)} against load{f' ({load})' * bool(load)}"
    return [
        Table(title, ("Term", "Coefficient", "Standard deviation"), terms),
        Table(
            "Calibration" + " (simulated)" * found.simulated, ("Property", "Value"), facts, (0, 1)
        ),
    ]


def residual_chart(found: Calibration) -> Chart:
    """Return the points with their curve, and below it what the curve leaves of them."""
    load, reading = np.array(found.loads), np.array(found.readings)
    grid, down = np.linspace(*found.range, 200), on_the_way_down(load)
    left = reading - found.reading_at(load)
    # One line through the points in the order taken would hide the loop, so each way has its own.
    turns = np.flatnonzero(np.diff(down) | (np.diff(load) < 0) & ~down[1:]) + 1
    ways = [
        Curve("Down" if down[run[0]] else "Up", load[run], left[run], "series")
        for run in np.split(np.arange(len(load)), turns)
    ]
    unit = found.reading_unit
    curve = Curve("Fit", grid, found.reading_at(grid), "fitted")
    panels = (
        Panel(Axis("Reading", unit, unit), (curve, Curve("Points", load, reading, "points"))),
        Panel(Axis("Residual", unit, unit), (*ways, Curve("", load, left, "points"))),
    )
    title = f"Calibration of {found.serial or 'a sensor'}" + " (simulated)" * found.simulated
    return Chart(title, Axis("Load", found.load_unit, found.load_unit), panels)

"""An oil buffer's holes, and what it does to cars that are lighter or heavier than planned."""

from collections.abc import Mapping
from math import pi, sqrt

from ...analysis.charts import Chart, Curve, Panel
from ...analysis.design import Cell, Design, Sweep
from ...analysis.figures import Figure
from ...daq.units import GRAVITY
from .charts import AXES
from .drop import Drop
from .measure import compression_figures
from .rig import BufferRig, Oil
from .sizing import open_area
from .standing import monitored_stroke
from .theory import oil_force, predict_drop

_LOADS = (0.4, 0.6, 1.0, 1.5, 2.0)  # of the design mass
_SETTINGS = (
    Figure("full_stroke", "Full stroke", "m", "mm"),
    Figure("design_mass", "Design mass", "kg", "kg"),
    Figure("holes", "Holes", "", ""),
    Figure("hole_diameter", "Diameter of a hole", "m", "mm"),
    Figure("open_area", "Area of all holes", "m²", "mm²"),
    Figure("oil_pressure", "Oil pressure at the design mass", "Pa", "bar"),
)
_HOLE_COLUMNS = (
    Figure("hole", "Hole", "", ""),
    Figure("to_go", "From the end of the stroke", "m", "mm"),
)
_LOAD_COLUMNS = (
    Figure("mass", "Mass", "kg", "kg"),
    Figure("initial_deceleration", "Initial deceleration", "m/s²", "m/s²"),
    Figure("half_stroke_force", "Force at half stroke", "N", "kN"),
    Figure("peak_deceleration", "Peak deceleration", "m/s²", "m/s²"),
    Figure("mean_deceleration", "Mean", "m/s²", "m/s²"),
    Figure("time_above_2_5g", "Above 2.5 g", "s", "ms"),
    Figure("outcome", "Outcome", "", ""),
)


def design_oil(rig: BufferRig, given: Oil, impact: float) -> Design:
    """Return the holes that stop the design mass at 1 g from the speed `impact` (m/s)."""
    stroke = given.stroke
    if given.monitored_slowdown:
        impact, stroke = rig.test.impact_speed, max(stroke, monitored_stroke(rig.car.rated_speed))
    stroke = max(stroke, impact**2 / (2 * GRAVITY))
    buffer, wishes = given.model_copy(update={"stroke": stroke}), rig.design
    sized = rig.model_copy(update={"buffer": buffer})
    masses = sorted({rig.car.mass, *(share * buffer.design_mass for share in _LOADS)})
    drops = {mass: predict_drop(sized, impact, mass) for mass in masses}
    loads = {mass: _load_row(buffer, mass, drop) for mass, drop in drops.items()}
    area, holes = open_area(buffer.design_mass, stroke, wishes), buffer.holes
    diameter = sqrt(4 * area / holes / pi)
    pressure = 2 * buffer.design_mass * GRAVITY / (pi * wishes.piston_diameter**2 / 4)
    values = (stroke, buffer.design_mass, holes, diameter, area, pressure)
    places = tuple({"hole": i, "to_go": stroke * (i / holes) ** 2} for i in range(holes, 0, -1))
    return Design(
        kind=rig.kind,
        machine=rig.name,
        feasible=True,
        conclusion=(
            f"{holes} holes of {diameter * 1e3:.3g} mm along {stroke * 1e3:.0f} mm stop "
            f"{buffer.design_mass:.0f} kg at 1 g from {sqrt(2 * GRAVITY * stroke):.3g} m/s.",
            *_on_the_car(rig, given, stroke, str(loads[rig.car.mass]["outcome"])),
        ),
        settings=tuple(zip(_SETTINGS, values, strict=True)),
        sweeps=(
            Sweep(key="holes", title="Holes", columns=_HOLE_COLUMNS, rows=places),
            Sweep(
                key="loads",
                title=f"Light and heavy cars at {impact:.3g} m/s",
                columns=_LOAD_COLUMNS,
                rows=tuple(loads.values()),
            ),
        ),
        charts=(_chart(drops),),
        notes=(
            f"The piston is {wishes.piston_diameter * 1e3:g} mm across, the oil has "
            f"{wishes.oil_density:g} kg/m³, and the holes a discharge coefficient of "
            f"{wishes.discharge_coefficient:g}. Set others under [design].",
        ),
    )


def _load_row(buffer: Oil, mass: float, drop: Drop) -> dict[str, Cell]:
    figures = compression_figures(drop, oil=True)
    row: dict[str, Cell] = {
        "mass": mass,
        "initial_deceleration": float(drop.deceleration.values[0]),
        "half_stroke_force": float(oil_force(0.5, buffer, mass, figures["impact_speed"])),
    }
    if drop.bottoming_speed:
        return row | {"outcome": "bottoms out"}
    outcome = "stops gently"
    if figures["mean_deceleration"] > 1.005 * GRAVITY:
        outcome = "mean above g"
    if figures["time_above_2_5g"] > 0.04:
        outcome = "too long above 2.5 g"
    return figures | row | {"outcome": outcome}


def _on_the_car(rig: BufferRig, given: Oil, stroke: float, outcome: str) -> list[str]:
    sentences = []
    if stroke > 1.001 * given.stroke:
        sentences.append(f"The rig file's stroke of {given.stroke * 1e3:.0f} mm is too short.")
    if outcome != "stops gently":
        sentences.append(
            f"That does not suit the rig file's car ({outcome}). "
            f"Set buffer.design_mass to its {rig.car.mass:.0f} kg."
        )
    return sentences


def _chart(drops: Mapping[float, Drop]) -> Chart:
    def panel(name: str) -> Panel:
        curves = (
            Curve(f"{mass:.0f} kg", drop.travel.values, drop.traces[name].values, "series")
            for mass, drop in drops.items()
        )
        return Panel(AXES[name], tuple(curves))

    panels = tuple(panel(name) for name in ("buffer_force", "deceleration", "speed"))
    return Chart("The oil buffer under light and heavy cars", AXES["travel"], panels)

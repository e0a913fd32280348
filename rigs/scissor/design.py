"""A scissor lift's cylinder: force, pressure and flow for a bore, and the shortest lift."""

from math import inf, sqrt

import numpy as np

from ...analysis.charts import Axis, Chart, Curve, Panel
from ...analysis.design import Design, Sweep
from ...analysis.figures import Figure
from . import theory
from .rig import ScissorRig

_BORES = (25, 32, 40, 50, 63, 80, 100, 125, 160, 200, 250, 320, 400, 500)  # mm: the usual series
_COLUMNS = (
    Figure("bore", "Bore", "m", "mm"),
    Figure("peak_force", "Peak force", "N", "kN"),
    Figure("peak_pressure", "Peak pressure", "Pa", "bar"),
    Figure("flow", "Flow", "m³/s", "l/min"),
    Figure("power", "Hydraulic power", "W", "kW"),
    Figure("shortest_time", "Shortest lift", "s", "s"),
)
_LIMIT = Figure("limited_by", "Limited by", "", "")


def _with_bore(rig: ScissorRig, bore: float) -> ScissorRig:
    return rig.model_copy(update={"cylinder": rig.cylinder.model_copy(update={"bore": bore})})


def _shortest_times(rig: ScissorRig, area: float) -> dict[str, float]:
    """Return the shortest lift (s) that each key of [design] allows. Eq. 5 and 8."""
    test, wishes, n = rig.test, rig.design, rig.lift.sections
    share = test.ramp_share
    spare = n * (wishes.max_pressure * area - theory.static_force(rig)) / theory.reduced_mass(rig)
    times = {
        key: sqrt(test.height / (share * (1 - share) * acceleration)) if acceleration > 0 else inf
        for key, acceleration in (
            ("max_pressure", spare),
            ("max_acceleration", wishes.max_acceleration),
        )
    }
    return times | {"max_flow": area * test.height / n / (1 - share) / (wishes.max_flow or inf)}


def _case(rig: ScissorRig, bore: float) -> tuple[dict[str, float], str]:
    """Return the planned lift's needs with a bore, and the key that limits the shortest lift."""
    rig, lift = _with_bore(rig, bore), theory.planned_lift(rig)
    area, speed = rig.cylinder.area or 0.0, lift.top / rig.lift.sections
    force = float(theory.piston_force(rig, lift.top / lift.up))
    limit, time = max(_shortest_times(rig, area).items(), key=lambda each: each[1])
    values = (bore, force, force / area, area * speed, force * speed, time)
    return {column.name: value for column, value in zip(_COLUMNS, values, strict=True)}, limit


def design(rig: ScissorRig) -> Design:
    """Return the study of the rig file's bore, or else of the smallest usual one that will do."""
    given, rod, wishes = rig.cylinder.bore, rig.cylinder.rod, rig.design
    usual = [bore / 1e3 for bore in _BORES if bore / 1e3 > rod] or [2 * rod]
    cases = {bore: _case(rig, bore) for bore in usual + ([given] if given else [])}
    strong = [b for b in sorted(cases) if cases[b][0]["peak_pressure"] <= wishes.max_pressure]
    bore = given or min(strong, default=max(cases))
    values, limit = cases[bore]
    near = [each for each in sorted(cases) if 0.6 * bore <= each <= 2 * bore]
    rows = tuple(cases[each][0] | {"limited_by": cases[each][1]} for each in near)
    feasible = values["shortest_time"] <= rig.test.duration
    conclusion = [
        f"A bore of {bore * 1e3:g} mm lifts {rig.test.height:g} m in {rig.test.duration:g} s with "
        f"{values['peak_force'] / 1e3:.4g} kN, {values['peak_pressure'] / 1e5:.3g} bar and "
        f"{values['flow'] * 6e4:.3g} l/min."
    ]
    if not feasible:
        conclusion.append(f"That is more than design.{limit} allows.")
    if values["shortest_time"] < inf:
        shortest = f"{values['shortest_time']:.3g} s"
        conclusion.append(f"The shortest lift takes {shortest}, and design.{limit} sets it.")
    elif strong:
        conclusion.append(f"It cannot lift the load at all: take {strong[0] * 1e3:g} mm.")
    return Design(
        kind=rig.kind,
        machine=rig.name,
        feasible=feasible,
        conclusion=tuple(conclusion),
        settings=tuple((f, values[f.name]) for f in _COLUMNS if values[f.name] < inf),
        sweeps=(Sweep(key="bores", title="Bores", columns=(*_COLUMNS, _LIMIT), rows=rows),),
        charts=(_chart(rig, bore),),
        notes=(_limits(rig),),
    )


def _limits(rig: ScissorRig) -> str:
    wishes = rig.design
    flow = f"{wishes.max_flow * 6e4:.3g} l/min" if wishes.max_flow else "not set"
    return (
        f"Under [design], max_pressure is {wishes.max_pressure / 1e5:g} bar, max_acceleration "
        f"{wishes.max_acceleration:g} m/s², and max_flow {flow}."
    )


def _chart(rig: ScissorRig, bore: float) -> Chart:
    bores = np.linspace(max(0.6 * bore, rig.cylinder.rod), 2 * bore, 60)
    cases = [_case(rig, each)[0] for each in bores]
    panels = []
    for figure, limit in zip(
        _COLUMNS[2:4], (rig.design.max_pressure, rig.design.max_flow), strict=True
    ):
        curves = [Curve("Theory", bores, np.array([c[figure.name] for c in cases]), "predicted")]
        curves += [Curve("Allowed", bores, np.full_like(bores, limit), "limit")] if limit else []
        panels.append(Panel(Axis(figure.label, figure.unit, figure.shown_in), tuple(curves)))
    axis = Axis("Bore", "m", "mm")
    return Chart("Pressure and flow against the bore", axis, tuple(panels), {"chosen": bore})

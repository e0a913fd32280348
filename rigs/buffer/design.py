"""Sizing a buffer of the rig file's type for its car."""

from dataclasses import asdict, replace

from ...analysis.design import Design, Sweep
from ...analysis.figures import Figure
from . import sizing
from .charts import loop_chart
from .design_oil import design_oil
from .rig import BufferRig, Oil, Polyurethane, Spring
from .standing import OVERSPEED, SHORTEST_STROKE, STROKE_FACTOR
from .theory import free_stroke, predict_drop

_RESERVE = 1.1  # times the stroke that the drop needs
_STEEPEST = 1.5  # exponent, eq. 9.11
_STROKE = Figure("full_stroke", "Full stroke", "m", "mm")
_FORCE = Figure("full_force", "Force at full stroke", "N", "kN")
_STIFFNESS = Figure("stiffness", "Stiffness, in all", "N/m", "kN/m")
_POWER_LAW = (
    Figure("exponent", "Exponent n", "", ""),
    Figure("coefficient", "Coefficient c, for N and m", "", ""),
)
_COIL = (
    Figure("springs", "Springs", "", ""),
    Figure("wahl_factor", "Wahl's factor", "", ""),
    Figure("wire_diameter", "Wire diameter", "m", "mm"),
    Figure("coil_diameter", "Mean coil diameter", "m", "mm"),
    Figure("turns", "Working turns", "", ""),
    Figure("working_height", "Their height, unloaded", "m", "mm"),
)


def design(rig: BufferRig) -> Design:
    """Return a buffer that stops the car at the test's speed, and at 115 % of the rated one."""
    impact = max(rig.test.impact_speed, OVERSPEED * rig.car.rated_speed)
    buffer = rig.buffer
    if isinstance(buffer, Oil):
        return design_oil(rig, buffer, impact)
    if obstacle := _obstacle(rig, buffer):
        return Design(kind=rig.kind, machine=rig.name, feasible=False, conclusion=(obstacle,))
    (given, n), force = buffer.law, rig.design.load_factor * rig.weight
    shortest = max(
        STROKE_FACTOR * rig.car.rated_speed**2,
        SHORTEST_STROKE,
        _RESERVE * sizing.stopping_stroke(impact, rig.design.load_factor, n),
    )
    c = min(given, sizing.stiffest(force, shortest, n))
    stroke = (force / c) ** (1 / n)
    sized = Polyurethane.model_construct(type="polyurethane", force=force, at=stroke, exponent=n)
    study = Design(
        kind=rig.kind,
        machine=rig.name,
        feasible=True,
        conclusion=_conclusion(rig, buffer, c, stroke, impact),
        settings=((_STROKE, stroke), (_FORCE, force)),
        charts=(loop_chart(predict_drop(rig.model_copy(update={"buffer": sized}), impact)),),
    )
    if isinstance(buffer, Spring):
        return _with_coils(study, rig, c)
    law = zip(_POWER_LAW, (n, c), strict=True)
    return replace(study, settings=(*study.settings, *law))


def _conclusion(
    rig: BufferRig, buffer: Polyurethane | Spring, c: float, stroke: float, impact: float
) -> tuple[str, ...]:
    given, n = buffer.law
    needed = free_stroke(c, n, rig.car.mass, impact)
    sentences = [
        "The rig file's buffer is soft enough."
        if c == given
        else f"The rig file's buffer is too stiff: soften it by {(1 - c / given) * 100:.1f} %.",
        f"It must give {stroke * 1e3:.0f} mm under {c * stroke**n / 1e3:.4g} kN. An impact at "
        f"{impact:.3g} m/s takes {needed * 1e3:.0f} mm of it.",
    ]
    if buffer.stroke is not None and buffer.stroke < needed:
        sentences.append(f"The rig file's stroke of {buffer.stroke * 1e3:.0f} mm is too short.")
    return tuple(sentences)


def _obstacle(rig: BufferRig, buffer: Polyurethane | Spring) -> str | None:
    """Return why no buffer of this type will do, if none will."""
    n, fastest = buffer.law[1], 1.6 if buffer.damped_return else 1.0
    if rig.car.rated_speed > fastest:
        return (
            f"A buffer that stores energy serves up to {fastest:g} m/s, and car.rated_speed is "
            f'{rig.car.rated_speed:.3g} m/s. Take type = "oil".'
        )
    if isinstance(buffer, Polyurethane) and not 1 <= n < _STEEPEST:
        return f"buffer.exponent is {n:g}, but must be from 1 to below {_STEEPEST:g}."
    if rig.design.load_factor <= n + 1:
        return (
            f"The car is still at its impact speed when the force reaches {n + 1:g} times its "
            "weight. Raise design.load_factor above that."
        )
    return None


def _with_coils(study: Design, rig: BufferRig, stiffness: float) -> Design:
    """Add the springs that share the force: as many as are wished for, and other numbers."""
    wishes, force, stroke = rig.design, *(study.recommended[f.name] for f in (_FORCE, _STROKE))
    rows = {}
    for count in sorted({1, 2, 3, 4, wishes.springs}):
        coil = sizing.coil(force / count, stiffness / count, wishes)
        height = coil.turns * coil.wire_diameter + stroke
        rows[count] = {"springs": count, **asdict(coil), "working_height": height}
    chosen = ((figure, rows[wishes.springs][figure.name]) for figure in _COIL)
    sweep = Sweep(
        key="springs", title="Springs in parallel", columns=_COIL, rows=tuple(rows.values())
    )
    steel = (
        f"The wire has a strength of {wishes.tensile_strength / 1e6:g} MPa and a shear modulus of "
        f"{wishes.shear_modulus / 1e9:g} GPa, and is wound to an index of "
        f"{wishes.spring_index:g}. Set others under [design]."
    )
    settings = (*study.settings, (_STIFFNESS, stiffness), *chosen)
    return replace(study, settings=settings, sweeps=(sweep,), notes=(steel,))

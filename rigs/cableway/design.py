"""The highest winch speed at which latching keeps the rope within an allowed force."""

import numpy as np

from ...analysis.charts import Axis, Chart, Curve, Panel
from ...analysis.design import Design, Sweep
from ...analysis.figures import Figure
from . import theory
from .rig import CablewayRig

_SPEED = Figure("highest_speed", "Highest winch speed", "m/s", "m/s")
_ALLOWED = Figure("allowed_force", "Allowed force", "N", "kN")
_FACTOR = Figure("dynamic_factor", "Dynamic factor", "", "")
_TIME = Figure("peak_time", "Time to the peak", "s", "ms")
_FACTORS = (1.05, 1.1, 1.2, 1.3, 1.5)
_USUAL_FACTOR = 1.2


def design(rig: CablewayRig) -> Design:
    """Return the highest speed for `design.allowed_force`, and for some other forces."""
    lifting, stated = rig.test.rope_force, rig.design.allowed_force
    allowed = stated or _USUAL_FACTOR * lifting
    if allowed <= lifting:
        hopeless = (
            f"No speed will do: lifting alone takes {lifting / 1e3:.4g} kN, and "
            f"design.allowed_force is {allowed / 1e3:.4g} kN. Take a lighter load."
        )
        return Design(kind=rig.kind, machine=rig.name, feasible=False, conclusion=(hopeless,))
    speed = theory.highest_speed(rig, allowed)
    standing = "is within that" if rig.test.speed <= speed else "is too fast"
    assumed = (
        f"The rig file has no allowed_force under [design], so {_USUAL_FACTOR:g} times the force "
        "before latching is taken as an example."
    )
    return Design(
        kind=rig.kind,
        machine=rig.name,
        feasible=True,
        conclusion=(
            f"By the parabola the rope stays within {allowed / 1e3:.4g} kN at up to {speed:.3g} "
            f"m/s. The test's {rig.test.speed:.3g} m/s {standing}.",
        ),
        settings=((_SPEED, speed), (_ALLOWED, allowed)),
        sweeps=(_other_forces(rig),),
        charts=(_chart(rig, allowed, speed),),
        notes=() if stated else (assumed,),
        warnings=theory.limits_of_the_theory(rig, speed),
    )


def _other_forces(rig: CablewayRig) -> Sweep:
    columns, rows = (_FACTOR, _ALLOWED, _SPEED, _TIME), []
    for factor in _FACTORS:
        force = factor * rig.test.rope_force
        speed = theory.highest_speed(rig, force)
        values = (factor, force, speed, theory.peak_time(rig, speed))
        rows.append({column.name: value for column, value in zip(columns, values, strict=True)})
    return Sweep(key="forces", title="Other allowed forces", columns=columns, rows=tuple(rows))


def _chart(rig: CablewayRig, allowed: float, highest: float) -> Chart:
    speeds = np.linspace(0, 1.3 * max(highest, rig.test.speed), 100)
    peaks = rig.test.rope_force + np.array([theory.increment(rig, speed) for speed in speeds])
    curves = (
        Curve("Theory", speeds, peaks, "predicted"),
        Curve("Allowed", speeds, np.full_like(speeds, allowed), "limit"),
    )
    return Chart(
        "Peak force against winch speed",
        Axis("Winch speed", "m/s", "m/s"),
        (Panel(Axis("Peak rope force", "N", "kN"), curves),),
        {"highest": highest},
    )

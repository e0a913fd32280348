"""The pictures of a drop."""

from ...analysis.charts import Axis, Chart, Curve, Panel
from ...analysis.overlay import overlay
from .drop import Drop
from .law import Law
from .motion import Motion

AXES = {
    "buffer_force": Axis("Buffer force", "N", "kN"),
    "deceleration": Axis("Deceleration", "m/s²", "m/s²"),
    "speed": Axis("Speed, down", "m/s", "m/s"),
    "travel": Axis("Compression", "m", "mm"),
}


def _axes(drop: Drop) -> dict[str, Axis]:
    """Three panels will do, since force and deceleration have one shape."""
    twin = "deceleration" if drop.force else "buffer_force"
    return {name: axis for name, axis in AXES.items() if name != twin}


def predicted_chart(drop: Drop) -> Chart:
    """Return the theory's way down."""
    return overlay("The drop", "contact", _axes(drop), drop.traces, shown=(0, drop.standstill))


def drop_chart(theory: Drop, motion: Motion) -> Chart:
    """Return the measured drop, with the theory's way down laid over it."""
    drop = motion.drop
    return overlay(
        "The drop, measured and predicted",
        "contact",
        _axes(drop),
        theory.traces,
        shown=(
            -0.4 * theory.standstill,
            1.15 * max(drop.travel.end - drop.contact, theory.standstill),
        ),
        zero=drop.contact,
        recorded=motion.aligned,
        measured=drop.traces,
        marks={"contact": 0.0, "stop": drop.standstill - drop.contact},
    )


def loop_chart(predicted: Drop, measured: Drop | None = None, law: Law | None = None) -> Chart:
    """Return force against travel. The area within a measured loop is the energy lost."""
    curves = []
    if measured and measured.force:
        x = measured.travel.values
        curves.append(Curve("Measured", x, measured.force.with_gaps(), "measured"))
        if law:
            down = x[: x.argmax() + 1]
            curves.append(Curve(f"Fit, n = {law.n:.2f}", down, law.force(down), "fitted"))
    if predicted.force:
        curves.append(Curve("Theory", predicted.travel.values, predicted.force.values, "predicted"))
    panel = Panel(AXES["buffer_force"], tuple(curves))
    return Chart("Force against travel", AXES["travel"], (panel,))

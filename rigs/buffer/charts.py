"""The pictures of a drop."""

from ...analysis.charts import Axis, Chart, Curve, Panel
from .drop import Drop
from .law import Law

AXES = {
    "buffer_force": Axis("Buffer force", "N", "kN"),
    "deceleration": Axis("Deceleration", "m/s²", "m/s²"),
    "speed": Axis("Speed, down", "m/s", "m/s"),
    "travel": Axis("Compression", "m", "mm"),
}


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

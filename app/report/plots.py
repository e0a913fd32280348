"""Drawing a chart with matplotlib."""

import io
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...analysis.charts import Axis, Chart, Curve
from ...daq.recording import Array
from ...daq.units import convert

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_STYLES: dict[str, dict[str, Any]] = {
    "raw": {"color": "#b4c3cf", "linewidth": 0.5},
    "measured": {"color": "#0072b2", "linewidth": 1.5},
    "predicted": {"color": "#d55e00", "linewidth": 1.4, "linestyle": (0, (4, 2))},
    "fitted": {"color": "#007a58", "linewidth": 1.4},
}
_COLUMNS = 900


def chart_svg(chart: Chart) -> bytes:
    """Return the chart as SVG."""
    figure = Figure(figsize=(9, 0.7 + 1.9 * len(chart.panels)), layout="constrained")
    plots = figure.subplots(len(chart.panels), sharex=True, squeeze=False)[:, 0]
    legend = {}
    for plot, panel in zip(plots, chart.panels, strict=True):
        for curve in panel.curves:
            x, y = _thinned(curve)
            x, y = x * _scale(chart.axis), y * _scale(panel.axis)
            (legend[curve.label],) = plot.plot(x, y, **_STYLES[curve.style])
        for place in chart.marks.values():
            plot.axvline(place * _scale(chart.axis), color="#555", linewidth=0.7, linestyle=":")
        plot.set_ylabel(_label(panel.axis), parse_math=False)
        plot.grid(color="#e6e6e6", linewidth=0.6)
        plot.margins(x=0)
        plot.spines[["top", "right"]].set_visible(False)
    for i, (name, place) in enumerate(chart.marks.items()):
        # The first name stands left of its line, since the second line may be very near.
        plots[0].annotate(
            name,
            (place * _scale(chart.axis), 1),
            xycoords=("data", "axes fraction"),
            xytext=(2 if i else -2, 2),
            textcoords="offset points",
            ha="left" if i else "right",
            fontsize=9,
            color="#444",
        )
    plots[-1].set_xlabel(_label(chart.axis), parse_math=False)
    plots[0].legend(
        legend.values(), legend.keys(), loc="upper right", ncols=len(legend), fontsize=9
    )
    figure.align_ylabels()
    picture = io.BytesIO()
    figure.savefig(picture, format="svg", metadata={"Date": None, "Creator": None})
    return picture.getvalue()


def _scale(axis: Axis) -> float:
    return convert(1.0, axis.unit, axis.shown_in)


def _label(axis: Axis) -> str:
    return f"{axis.label} ({axis.shown_in})" if axis.shown_in else axis.label


def _thinned(curve: Curve) -> tuple[Array, Array]:
    """Keep each column's lowest and highest point, so that no peak or gap is thinned away."""
    group = len(curve.y) // _COLUMNS
    if group < 3:
        return curve.x, curve.y
    columns = curve.y[: len(curve.y) // group * group].reshape(-1, group)
    extremes = np.sort([columns.argmin(axis=1), columns.argmax(axis=1)], axis=0)
    kept = (extremes + group * np.arange(len(columns))).T.ravel()
    return curve.x[kept], curve.y[kept]

"""Pictures as data, so that a report or a window can draw any kind of rig."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ..daq.recording import Array


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str
    """The SI unit of the values."""
    shown_in: str
    whole: bool = False
    """Whether only whole numbers are marked on it."""


@dataclass(frozen=True, eq=False)
class Curve:
    label: str
    """An empty label stays out of the legend."""
    x: Array
    y: Array
    """NaN breaks the line."""
    style: Literal["raw", "measured", "predicted", "fitted", "points", "limit", "series"]
    """`points` are not joined. `series` are peers: each label gets a colour of its own."""


@dataclass(frozen=True, eq=False)
class Band:
    """A shaded strip behind the curves, such as an uncertainty or an envelope."""

    label: str
    x: Array
    low: Array
    high: Array
    style: Literal["measured", "predicted"] = "measured"
    """The curve whose colour it takes."""


@dataclass(frozen=True)
class Panel:
    axis: Axis
    curves: tuple[Curve, ...]
    bands: tuple[Band, ...] = ()


@dataclass(frozen=True)
class Chart:
    """Panels, one above another, on a shared x axis."""

    title: str
    axis: Axis
    panels: tuple[Panel, ...]
    marks: dict[str, float] = field(default_factory=dict)
    """Named places on the x axis."""
    to_scale: bool = False
    """Whether it is a drawing, on which a unit is as long across as it is up."""
    about: Literal["event", "calibration"] = "event"
    """Where in a report it belongs."""


def residual_charts(charts: Sequence[Chart]) -> list[Chart]:
    """Return what the theory leaves of the first chart, unless a fit has its residual shown."""
    if not charts or any(p.axis.label == "Residual" for chart in charts for p in chart.panels):
        return []
    panels = []
    for panel in charts[0].panels:
        curves = {curve.style: curve for curve in panel.curves if len(curve.x)}
        if (measured := curves.get("measured")) and (theory := curves.get("predicted")):
            left = measured.y - np.interp(measured.x, theory.x, theory.y, np.nan, np.nan)
            panels.append(Panel(panel.axis, (Curve("", measured.x, left, "measured"),)))
    title = "The residual: measured less predicted"
    return [replace(charts[0], title=title, panels=tuple(panels))] if panels else []


def with_tolerance(chart: Chart, tolerance: float) -> Chart:
    """Return the chart with a band of this share to either side of each predicted curve."""
    label = f"Theory ± {tolerance * 100:g} %"

    def banded(panel: Panel) -> Panel:
        bands = (
            Band(label, c.x, c.y - tolerance * abs(c.y), c.y + tolerance * abs(c.y), "predicted")
            for c in panel.curves
            if c.style == "predicted"
        )
        return replace(panel, bands=(*panel.bands, *bands))

    return chart if chart.to_scale else replace(chart, panels=tuple(map(banded, chart.panels)))

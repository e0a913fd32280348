"""A machine's history as charts: one for each setup, with a panel for each figure."""

from collections.abc import Callable
from datetime import date

import numpy as np

from ...analysis.charts import Axis, Band, Chart, Curve, Panel
from ...analysis.verdicts import COVERAGE
from ...daq.recording import Array
from .history import MachineHistory, Series

_YEAR = 365.2425  # days


def history_charts(history: MachineHistory) -> list[Chart]:
    """Return the charts, the setup with the most runs first.

    A later setup gets none if it adds only single points to those before it.
    """
    drawn = [each for each in history.series if each.values]
    if not drawn:
        return []
    places = np.array([test.place for each in drawn for test in each.tests], float)
    axis, to_x = _time_axis(history.by_day, places.min(), places.max())
    ends = to_x(np.array([places.min(), places.max()]))
    if ends[0] == ends[1]:  # a limit needs some length to be seen
        ends += (-1, 1)
    charts, seen = [], set()
    for setup in sorted(history.setups, key=lambda each: -len(each.runs)):
        own = {i: each for i, each in enumerate(drawn) if setup.number in each.setups}
        if any(i not in seen and (len(each.values) > 1 or not charts) for i, each in own.items()):
            panels = tuple(_panel(each, to_x, ends) for each in own.values())
            charts.append(Chart(f"{history.title}\n{setup.description}", axis, panels))
            seen |= own.keys()
    return charts


def _time_axis(by_day: bool, first: float, last: float) -> tuple[Axis, Callable[[Array], Array]]:
    if not by_day:
        return Axis("Test", "", "", whole=True), lambda places: places
    start = date.fromordinal(int(first))
    if last - first < 3 * _YEAR:
        return Axis(f"Days since {start}", "", "", whole=True), lambda days: days - first
    new_year = start.replace(month=1, day=1).toordinal()
    return Axis("Year", "", "", whole=True), lambda days: start.year + (days - new_year) / _YEAR


def _panel(series: Series, to_x: Callable[[Array], Array], ends: Array) -> Panel:
    x, values = (
        to_x(np.array([test.place for test in series.tests], float)),
        np.array(series.values),
    )
    change, scatter, figure = series.trend.change, series.trend.scatter, series.figure
    curves = [Curve("Tests", x, values, "points")]
    curves += [
        Curve("Limit", ends, np.full(2, at), "limit") for at in series.limits if at is not None
    ]
    level = change.fitted if change else np.full(len(x), values.mean())
    if change and change.shape != "drift":  # it came at some time between two tests
        halfway = (x[:-1] + x[1:]) / 2
        x, level = np.r_[x[0], halfway.repeat(2), x[-1]], level.repeat(2)
    if change:
        curves.append(Curve("Flagged change", x, level, "predicted"))
    half = COVERAGE * (scatter or 0.0)
    bands = (Band("Scatter, ± 2 SD", x, level - half, level + half),) if half else ()
    return Panel(Axis(figure.label, figure.unit, figure.shown_in), tuple(curves), bands)

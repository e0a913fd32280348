"""The pictures of a hoist's design study."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ....analysis.charts import Axis, Band, Chart, Curve, Panel
from ....analysis.figures import Figure
from ....daq.recording import Array
from ..brakes.base import KEYS
from .tables import DEAD_TIME, FORCE, OUTCOMES, OVERSHOOT, RISE
from .trials import DIRECTIONS, Trial

Limits = Mapping[str, Sequence[tuple[str, float]]]
"""By a figure's name, the label and value of each bound on it."""


def _axis(figure: Figure) -> Axis:
    return Axis(figure.label, figure.unit, figure.shown_in)


def _limit_lines(limits: Limits, figure: Figure, x: Array) -> list[Curve]:
    ends = np.array([x.min(), x.max()])
    return [Curve(label, ends, np.full(2, y), "limit") for label, y in limits.get(figure.name, ())]


def outcomes_chart(
    title: str,
    setting: Figure,
    place: Callable[[Trial], float],
    trials: Sequence[Trial],
    limits: Limits,
    marks: dict[str, float],
) -> Chart:
    """Return peak force, deceleration and distance in both directions, against one setting."""
    x = np.array([place(trial) for trial in trials])
    panels = []
    for figure in OUTCOMES:
        curves = [
            Curve(
                way.capitalize(),
                x,
                np.array([trial.value(way, figure.name) for trial in trials], dtype=float),
                "series",
            )
            for way in DIRECTIONS
        ]
        panels.append(Panel(_axis(figure), (*curves, *_limit_lines(limits, figure, x))))
    return Chart(title, _axis(setting), tuple(panels), marks)


def range_chart(
    ranges: Sequence[tuple[Trial, tuple[float, float] | None]], points: Mapping[str, Trial]
) -> Chart:
    """Return the settings that meet the rules, with named settings as points."""
    x = np.array([trial.rise_time for trial, _ in ranges])
    low, high = np.array([span or (np.nan, np.nan) for _, span in ranges]).T
    dots = tuple(
        Curve("", np.array([trial.rise_time]), np.array([trial.brake.static_force]), "points")
        for trial in points.values()
    )
    edges = (Curve("", x, low, "series"), Curve("", x, high, "series"))
    panel = Panel(_axis(FORCE), (*edges, *dots), (Band("Meets the rules", x, low, high),))
    marks = _ordered({name: trial.rise_time for name, trial in points.items()})
    return Chart("The settings that meet the rules", _axis(RISE), (panel,), marks)


def throttle_chart(rows: Sequence[Mapping[str, object]], limits: Limits, now: float) -> Chart:
    """Return dead time and overshoot against the weight's terminal speed."""
    x = np.array([row["terminal_speed"] for row in rows], dtype=float)
    panels = tuple(
        Panel(
            _axis(figure),
            (
                Curve("", x, np.array([row.get(figure.name) for row in rows], float), "series"),
                *_limit_lines(limits, figure, x),
            ),
        )
        for figure in (DEAD_TIME, OVERSHOOT)
    )
    title = "Dead time against overshoot as the throttle opens"
    return Chart(title, _axis(KEYS["terminal_speed"]), panels, {"now": now})


def _ordered(marks: Mapping[str, float]) -> dict[str, float]:
    """Return marks from left to right, as a chart names them."""
    return dict(sorted(marks.items(), key=lambda mark: mark[1]))

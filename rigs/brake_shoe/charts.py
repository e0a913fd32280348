"""The pictures of a shoe on its rim."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...analysis.charts import Axis, Chart, Curve, Panel
from ...analysis.filters import moving_mean
from ...analysis.overlay import overlay
from ...analysis.trace import Trace
from ...daq.recording import Array
from .holding import Hold
from .theory import Contact

_ANGLE = Axis("Angle from the line to the pivot", "rad", "deg")
_PRESSURE = Axis("Pressure", "Pa", "kPa")
_ROUND = np.linspace(0, 2 * np.pi, 361)
_RIDGE = 0.4  # of the radius: the height at which the peak pressure is drawn
Readings = Mapping[str, tuple[Array, Array]]
"""For each family of gauges, their angles and what they read."""


def braking_chart(
    raw: Mapping[str, Trace], hold: Hold, axes: Mapping[str, Axis], expected: Mapping[str, float]
) -> Chart:
    """Return the gauges in `axes` against time, with the theory's level where they are read."""
    recorded = {role: raw[role].with_values(raw[role].values - hold.zeros[role]) for role in axes}
    start, end = hold.start - hold.applied, hold.end - hold.applied
    return overlay(
        "The braking, measured and predicted",
        "the brake began to come on",
        axes,
        {role: Trace(start, 1 / (end - start), np.full(2, expected[role])) for role in axes},
        shown=(-0.2 * end, 1.1 * end),
        zero=hold.applied,
        recorded=recorded,
        measured={role: moving_mean(trace, 0.1) for role, trace in recorded.items()},
        marks={"read from": start, "to": end},
    )


def _points(readings: Readings, family: str) -> list[Curve]:
    if family not in readings:
        return []
    angles, values = readings[family]
    return [Curve("Gauges", angles % (2 * np.pi), values, "points")]


def arc_chart(contact: Contact, rigid: Contact, readings: Readings) -> Chart:
    """Return the pressure along the shoe."""
    angles = contact.angles
    curves = (
        Curve("Rigid rim", angles, rigid.pressure(angles), "limit"),
        Curve("Theory", angles, contact.pressure(angles), "predicted"),
        *_points(readings, "pressure"),
    )
    return Chart("Pressure along the shoe", _ANGLE, (Panel(_PRESSURE, curves),))


def bending_chart(contact: Contact, readings: Readings) -> Chart:
    """Return the rim's bending moment and deflection, all the way round."""
    panels = tuple(
        Panel(axis, (Curve("Theory", _ROUND, values, "predicted"), *_points(readings, family)))
        for family, axis, values in (
            ("moment", Axis("Bending moment", "N m", "kN m"), contact.moment(_ROUND)),
            ("deflection", Axis("Deflection, inward", "m", "mm"), contact.deflection(_ROUND)),
        )
        if values.any()
    )
    marks = {"shoe": float(contact.angles[0]), "its end": float(contact.angles[-1])}
    return Chart("Bending round the rim", _ANGLE, panels, marks)


def ring_chart(contact: Contact, readings: Readings) -> Chart:
    """Return the rim seen along its axis, with the pressure of both shoes standing on it."""
    rig, angles = contact.rig, contact.angles
    radius, peak = rig.rim.radius, float(contact.pressure(angles).max())

    def outward(at: Array, pressures: Array) -> np.ndarray:
        return radius * (1 + _RIDGE * pressures / peak) * np.exp(1j * at)

    ends = radius * np.exp(1j * angles[[0, -1]])
    ridge = np.concatenate([ends[:1], outward(angles, contact.pressure(angles)), ends[1:]])
    shapes: list[tuple[str, np.ndarray, Any]] = [
        ("Line of the pivots", 1.2 * rig.shoe.pivot_distance * np.array([-1 + 0j, 1]), "raw"),
        ("Rim", radius * np.exp(1j * _ROUND), "fitted"),
        (f"Pressure, up to {peak / 1e3:.4g} kPa", ridge, "predicted"),
        ("", -ridge, "predicted"),
    ]
    if "pressure" in readings:
        shapes.append(("Gauges", outward(*readings["pressure"]), "points"))
    curves = tuple(Curve(label, np.real(z), np.imag(z), style) for label, z, style in shapes)
    return Chart(
        "Pressure round the rim",
        Axis("Toward the upper shoe's pivot", "m", "m"),
        (Panel(Axis("Across", "m", "m"), curves),),
        {"pivot": rig.shoe.pivot_distance},
        to_scale=True,
    )

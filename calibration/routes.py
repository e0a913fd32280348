"""The ways to a channel's scale, and how far they agree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..daq.errors import InputError
from ..daq.recording import Array
from ..daq.units import factor
from . import bridges
from .budget import NONLINEARITY, REFERENCE, Budget, Term, tolerance_term
from .curve import Calibration
from .sensors import Bridge
from .tare import ChannelTare, Shunt
from .zero import line_basis

COUNTS = ("", "counts", "count", "raw", "lsb", "adc")
_LEAST_DISAGREEMENT = 0.02  # for routes whose own uncertainty is not stated in full


@dataclass(frozen=True)
class Route:
    """One way from a change of reading, counted from the zero, to the SI value."""

    name: str
    convert: Callable[[Array], Array]
    method: str
    terms: tuple[Term, ...]

    def at(self, change: float) -> float:
        return float(self.convert(np.array([change]))[0])


@dataclass(frozen=True)
class CrossCheck:
    """What a second route makes of the reading at which the route in use gives `used`."""

    route: str
    value: float
    used: float
    allowed: float
    """The difference that the two routes' uncertainties explain, as a share."""

    @property
    def difference(self) -> float:
        return self.value / self.used - 1

    @property
    def agrees(self) -> bool:
        return abs(self.difference) <= self.allowed


def cross_checks(used: Route, others: Sequence[Route], change: float) -> tuple[CrossCheck, ...]:
    """Hold each other route against the one in use, at one change of reading."""
    value = abs(used.at(change))
    checks = []
    for other in others if value else ():
        sd = Budget(used.terms + other.terms).sd(value) / value
        allowed = max(2 * sd, _LEAST_DISAGREEMENT)
        checks.append(CrossCheck(other.name, abs(other.at(change)), value, allowed))
    return tuple(checks)


def unit_ratio(unit: str, target: str) -> float | None:
    """Return how many of one raw unit make another. Counts convert only to counts."""
    if unit.lower() in COUNTS or target.lower() in COUNTS:
        return 1.0 if unit.lower() in COUNTS and target.lower() in COUNTS else None
    return 1.0 if unit == target else factor(unit, target)


def calibration_route(role: str, curve: Calibration, unit: str, si: float = 1.0) -> Route:
    """Return the route by known loads. One of the curve's loads is `si` of the channel's unit."""
    ratio = unit_ratio(unit, curve.reading_unit) if unit and curve.reading_unit else 1.0
    if ratio is None:
        raise InputError(
            f"{role} was calibrated in {curve.reading_unit} but is recorded in {unit}. "
            "The calibration belongs to another channel or device."
        )
    per_reading = si / abs(curve.slope)
    # Each column of a root of the covariance is an independent error of the curve's shape.
    sds = np.maximum(curve.coefficient_sd, 1e-300)
    sizes, shapes = np.linalg.eigh(np.array(curve.covariance) / sds / sds[:, None])
    roots = (sds * si ** -np.arange(len(sds)))[:, None] * shapes * np.sqrt(sizes.clip(0))
    basis = f"covariance of the fit to {len(curve.loads)} points"
    scatter = (curve.residual_sd * per_reading,)
    terms = (
        tolerance_term(REFERENCE, curve.load_tolerance, "the calibration's tolerance"),
        *(Term("Calibration curve", basis, (0.0, *(root[1:] * per_reading))) for root in roots.T),
        Term(NONLINEARITY, "residuals of the fit, with hysteresis", scatter, shared=False),
    )
    method = (
        f"calibrated on {curve.date or 'an unknown date'} from {len(curve.loads)} known points "
        f"(sensor {curve.serial or 'not named'}, due {curve.due or 'not stated'}): "
        f"{curve.slope:.6g} {curve.reading_unit or 'of reading'} for 1 {curve.load_unit}, "
        f"degree {len(curve.coefficients) - 1}"
    )
    return Route(
        "calibration",
        lambda change: si * curve.load_at(change * ratio + curve.coefficients[0]),
        method,
        terms,
    )


def tare_route(
    sensor: Bridge, tare: ChannelTare, span: float, load: float, unit: str, load_unit: str
) -> Route:
    """Return the route by the static load. `span` is in the record's `unit`, less any drift."""
    per_reading, gauges = bridge_output(sensor, unit), sensor.gauges

    def straightened(change: Array) -> Array:
        if gauges is None or per_reading is None:
            return change
        return _strain(sensor, change * np.sign(span) * per_reading)

    full = straightened(np.array([span]))
    raw = f" {tare.unit}".rstrip()
    method = (
        f"tared: zero line {tare.zero.level:.5g}{raw}, span {tare.span:+.5g}{raw}, "
        f"taken as {load:.6g} {load_unit} from the rig file"
    )
    terms = [
        tolerance_term(REFERENCE, sensor.static_load_tolerance, "static_load_tolerance"),
        Term("Static line", line_basis(tare.static), (0.0, tare.static.level_sd / abs(tare.span))),
    ]
    if tare.spread is not None:
        count = len(tare.spans)
        terms.append(Term("Repeats", f"mean of {count} spans", (0.0, tare.spread / count**0.5)))
    terms.append(_nonlinearity(sensor, load, load_unit))
    return Route("tare", lambda change: load * straightened(change) / full, method, tuple(terms))


def _nonlinearity(sensor: Bridge, load: float | None, unit: str) -> Term:
    share, of = sensor.nonlinearity, load
    if share is None and sensor.cell:
        share, of = sensor.cell.nonlinearity, sensor.cell.capacity
    if share is None or of is None:
        return Term(NONLINEARITY, "not stated: give nonlinearity")
    basis = f"± {share * 100:g} % of {of:.6g} {unit}, rectangular"
    return Term(NONLINEARITY, basis, (share * of / 3**0.5,), shared=False)


def bridge_output(sensor: Bridge, unit: str) -> float | None:
    """Return the output (V/V) at the bridge's terminals for one unit of reading, if it is known."""
    if ratio := unit_ratio(unit, "V/V"):
        return ratio
    return 1e-3 / sensor.gain if sensor.gain else None


def _strain(sensor: Bridge, output: Array, *, behind_leads: bool = True) -> Array:
    """Return the size of the strain, from an output (V/V) that is positive under load."""
    if (gauges := sensor.gauges) is None:  # a load cell's output is linear, and stands for it
        return output
    if behind_leads:
        output = output * bridges.lead_loss(
            gauges.bridge, gauges.resistance, gauges.lead_resistance
        )
    sign = 1 if gauges.strain == "tension" else -1
    bounded = np.clip(sign * output, -0.2, 0.2)  # the law has a pole, far beyond any real strain
    return sign * bridges.strain(bounded, gauges.bridge, gauges.gauge_factor, gauges.poisson)


def data_sheet_route(
    sensor: Bridge, per_reading: float, load: float | None, shunt: Shunt | None = None
) -> Route | None:
    """Return the route by the sensor's own description, if it has one.

    `per_reading` is the bridge's output (V/V) for a unit of reading, signed so that load is
    positive. Give `shunt` if that was measured by one.
    """
    cell, gauges, element = sensor.cell, sensor.gauges, sensor.element
    if cell:
        newtons = cell.capacity / (cell.rated_output * 1e-3)
        method = f"load cell of {cell.rated_output:g} mV/V at {cell.capacity:.0f} N"
        terms = [tolerance_term("Rated output", cell.tolerance)]
    elif gauges and element:
        newtons = element.ratio / element.strain_per_newton(gauges)
        method = (
            f"{gauges.bridge} bridge of gauge factor {gauges.gauge_factor:g} on a {element.shape}, "
            f"{newtons * 1e-6:.5g} N for 1 µm/m"
        )
        terms = [
            tolerance_term("Gauge factor", gauges.tolerance),
            tolerance_term(f"Stiffness of the {element.shape}", element.tolerance),
        ]
    else:
        return None
    if shunt:
        method += f"; gain by a shunt of {shunt.resistance:g} ohm, a step of {shunt.step:+.5g}"
        terms.append(Term("Shunt", "noise of its step", (0.0, shunt.sd / abs(shunt.step))))
    leads = not (shunt and shunt.at_gauge)
    return Route(
        "shunt" if shunt else "data_sheet",
        lambda change: newtons * _strain(sensor, change * per_reading, behind_leads=leads),
        method,
        (*terms, _nonlinearity(sensor, load, "N")),
    )


def shunted_output(sensor: Bridge, shunt: Shunt) -> float | None:
    """Return the output (V/V) that a shunt makes, if the bridge's resistance is known."""
    if gauges := sensor.gauges:
        arm = bridges.arm_resistance(gauges.bridge, gauges.resistance)
    elif sensor.cell:
        arm = sensor.cell.resistance
    else:
        return None
    return bridges.shunt_output(arm, shunt.resistance)

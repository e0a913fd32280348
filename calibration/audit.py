"""What an inspector would ask of a scaled channel: its drift, dates, range and second routes."""

import datetime
from dataclasses import dataclass

from ..daq.recording import Channel
from .curve import Calibration
from .lines import block_means
from .scales import Scale
from .sensors import Bridge, Scaled, Sensor

_BEYOND = 0.02  # by which noise may take a reading past a calibration's range
_GRAVE = 0.05  # two routes that differ by this, beyond their uncertainty, leave the scale in doubt


@dataclass(frozen=True)
class Audit:
    """Sentences, with no full stop, on what is amiss with a channel."""

    warnings: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    """These put in doubt every figure that rests on the channel."""
    scale_doubts: tuple[str, ...] = ()
    """These spare the figures that rest only on its shape, such as a frequency."""


def audit(role: str, sensor: Sensor, scale: Scale, scaled: Channel, day: datetime.date) -> Audit:
    """Check a channel, in SI units, that was recorded on `day`."""
    warnings, doubts, scale_doubts = [], [], []
    if scale.drift.warning:
        warnings.append(f"{role} {scale.drift.warning}, so its drift is not corrected")
    if isinstance(sensor, Bridge) and scale.drift.total:
        share = abs(scale.drift.total * scale.gain) / scale.budget.load
        if share > sensor.drift_limit:
            doubts.append(
                f"the zero of {role} drifted by {share * 100:.1f} % of its static load, "
                f"more than the {sensor.drift_limit * 100:g} % allowed"
            )
    for check in scale.checks:
        if not check.agrees:
            grave = abs(check.difference) > check.allowed + _GRAVE
            (scale_doubts if grave else warnings).append(
                f"the scales of {role} disagree: where the {spoken(scale.route)} gives "
                f"{check.used:.5g} {scale.unit}, the {spoken(check.route)} gives {check.value:.5g} "
                f"({check.difference * 100:+.1f} %, of which {check.allowed * 100:.1f} % is "
                "within their uncertainty)"
            )
    if isinstance(sensor, Scaled) and scale.route != "file":
        warnings += _sensor_warnings(role, sensor, scale, scaled, day)
    return Audit(tuple(warnings), tuple(doubts), tuple(scale_doubts))


def spoken(route: str) -> str:
    """Return a route's name as it stands in a sentence."""
    return route.replace("_", " ")


def _sensor_warnings(
    role: str, sensor: Scaled, scale: Scale, scaled: Channel, day: datetime.date
) -> list[str]:
    warnings = []
    ranged = sensor.calibration or (isinstance(sensor, Bridge) and sensor.cell)
    highest = float(abs(block_means(scaled)[1]).max(initial=0.0)) if ranged else 0.0
    if curve := sensor.calibration:
        if curve.due and day > curve.due:
            warnings.append(f"the calibration of {role} was due on {curve.due}")
        if curve.simulated:
            warnings.append(f"the calibration of {role} was made on the mock")
        if scale.route == "calibration":
            warnings += _beyond_range(role, curve, scale, highest)
    if isinstance(sensor, Bridge):
        if sensor.cell and highest > sensor.cell.capacity:
            warnings.append(f"{role} reaches {highest:.0f} N, beyond its cell's capacity")
        used = {scale.route, *(check.route for check in scale.checks)}
        if (sensor.cell or sensor.element) and used.isdisjoint({"data_sheet", "shunt"}):
            warnings.append(
                f"{role} is not read in mV/V, so its data sheet cannot check its scale. "
                f"Set unit or gain under [channels.{role}], or tare with --shunt"
            )
    return warnings


def _beyond_range(role: str, curve: Calibration, scale: Scale, highest: float) -> list[str]:
    si = 1.0 if curve.load_unit == scale.unit else abs(scale.gain * curve.slope)
    low, high = sorted(si * abs(load) for load in curve.range)
    low = 0.0 if curve.range[0] <= 0 <= curve.range[1] else low
    if low * (1 - _BEYOND) <= highest <= high * (1 + _BEYOND):
        return []
    return [
        f"{role} reaches {highest:.5g} {scale.unit}, beyond the range of its calibration "
        f"({low:.5g} to {high:.5g}), where the curve is continued as a straight line"
    ]

"""What an inspector would ask of a scaled channel: its drift, dates, range and second routes."""

import datetime
from dataclasses import asdict, dataclass

from ..daq.notices import Notice
from ..daq.recording import Channel
from .curve import Calibration
from .lines import block_means
from .scales import Scale
from .sensors import Bridge, Scaled, Sensor
from .wording import notice

_BEYOND = 0.02  # by which noise may take a reading past a calibration's range
_GRAVE = 0.05  # two routes that differ by this, beyond their uncertainty, leave the scale in doubt


@dataclass(frozen=True)
class Audit:
    """What is amiss with a channel."""

    warnings: tuple[Notice, ...] = ()
    flags: tuple[Notice, ...] = ()
    """These void every figure that rests on the channel."""
    scale_flags: tuple[Notice, ...] = ()
    """These spare the figures that rest only on its shape, such as a frequency."""


def audit(role: str, sensor: Sensor, scale: Scale, scaled: Channel, day: datetime.date) -> Audit:
    """Check a channel, in SI units, that was recorded on `day`."""
    warnings = [notice("drift_uncorrected", role)] if scale.drift.outside else []
    flags, scale_flags = [], []
    if isinstance(sensor, Bridge) and scale.drift.total:
        share = abs(scale.drift.total * scale.gain) / scale.budget.load
        if share > sensor.drift_limit:
            flags.append(notice("closing_zero_drift", role, share=share, limit=sensor.drift_limit))
    for check in (check for check in scale.checks if not check.agrees):
        about = asdict(check) | {"route": spoken(check.route), "in_use": spoken(scale.route)}
        said = notice("scales_disagree", role, unit=scale.unit, off=check.difference, **about)
        if abs(check.difference) > check.allowed + _GRAVE:
            scale_flags.append(said.but(severity="error"))
        else:
            warnings.append(said)
    if isinstance(sensor, Scaled) and scale.route != "file":
        warnings += _sensor_warnings(role, sensor, scale, scaled, day)
    return Audit(tuple(warnings), tuple(flags), tuple(scale_flags))


def spoken(route: str) -> str:
    """Return a route's name as it stands in a sentence."""
    return route.replace("_", " ")


def _sensor_warnings(
    role: str, sensor: Scaled, scale: Scale, scaled: Channel, day: datetime.date
) -> list[Notice]:
    warnings = []
    ranged = sensor.calibration or (isinstance(sensor, Bridge) and sensor.cell)
    highest = float(abs(block_means(scaled)[1]).max(initial=0.0)) if ranged else 0.0
    if curve := sensor.calibration:
        if curve.due and day > curve.due:
            warnings.append(notice("calibration_due", role, due=str(curve.due)))
        if curve.simulated:
            warnings.append(notice("mock_calibration", role))
        if scale.route == "calibration":
            warnings += _beyond_range(role, curve, scale, highest)
    if isinstance(sensor, Bridge):
        if sensor.cell and highest > sensor.cell.capacity:
            warnings.append(notice("beyond_capacity", role, highest=highest))
        used = {scale.route, *(check.route for check in scale.checks)}
        if (sensor.cell or sensor.element) and used.isdisjoint({"data_sheet", "shunt"}):
            warnings.append(notice("scale_unchecked", role))
    return warnings


def _beyond_range(role: str, curve: Calibration, scale: Scale, highest: float) -> list[Notice]:
    si = 1.0 if curve.load_unit == scale.unit else abs(scale.gain * curve.slope)
    low, high = sorted(si * abs(load) for load in curve.range)
    low = 0.0 if curve.range[0] <= 0 <= curve.range[1] else low
    if low * (1 - _BEYOND) <= highest <= high * (1 + _BEYOND):
        return []
    return [
        notice("beyond_calibration", role, highest=highest, unit=scale.unit, low=low, high=high)
    ]

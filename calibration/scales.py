"""A channel's scale, from its own unit, the tare or the sensor's data sheet."""

from dataclasses import dataclass, replace

import numpy as np

from ..daq.errors import InputError, suggest
from ..daq.recording import Channel
from ..daq.units import GRAVITY, factor
from .sensors import Bridge, Contact, References, Role, Sensor, Tacho
from .tare import ChannelTare

_RAW_UNITS = ("V", "mV/V", "mA", "ohm")
_COUNTS = ("", "counts", "count", "raw", "lsb", "adc")


@dataclass(frozen=True)
class Scale:
    """physical = gain × (reading − zero), and where the two numbers came from."""

    column: str
    unit: str
    """The SI unit of the result."""
    gain: float
    zero: float
    method: str

    def apply(self, channel: Channel) -> Channel:
        """Return the channel in SI units."""
        limits = None
        if channel.limits:
            low, high = sorted(self.gain * (limit - self.zero) for limit in channel.limits)
            limits = (low, high)
        values = self.gain * (np.asarray(channel.values, dtype=float) - self.zero)
        return replace(channel, unit=self.unit, values=values, limits=limits)


def unit_scale(channel: Channel, role: Role) -> Scale | None:
    """Return the scale of a column that is calibrated already, or None if it is raw."""
    gain = factor(channel.unit, role.unit)
    if gain is None and role.unit == "N" and (kilograms := factor(channel.unit, "kg")):
        gain = kilograms * GRAVITY  # load cells are often read out in kg or t
    if gain is None:
        return None
    return Scale(channel.name, role.unit, gain, 0.0, f"calibrated in the file, in {channel.unit}")


def find_scale(
    channel: Channel, role: Role, sensor: Sensor, references: References, tare: ChannelTare | None
) -> Scale:
    """Return the scale of the channel that plays a role, or say what is lacking."""
    if isinstance(sensor, Contact):
        return Scale(channel.name, role.unit, 1.0, 0.0, "a contact: only its switching counts")
    if scale := unit_scale(channel, role):
        return scale
    if isinstance(sensor, Tacho):
        return _tacho_scale(channel, role, sensor, references)
    if tare is None:
        raise InputError(_untared(channel, role))
    stated = sensor.static_load if isinstance(sensor, Bridge) else None
    return _tared_scale(channel, role, stated or references.static_loads[role.name], tare)


def _untared(channel: Channel, role: Role) -> str:
    raw = channel.unit.lower() in _COUNTS or any(factor(channel.unit, u) for u in _RAW_UNITS)
    state = f"is in {channel.unit}" if channel.unit else "states no unit"
    way_out = (
        "Give the times of its two lines with --zero A:B --static A:B, or a tare with --tare FILE"
        if raw
        else "Is it the right column? If it is a raw reading, give --zero A:B --static A:B"
    )
    return (
        f"{role.name} (column {channel.name!r}) {state}, not a unit like {role.unit}, and has no "
        f"tare. {way_out}."
        + ("" if channel.unit else f" If it is calibrated, set unit under [channels.{role.name}].")
    )


def _tared_scale(channel: Channel, role: Role, load: float, tare: ChannelTare) -> Scale:
    ratio = 1.0 if channel.unit == tare.unit else factor(tare.unit, channel.unit)
    if ratio is None:
        raise InputError(
            f"{role.name} was tared in {tare.unit or 'no unit'} but is recorded in "
            f"{channel.unit or 'no unit'}. The tare belongs to another device."
        )
    unit = f" {tare.unit}".rstrip()
    method = (
        f"tared: zero line {tare.zero.level:.5g}{unit}, static line {tare.static.level:.5g}{unit} "
        f"(noise {tare.static.noise:.2g}), taken as {load:.0f} {role.unit} from the rig file"
    )
    return Scale(
        channel.name, role.unit, load / (tare.span * ratio), tare.zero.level * ratio, method
    )


def _tacho_scale(channel: Channel, role: Role, tacho: Tacho, references: References) -> Scale:
    table = f"[channels.{role.name}]"
    if radians := factor(channel.unit, "rad/s") or (channel.unit == "1/min" and np.pi / 30):
        source = f"calibrated in the file, in {channel.unit}"
    else:
        volts = 1.0 if channel.unit.lower() in _COUNTS else factor(channel.unit, "V")
        if volts is None:
            raise InputError(
                f"{role.name} (column {channel.name!r}) is in {channel.unit}, which is neither a "
                "speed nor a voltage. Is it the right column?"
            )
        if tacho.sensitivity is None or (not channel.unit and tacho.unit is None):
            need = "sensitivity and shaft" if channel.unit else 'unit, such as "m/s" or "V",'
            raise InputError(f"{role.name} is not in a unit of speed. Set {need} under {table}.")
        radians = volts / tacho.gain / tacho.sensitivity
        source = f"tachogenerator of {tacho.sensitivity * np.pi / 30:.4g} V/rpm"
    travel = shaft_travel(role.name, tacho, references)
    method = f"{source} on the {tacho.shaft} shaft, {travel * 2 * np.pi:.4g} m of travel a turn"
    return Scale(channel.name, role.unit, radians * travel, 0.0, method)


def shaft_travel(role: str, tacho: Tacho, references: References) -> float:
    """Return the travel (m) for one radian of the shaft that the tachogenerator is on."""
    shaft = (tacho.shaft or "").strip().lower()
    if shaft not in references.shafts:
        known = suggest(shaft, references.shafts) if references.shafts else "None is known."
        raise InputError(
            f"channels.{role}.shaft must name the tachogenerator's shaft, and the rig file must "
            f"give that shaft's drum diameter and gear ratio. {known}"
        )
    return references.shafts[shaft]

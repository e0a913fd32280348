"""A raw recording to channels in SI units, by role."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..daq.errors import InputError
from ..daq.recording import Channel, Recording, Span
from .columns import match_roles
from .scales import Scale, find_scale, unit_scale
from .sensors import Bridge, References, Role, Sensor
from .tare import ChannelTare, Tare, parse_tare, tare_channel


@dataclass(frozen=True)
class Calibrated:
    """A recording's channels in SI units, and how each was scaled."""

    channels: Mapping[str, Channel]
    scales: Mapping[str, Scale]
    warnings: tuple[str, ...]


def calibrate_recording(
    recording: Recording,
    roles: Sequence[Role],
    sensors: Mapping[str, Sensor],
    references: References,
    *,
    columns: Mapping[str, str],
    tare: Tare | None = None,
    lines: tuple[Span, Span] | None = None,
) -> Calibrated:
    """Scale each role's channel.

    Bridges are tared by `lines`, the times of the zero and static lines in this recording, or
    else by `tare`, or else by the tare stored with the recording.
    """
    raw = match_roles(recording, roles, sensors, columns)
    present = [role for role in roles if role.name in raw]
    bridges = [role for role in present if isinstance(sensors[role.name], Bridge)]
    untared = [role.name for role in bridges if unit_scale(raw[role.name], role) is None]
    if lines:
        tares = {name: _tare_within(name, raw[name], *lines) for name in untared}
    else:
        tares = _saved_tares(recording, tare)
    scales = {
        role.name: find_scale(
            raw[role.name], role, sensors[role.name], references, tares.get(role.name)
        )
        for role in present
    }
    warnings = tuple(
        f"{role.name} is calibrated already, in {raw[role.name].unit}, so it was not tared."
        for role in bridges
        if (lines or tare) and role.name not in untared
    )
    return Calibrated({name: scales[name].apply(raw[name]) for name in raw}, scales, warnings)


def _tare_within(role: str, channel: Channel, zero: Span, static: Span) -> ChannelTare:
    first, last = channel.span
    for which, (start, end) in (("zero", zero), ("static", static)):
        if end <= first or start >= last:
            raise InputError(
                f"the {which} line, {start:g}:{end:g}, lies outside the record, "
                f"which runs from {first:g} to {last:g} s."
            )
    return tare_channel(role, channel.between(*zero), channel.between(*static))


def _saved_tares(recording: Recording, tare: Tare | None) -> Mapping[str, ChannelTare]:
    if tare is None and "tare" in recording.attachments:
        tare = parse_tare(recording.attachments["tare"], f"the tare in {recording.name}")
    if tare and tare.simulated and not recording.simulated:
        raise InputError(
            f"the tare was taken on the mock, but {recording.name} was not. "
            "Tare the real machine, and give that file with --tare."
        )
    return tare.channels if tare else {}

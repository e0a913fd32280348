"""Which channel of a recording plays which role."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..daq.errors import InputError, suggest
from ..daq.recording import Channel, Recording
from .axes import along_travel, triad
from .scales import unit_gain
from .sensors import Role, Sensor
from .wording import notice

_LEAVE_OUT = "none"


def match_roles(
    recording: Recording,
    roles: Sequence[Role],
    sensors: Mapping[str, Sensor],
    columns: Mapping[str, str],
) -> dict[str, Channel]:
    """Return the channel for each role that the recording has.

    A column named in `columns` comes first, then one named in the rig file, then one whose name
    fits the role. The rig file's unit and range fill in for those that the file lacks.
    """
    names = [role.name for role in roles]
    if unknown := [name for name in columns if name not in names]:
        raise InputError(f"there is no role {unknown[0]!r}. {suggest(unknown[0], names)}")
    chosen = {name: sensors[name].column for name in names} | dict(columns)
    matched: dict[str, Channel] = {}
    for role in roles:
        name, column = role.name, chosen[role.name]
        own = [channel for channel in recording.channels if _words(channel.name) == _words(name)]
        # Our own recordings name channels by role, whatever the rig file says of foreign files.
        if name not in columns and len(own) == 1 and (column is None or recording.attachments):
            matched[name] = own[0]
        elif column is not None and str(column).lower() != _LEAVE_OUT:
            matched[name] = _named(recording, role, sensors[name], column)
    spare = [channel for channel in recording.channels if channel not in matched.values()]
    for role in sorted(roles, key=lambda role: role.axes):
        if role.name in matched or chosen[role.name] is not None:
            continue
        if role.axes:
            spare = [channel for channel in spare if channel not in matched.values()]
            matched |= _acceleration(role, sensors[role.name], spare, alone=not matched)
        else:
            matched |= _by_name(role, [each for each in roles if not each.axes], spare)
    _check_matches(recording, names, matched)
    return {name: _completed(matched[name], sensors[name]) for name in names if name in matched}


def _named(recording: Recording, role: Role, sensor: Sensor, column: Any) -> Channel:
    """Return the column of a name or a number, or three axes that are named with commas between."""
    if not isinstance(column, tuple):
        parts = str(column).split(",")
        if not role.axes or len(parts) != 3 or any(c.name == column for c in recording.channels):
            return recording.channel(column)
        column = parts
    return _combined([recording.channel(part) for part in column], role, sensor)


def _combined(axes: Sequence[Channel], role: Role, sensor: Sensor) -> Channel:
    axes = [_completed(axis, sensor) for axis in axes]
    return along_travel(axes, unit_gain(axes[0], role))


def _acceleration(
    role: Role, sensor: Sensor, spare: list[Channel], *, alone: bool
) -> dict[str, Channel]:
    """Match by unit, or by name where the rig file gives the unit, or there is no other role."""
    by_unit = [channel for channel in spare if unit_gain(channel, role)]
    found = by_unit or [channel for channel in spare if _fits(channel, role)] * (
        alone or bool(sensor.unit)
    )
    if axes := triad(found) or triad([c for c in spare if len(c.name) < 4] * bool(sensor.unit)):
        return {role.name: _combined(axes, role, sensor)}
    named = [channel for channel in found if _fits(channel, role)]
    if len(found := named or found) > 1 and alone:
        raise InputError(notice("two_columns", role.name, one=found[0].name, other=found[1].name))
    return {role.name: found[0]} if len(found) == 1 and (named or alone) else {}


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def _fits(channel: Channel, role: Role) -> bool:
    return any(word.startswith(role.words) for word in _words(channel.name))


def _by_name(role: Role, roles: Sequence[Role], spare: list[Channel]) -> dict[str, Channel]:
    # "Rope speed" is a speed and "brake trip" a trip: of two roles that fit, the later one wins.
    later = roles[roles.index(role) + 1 :]
    found = [c for c in spare if _fits(c, role) and not any(_fits(c, other) for other in later)]
    if len(found) > 1:
        raise InputError(notice("two_columns", role.name, one=found[0].name, other=found[1].name))
    return {role.name: found[0]} if found else {}


def _check_matches(recording: Recording, names: list[str], matched: dict[str, Channel]) -> None:
    if not matched:
        present = [repr(channel.name) for channel in recording.channels]
        about = {"name": recording.name, "roles": names, "present": present}
        raise InputError(notice("no_columns", names[0], **about))
    for name, channel in matched.items():
        if twins := [other for other in matched if matched[other] is channel and other != name]:
            raise InputError(f"{channel.name!r} cannot be both {name} and {twins[0]}.")


def _completed(channel: Channel, sensor: Sensor) -> Channel:
    unit = channel.unit or sensor.unit or ""
    return replace(channel, unit=unit, limits=channel.limits or sensor.range)

"""Which channel of a recording plays which role."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..daq.errors import InputError, suggest
from ..daq.recording import Channel, Recording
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
    matched = {}
    for name, column in chosen.items():
        own = [channel for channel in recording.channels if _words(channel.name) == _words(name)]
        # Our own recordings name channels by role, whatever the rig file says of foreign files.
        if name not in columns and len(own) == 1 and (column is None or recording.attachments):
            matched[name] = own[0]
        elif column is not None and str(column).lower() != _LEAVE_OUT:
            matched[name] = recording.channel(column)
    spare = [channel for channel in recording.channels if channel not in matched.values()]
    for role in roles:
        if role.name not in matched and chosen[role.name] is None:
            matched |= _by_name(role, roles, spare)
    _check_matches(recording, names, matched)
    return {name: _completed(matched[name], sensors[name]) for name in names if name in matched}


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

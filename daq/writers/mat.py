"""Export as a MATLAB file: a vector for each channel, beside its time, name and unit."""

import re
import unicodedata
from typing import Any, BinaryIO

from scipy.io import savemat

from ..errors import InputError
from ..recording import Channel, Recording, distinct_names
from ..wording import notice
from .table import by_axis

_MAX_BYTES = 2**31 - 1024  # of one variable


def write(recording: Recording, file: BinaryIO) -> None:
    groups = by_axis(recording.channels)
    if any(8 * len(group[0].values) * (len(group) + 1) > _MAX_BYTES for group in groups):
        raise InputError(notice("too_long_to_export", name=recording.name, what="a MAT file"))
    structs = {f"group{n}": _variables(group) for n, group in enumerate(groups, 1)}
    variables = structs if len(groups) > 1 else structs["group1"]
    variables = {**variables, "simulated": recording.simulated}
    savemat(file, variables, long_field_names=True, oned_as="column")


def _variables(channels: list[Channel]) -> dict[str, Any]:
    variables: dict[str, Any] = {"time": channels[0].time, "time_unit": "s"}
    keys = distinct_names([_identifier(c.name) for c in channels], taken=("time", "simulated"))
    for key, channel in zip(keys, channels, strict=True):
        variables[key] = channel.values
        variables |= {f"{key}_unit": channel.unit} if channel.unit else {}
        variables |= {f"{key}_name": channel.name} if channel.name != key else {}
    return variables


def _identifier(name: str) -> str:
    """Return the nearest name that MATLAB allows, and that no unit or name is stored under."""
    letters = unicodedata.normalize("NFKD", name.translate({ord("ł"): "l", ord("Ł"): "L"}))
    key = "_".join(re.findall(r"[A-Za-z0-9]+", letters.encode("ascii", "ignore").decode()))[:45]
    key = re.sub(r"_(unit|name)$", r"\1", key)
    return key if key[:1].isalpha() else f"channel{key}"

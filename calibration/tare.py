"""Morecki's tare: a zero line and a static line for each bridge, a known load apart."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from pydantic import ConfigDict, TypeAdapter, ValidationError, with_config

from ..daq.errors import InputError
from ..daq.files import read_text, replace_text
from ..daq.recording import Channel

FORMAT_VERSION = 1
LEAST_SPAN = 10  # times the noise of one sample
MOST_WANDER = 0.02  # of the span
_BLOCK = 0.1  # s: a whole number of cycles of both 50 and 60 Hz mains
_SHORTEST_LINE = 0.3  # s


@dataclass(frozen=True)
class Line:
    """A stretch of readings at one load, in the channel's raw unit."""

    level: float
    noise: float
    """The standard deviation of one sample."""
    wander: float
    """How far the level moved during the line, beyond what noise explains."""
    samples: int


@dataclass(frozen=True)
class ChannelTare:
    """One bridge's two lines."""

    unit: str
    zero: Line
    static: Line

    @property
    def span(self) -> float:
        """The change of reading that the static load makes. It may be negative."""
        return self.static.level - self.zero.level


@with_config(ConfigDict(allow_inf_nan=False))
@dataclass(frozen=True)
class Tare:
    """The tare of a rig's bridges, by role."""

    rig: str
    channels: Mapping[str, ChannelTare]
    taken: str | None = None
    """When, in ISO 8601."""
    simulated: bool = False

    def to_json(self) -> str:
        """Return the text of a tare file."""
        return json.dumps({"format": FORMAT_VERSION, **asdict(self)}, indent=2) + "\n"

    def save(self, path: Path) -> None:
        """Write a tare file. An earlier one stays until this one is whole."""
        replace_text(path, self.to_json())


def parse_tare(text: str, source: str) -> Tare:
    """Return the tare in a tare file's text. `source` names it in errors."""
    try:
        content = json.loads(text)
        newer = content["format"] > FORMAT_VERSION
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{source} is not a tare file. Make one with hoistlab tare.") from error
    if newer:
        raise InputError(
            f"{source} is in a newer format than this version reads. Upgrade hoistlab."
        )
    try:
        tare = TypeAdapter(Tare).validate_python(content)
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        raise InputError(f"{source} is damaged at {key}. Tare again.") from error
    for role, lines in tare.channels.items():
        _check(role, lines)
    return tare


def load_tare(path: Path) -> Tare:
    """Read a tare file."""
    return parse_tare(read_text(path), str(path))


def tare_channel(role: str, zero: Channel, static: Channel) -> ChannelTare:
    """Return a bridge's tare from the readings of its two lines, or refuse them."""
    lines = ChannelTare(zero.unit, _line(role, "zero", zero), _line(role, "static", static))
    _check(role, lines)
    return lines


def _line(role: str, which: str, channel: Channel) -> Line:
    read = np.isfinite(channel.values)
    time, values = channel.time[read], channel.values[read].astype(float)
    if len(values) < 5 or time[-1] - time[0] < _SHORTEST_LINE:
        raise InputError(
            f"the {which} line of {role} has {len(values)} readings. "
            f"It needs at least 5, over {_SHORTEST_LINE} s or more."
        )
    if channel.limits and (values.min() <= channel.limits[0] or values.max() >= channel.limits[1]):
        raise InputError(
            f"{role} is saturated on the {which} line. Is the bridge open, or the gain too high?"
        )
    # Differences of neighbours leave out a slow swing, which is judged apart from the noise.
    noise = float(np.std(np.diff(values)) / np.sqrt(2))
    block = ((time - time[0]) / _BLOCK + 1e-6).astype(int)
    counts = np.bincount(block)
    whole = counts >= 0.9 * np.median(counts[counts > 0])
    means = np.bincount(block, values)[whole] / counts[whole]
    by_chance = 5 * noise / np.sqrt(counts[whole].min())
    return Line(float(values.mean()), noise, max(float(np.ptp(means) - by_chance), 0), len(values))


def _check(role: str, lines: ChannelTare) -> None:
    span, unit = abs(lines.span), f" {lines.unit}".rstrip()
    noise = max(lines.zero.noise, lines.static.noise)
    for which, line in (("zero", lines.zero), ("static", lines.static)):
        if line.wander > max(MOST_WANDER * span, noise / LEAST_SPAN):
            raise InputError(
                f"the {which} line of {role} is not steady: it moved {line.wander:.2g}{unit}, "
                f"more than {MOST_WANDER * 100:g} % of the span ({span:.2g}). "
                "Take it when everything has come to rest."
            )
    if span <= LEAST_SPAN * noise or span <= 1e-9 * abs(lines.zero.level):
        raise InputError(
            f"{role} moved {span:.2g}{unit} between the zero and static lines, which is lost in "
            f"its noise ({noise:.2g}; the span must be {LEAST_SPAN} times that). "
            "Was the load off for one line and on for the other, and is the gauge on its input?"
        )

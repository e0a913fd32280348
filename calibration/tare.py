"""Morecki's tare: a zero line and a static line for each bridge, a known load apart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import ConfigDict, with_config

from ..daq.errors import InputError
from ..daq.files import read_text
from ..daq.notices import Notice
from ..daq.outputs import Output, has_keys, has_marks
from .lines import Line
from .sensors import Bridge, Sensor
from .stored import from_json, to_json

FORMAT_VERSION = 3
LEAST_SPAN = 10  # times the noise of one sample
MAX_WANDER = 0.02  # of the span
MAX_SPREAD = 0.05  # of the span, between repeats


@dataclass(frozen=True)
class Shunt:
    """What a resistor across one arm of the bridge did to the reading."""

    resistance: float
    step: float
    sd: float
    at_gauge: bool
    """Whether it was clipped on beyond the leads, so that the step holds their loss too."""


@dataclass(frozen=True)
class ChannelTare:
    """One bridge's lines. If the tare was repeated, these are the last pair."""

    unit: str
    zero: Line
    static: Line
    spans: tuple[float, ...] = ()
    """Of each repeat, if there were several."""
    closing: Line | None = None
    """The zero line again, after the test."""
    shunt: Shunt | None = None
    input: str | None = None
    serial: str | None = None
    load: float | None = None
    """What the static line carried, in SI units, by the rig file of the time."""

    @property
    def span(self) -> float:
        """The change of reading that the static load makes. It may be negative."""
        return float(np.mean(self.spans)) if self.spans else self.static.level - self.zero.level

    @property
    def noise(self) -> float:
        """The standard deviation of one sample, on the noisier line."""
        return max(self.zero.noise, self.static.noise, 0.0)

    @property
    def spread(self) -> float | None:
        """The standard deviation of the repeats' spans, as a share of the span."""
        return float(np.std(self.spans, ddof=1)) / abs(self.span) if self.spans[1:] else None

    @property
    def drift(self) -> float | None:
        """How far the zero had moved by the closing zero, as a share of the span."""
        return (self.closing.level - self.zero.level) / self.span if self.closing else None

    def mismatch(self, role: str, sensor: Sensor) -> str | None:
        """Return, in words, how this tare is of another input or sensor, if it is."""
        serial = sensor.serial if isinstance(sensor, Bridge) else None
        pairs = {"input": (self.input, sensor.input), "sensor": (self.serial, serial)}
        for what, (then, now) in pairs.items():
            if then is not None and now is not None and then != str(now):
                return f"{role} was tared on {what} {then}, but the rig file has {what} {now}"
        return None

    def as_dict(self) -> dict[str, Any]:
        """Return what `hoistlab tare --json` prints of this bridge."""
        return {
            "unit": self.unit,
            "zero": self.zero.level,
            "static": self.static.level,
            "closing": self.closing.level if self.closing else None,
            "span": self.span,
            "load": self.load,
            "noise": self.noise,
            "spread": self.spread,
            "drift": self.drift,
            "shunt_step": self.shunt.step if self.shunt else None,
        }


@with_config(ConfigDict(allow_inf_nan=False))
@dataclass(frozen=True)
class Tare:
    """The tare of a rig's bridges, by role."""

    rig: str
    channels: Mapping[str, ChannelTare]
    taken: str | None = None
    """When, in ISO 8601."""
    simulated: bool = False

    @property
    def closed(self) -> bool:
        """Whether a closing zero has been taken."""
        return any(each.closing for each in self.channels.values())

    def closed_by(self, zeros: Mapping[str, Line]) -> Self:
        """Return the tare with these roles' closing zeros, or refuse a line that is no zero."""
        closed = {r: with_closing_zero(r, self.channels[r], line) for r, line in zeros.items()}
        return replace(self, channels={**self.channels, **closed})

    def to_json(self) -> str:
        """Return the text of a tare file."""
        return to_json(self, FORMAT_VERSION)

    def opened(self) -> Self:
        """Return the tare as it was before any closing zero, and as a recording holds it."""
        channels = {role: replace(each, closing=None) for role, each in self.channels.items()}
        return replace(self, channels=channels)

    def save(self, path: Path) -> Notice:
        """Write a tare file. An earlier one is moved aside, unless this only closes it."""
        extends = self.opened().to_json() if self.closed else None
        return TARE_FILE.write(path, self.to_json(), extends=extends)


def _is_tare_file(path: Path) -> bool:
    """A damaged one is known by its name, since it must not hold up a new tare at the shaft."""
    if (whole := has_keys(path, "format", "rig", "channels")) is not None:
        return whole
    return path.name.endswith("tare.json") and not has_marks(path, b"TDSm")


TARE_FILE = Output("tare", [".json"], _is_tare_file)


def parse_tare(text: str, source: str) -> Tare:
    """Return the tare in a tare file's text. `source` names it in errors."""
    tare = from_json(Tare, text, source, FORMAT_VERSION, "tare", "tare")
    for role, lines in tare.channels.items():
        _check(role, lines)
    return tare


def load_tare(path: Path) -> Tare:
    """Read a tare file."""
    return parse_tare(read_text(path), str(path))


def tare_from_lines(role: str, unit: str, pairs: Sequence[tuple[Line, Line]]) -> ChannelTare:
    """Return a bridge's tare from each repeat's zero and static line, or refuse them."""
    repeats = [_check(role, ChannelTare(unit, zero, static)) for zero, static in pairs]
    spans = tuple(each.span for each in repeats) if repeats[1:] else ()
    return _check(role, replace(repeats[-1], spans=spans))


def with_closing_zero(role: str, lines: ChannelTare, closing: Line) -> ChannelTare:
    """Return the tare with its closing zero, or refuse a line that is no zero."""
    closed = _check(role, replace(lines, closing=closing))
    if abs((closed.drift or 0.0) - 1) < 0.2:
        raise InputError(
            f"the closing zero of {role} reads like its static line. Take the load off first. "
            "If it is off, the tare's zero and static lines were swapped: tare again."
        )
    return closed


def with_shunt(
    role: str, lines: ChannelTare, off: Line, on: Line, resistance: float, *, at_gauge: bool
) -> ChannelTare:
    """Return the tare with the step that a shunt of so many ohms made, or refuse it."""
    sd = float(np.hypot(off.level_sd, on.level_sd))
    return _check(role, replace(lines, shunt=Shunt(resistance, on.level - off.level, sd, at_gauge)))


def _check(role: str, lines: ChannelTare) -> ChannelTare:
    _check_repeats(role, lines.spans)
    span, noise, unit = abs(lines.span), lines.noise, f" {lines.unit}".rstrip()
    named = {"zero": lines.zero, "static": lines.static, "closing zero": lines.closing}
    for which, line in named.items():
        if line and line.wander > max(MAX_WANDER * span, noise / LEAST_SPAN):
            raise InputError(
                f"the {which} line of {role} is not steady: it moved {line.wander:.2g}{unit}, "
                f"more than {MAX_WANDER * 100:g} % of the span ({span:.2g}). "
                "Take it when everything has come to rest."
            )
    if span <= LEAST_SPAN * noise or span <= 1e-9 * abs(lines.zero.level):
        raise InputError(
            f"{role} moved {span:.2g}{unit} between the zero and static lines, which is lost in "
            f"its noise ({noise:.2g}; the span must be {LEAST_SPAN} times that). "
            "Was the load off for one line and on for the other, and is the gauge on its input?"
        )
    if (shunt := lines.shunt) and (abs(shunt.step) <= 20 * abs(shunt.sd) or shunt.resistance <= 0):
        raise InputError(
            f"the shunt moved {role} by {abs(shunt.step):.2g}{unit}, which is lost in its noise. "
            "Is the resistor across an arm of this bridge? If so, use one of fewer ohms."
        )
    return lines


def _check_repeats(role: str, spans: tuple[float, ...]) -> None:
    listed = ", ".join(f"{span:.4g}" for span in spans)
    if spans and min(spans) * max(spans) <= 0:
        raise InputError(
            f"the repeats of {role} have spans of both signs ({listed}): in one of them the "
            "zero and static lines were swapped. Tare again."
        )
    if spans and np.ptp(spans) > MAX_SPREAD * abs(np.mean(spans)):
        raise InputError(
            f"the repeats of {role} differ by more than {MAX_SPREAD * 100:g} % ({listed}). "
            "Is the gauge slipping, or was the load not wholly off or on?"
        )

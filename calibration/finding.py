"""Finding the zero and static lines in a record that holds them, with nobody to point."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..daq.recording import Array, Channel, Span
from .lines import BLOCK, block_means

_FLAT = 0.005  # of the channel's whole range
_AT_REST = 0.03  # of the record's top speed
_LONGEST = 4.0  # s of a plateau that make its line
_OVERSHOOT = 0.03  # of the span


@dataclass(frozen=True)
class LineTimes:
    """When a record holds a bridge's lines, in seconds on its own axis."""

    zero: Span
    static: Span | None = None
    closing: Span | None = None


@dataclass(frozen=True)
class _Plateau:
    span: Span
    level: float


def find_lines(bridges: Mapping[str, Channel], speed: Channel | None) -> dict[str, LineTimes]:
    """Return the lines of each bridge that shows them: two levels, both held at rest.

    A test loads a gauge beyond its static line and never below its zero, which tells the two
    apart. A bridge that shows no such overshoot follows one that does, or else has its zero first.
    """
    speeds = _speeds(speed)
    pairs = {role: pair for role, each in bridges.items() if (pair := _two_levels(each, speeds))}
    leader = next((pair.times for pair in pairs.values() if pair.sure), None)
    return {role: pair.following(leader) for role, pair in pairs.items()}


@dataclass(frozen=True)
class _Pair:
    zero: _Plateau
    static: _Plateau
    sure: bool
    later: tuple[_Plateau, ...]
    """The plateaus after the test."""

    @property
    def times(self) -> LineTimes:
        near = 0.2 * abs(self.static.level - self.zero.level)
        since = max(self.zero.span[1], self.static.span[1])
        zeros = [
            p for p in self.later if abs(p.level - self.zero.level) < near and p.span[0] > since
        ]
        return LineTimes(self.zero.span, self.static.span, zeros[-1].span if zeros else None)

    def following(self, leader: LineTimes | None) -> LineTimes:
        if self.sure or leader is None or leader.static is None or leader.zero < leader.static:
            return self.times
        return replace(self, zero=self.static, static=self.zero).times


def _speeds(speed: Channel | None) -> tuple[Array, Array] | None:
    if speed is None:
        return None
    time, means, _ = block_means(speed)
    return (time, np.abs(means)) if len(time) else None


def _two_levels(channel: Channel, speeds: tuple[Array, Array] | None) -> _Pair | None:
    time, means, _ = block_means(channel)
    if len(means) < 20:
        return None
    resting = np.ones(len(time), dtype=bool)
    if speeds:
        resting = np.interp(time, *speeds) < _AT_REST * speeds[1].max()
    plateaus = _plateaus(time, means, resting)
    test = speeds[0][speeds[1].argmax()] if speeds else np.inf
    for chosen in ([each for each in plateaus if each.span[1] < test], plateaus):
        steps = [abs(each.level - chosen[0].level) for each in chosen]
        if steps and max(steps) > 0.2 * np.ptp(means):
            first, second = chosen[0], chosen[np.argmax(np.array(steps) > 0.9 * max(steps))]
            shares = (means - first.level) / (second.level - first.level)
            beyond_second = float(shares.max() - 1 + shares.min())
            zero, static = (second, first) if beyond_second < -_OVERSHOOT else (first, second)
            test = test if speeds else time[np.abs(means - zero.level).argmax()]
            later = tuple(each for each in plateaus if each.span[0] > test)
            return _Pair(zero, static, abs(beyond_second) > _OVERSHOOT, later)
    return None


def _plateaus(time: Array, means: Array, resting: np.ndarray) -> list[_Plateau]:
    """Return the stretches at rest that are flat for a second, or swing about a flat centre."""
    scatter = float(np.median(np.abs(np.diff(means))))
    flat = max(_FLAT * float(np.ptp(means)), 5 * scatter)
    flat = min(flat, 5 * _FLAT * float(np.ptp(means)))
    centre = ndimage.gaussian_filter1d(means, 0.5 / BLOCK, mode="reflect")
    steady = (_range_within(means, 0.5) < flat) | (_range_within(centre, 1.0) < flat)
    steady &= ndimage.minimum_filter1d(resting, round(1 / BLOCK) + 1).astype(bool)
    plateaus = []
    for first, past in np.flatnonzero(np.diff(steady, prepend=False, append=False)).reshape(-1, 2):
        end = min(time[past - 1] + 0.2, time[-1])
        start = max(time[first] - 0.2, end - _LONGEST, time[0])
        if end - start >= 0.6:
            level = float(np.median(means[(time >= start) & (time <= end)]))
            plateaus.append(_Plateau((round(float(start), 2), round(float(end), 2)), level))
    return plateaus


def _range_within(means: Array, seconds: float) -> Array:
    width = 2 * round(seconds / BLOCK) + 1
    return ndimage.maximum_filter1d(means, width) - ndimage.minimum_filter1d(means, width)

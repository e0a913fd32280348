"""Finding the zero and static lines in a record that holds them, when no times are given."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..daq.recording import Array, Channel, Span
from .lines import BLOCK, block_means

_FLAT = 0.005  # of the channel's whole range
_AT_REST = 0.03  # of the record's top speed
_LONGEST = 4.0  # s of a plateau that make its line
_OVERSHOOT = 0.015  # of the span


@dataclass(frozen=True)
class LineTimes:
    """When a record holds a bridge's lines, in seconds on its own axis."""

    zero: Span
    static: Span | None = None
    closing: Span | None = None

    def within(self, record: Span) -> "LineTimes":
        """Return the lines cut to a record's first and last time."""

        def cut(span: Span) -> Span:
            return max(span[0], record[0]), min(span[1], record[1])

        static, closing = (span and cut(span) for span in (self.static, self.closing))
        return LineTimes(cut(self.zero), static, closing)


@dataclass(frozen=True)
class _Plateau:
    span: Span
    level: float


@dataclass(frozen=True)
class _Levels:
    """A bridge's plateaus, and the two levels that they keep to, earlier first."""

    time: Array
    means: Array
    plateaus: list[_Plateau]
    levels: tuple[float, float]
    fastest: float | None
    """When the machine ran fastest, if the record has a speed."""

    def loaded(self) -> int | None:
        """Return which level is the loaded one, if the channel itself shows it.

        A stop leaves the load on. It also takes a gauge beyond its static line, never below zero.
        """
        if self.fastest is not None:
            after = next((p for p in self.plateaus if p.span[0] > self.fastest), None)
            if after and (which := self.nearest(after.level)) is not None:
                return which
        shares = (self.means - self.levels[0]) / (self.levels[1] - self.levels[0])
        beyond_second = float(shares.max() - 1 + shares.min())
        return int(beyond_second > 0) if abs(beyond_second) > _OVERSHOOT else None

    def nearest(self, level: float) -> int | None:
        """Return which of the levels a reading is at, if either."""
        near = 0.2 * abs(self.levels[1] - self.levels[0])
        return next((i for i in (0, 1) if abs(level - self.levels[i]) < near), None)

    def times(self, loaded: int) -> LineTimes:
        """Return the first zero, the static line after it, and the last zero after the test."""
        same = 0.1 * abs(self.levels[1] - self.levels[0])
        statics = [p.span for p in self.plateaus if abs(p.level - self.levels[loaded]) < same]
        zeros = [p.span for p in self.plateaus if self.nearest(p.level) == 1 - loaded]
        until = self.fastest or np.inf
        static = next((span for span in statics if zeros[0][0] < span[0] < until), statics[0])
        test = self.fastest or self.time[np.abs(self.means - self.levels[1 - loaded]).argmax()]
        closing = zeros[-1] if zeros[1:] and zeros[-1][0] > max(test, static[1]) else None
        return LineTimes(zeros[0], static, closing)


def find_lines(bridges: Mapping[str, Channel], speed: Channel | None) -> dict[str, LineTimes]:
    """Return the lines of each bridge that shows them: two levels, both held at rest.

    A bridge that does not show which is the loaded one is taken to be at zero while another is,
    or else to have its zero first.
    """
    speeds = _speeds(speed)
    levels = {role: two for role, each in bridges.items() if (two := _two_levels(each, speeds))}
    found = {role: two.times(i) for role, two in levels.items() if (i := two.loaded()) is not None}
    lead = next((sum(times.zero) / 2 for times in found.values()), None)
    for role in levels.keys() - found.keys():
        two = levels[role]
        zero = None if lead is None else two.nearest(float(np.interp(lead, two.time, two.means)))
        found[role] = two.times(1 - (zero or 0))
    return found


def _speeds(speed: Channel | None) -> tuple[Array, Array] | None:
    if speed is None:
        return None
    time, means, _ = block_means(speed)
    return (time, np.abs(means)) if len(time) else None


def _two_levels(channel: Channel, speeds: tuple[Array, Array] | None) -> _Levels | None:
    """Return the first plateau's level and the one furthest from it, if possible before the run."""
    time, means, _ = block_means(channel)
    if len(means) < 20:
        return None
    resting, fastest = np.ones(len(time), dtype=bool), None
    if speeds:
        resting = np.interp(time, *speeds) < _AT_REST * speeds[1].max()
        fastest = float(speeds[0][speeds[1].argmax()])
    plateaus = _plateaus(time, means, resting)
    for chosen in ([each for each in plateaus if each.span[1] < (fastest or np.inf)], plateaus):
        steps = np.array([abs(each.level - chosen[0].level) for each in chosen])
        if chosen and steps.max() > 0.2 * np.ptp(means):
            # With no speed to show the run, a steady braking is a plateau beyond the static line.
            second = chosen[np.argmax(steps > (0.9 if speeds else 0.6) * steps.max())]
            return _Levels(time, means, plateaus, (chosen[0].level, second.level), fastest)
    return None


def _plateaus(time: Array, means: Array, resting: np.ndarray) -> list[_Plateau]:
    """Return the stretches at rest that are flat for a second, or oscillate about a flat centre."""
    scatter = float(np.median(np.abs(np.diff(means))))
    least = _FLAT * float(np.ptp(means))
    flat = np.clip(5 * scatter, least, 5 * least)
    still = _range_within(means, 0.5) < flat
    steady = still.copy()
    # A quick oscillation shows its centre in a short line, and a slow one needs a long line.
    for smoothing, seconds in ((0.35, 0.5), (0.5, 1.0)):
        centre = ndimage.gaussian_filter1d(means, smoothing / BLOCK, mode="reflect")
        steady |= _range_within(centre, seconds) < flat
    steady &= ndimage.minimum_filter1d(resting, round(1 / BLOCK) + 1).astype(bool)
    plateaus = []
    for first, past in np.flatnonzero(np.diff(steady, prepend=False, append=False)).reshape(-1, 2):
        # Its centre needs whole cycles, and the smoothing has seen well past these ends.
        more = 0.2 if still[first:past].any() else 0.6
        end = min(time[past - 1] + more, time[-1])
        start = max(time[first] - more, end - _LONGEST, time[0])
        if end - start >= 0.6:
            level = float(np.median(means[(time >= start) & (time <= end)]))
            plateaus.append(_Plateau((round(float(start), 2), round(float(end), 2)), level))
    return plateaus


def _range_within(means: Array, seconds: float) -> Array:
    width = 2 * round(seconds / BLOCK) + 1
    return ndimage.maximum_filter1d(means, width) - ndimage.minimum_filter1d(means, width)

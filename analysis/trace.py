"""A signal on an even time grid, which remembers where it cannot be trusted."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..daq.errors import InputError
from ..daq.recording import Array, Channel, Span

_FASTEST = 5000.0  # samples a second: faster channels are averaged down
_LONGEST_BRIDGE = 0.005  # s: a hole this short is closed by a straight line and forgotten
_MOST_SAMPLES = 50_000_000


@dataclass(frozen=True, eq=False)
class Trace:
    """Evenly spaced values with no NaN. Gaps are bridged by straight lines, and listed."""

    start: float
    rate: float
    values: Array
    gaps: tuple[Span, ...] = ()
    clipped: tuple[Span, ...] = ()

    @property
    def time(self) -> Array:
        return self.start + np.arange(len(self.values)) / self.rate

    @property
    def end(self) -> float:
        return self.start + (len(self.values) - 1) / self.rate

    def index(self, time: float) -> int:
        """Return the number of the sample nearest to a time."""
        return int(np.clip(np.rint((time - self.start) * self.rate), 0, len(self.values) - 1))

    def at(self, time: float) -> float:
        """Return the value nearest to a time."""
        return float(self.values[self.index(time)])

    def between(self, start: float, end: float) -> "Trace":
        """Return the part between two times. It always has at least one sample."""
        first = self.index(start)
        values = self.values[first : max(self.index(end), first) + 1]
        return replace(self, start=self.start + first / self.rate, values=values)

    def with_values(self, values: Array) -> "Trace":
        return replace(self, values=values)

    def with_gaps(self, *, or_clipped: bool = False) -> Array:
        """Return the values with NaN in the gaps, and if asked, where the signal is clipped."""
        values, time = self.values.copy(), self.time
        for start, end in self.gaps + (self.clipped if or_clipped else ()):
            values[time.searchsorted(start) : time.searchsorted(end, "right")] = np.nan
        return values

    def flaws(self, name: str, start: float, end: float) -> tuple[str, ...]:
        """Return a sentence for each way in which the stretch between two times is spoiled."""
        found = []
        for flaw, spans in (("has a gap", self.gaps), ("is clipped", self.clipped)):
            if inside := [span for span in spans if span[0] <= end and span[1] >= start]:
                found.append(f"{name} {flaw} from {inside[0][0]:.3f} to {inside[0][1]:.3f} s")
        return tuple(found)


def runs(mask: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return the first index, and the one past the last, of each run of true values."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def to_trace(channel: Channel, *, may_clip: bool = True) -> Trace:
    """Put a channel on an even grid. A switch is always at its limits: pass `may_clip=False`."""
    read = np.isfinite(channel.values)
    time, values = channel.time[read], channel.values[read]
    clipped = _clipped(time, values, channel.limits) if may_clip else ()
    if len(time) and not np.diff(time).all():
        time, stamp, repeats = np.unique(time, return_inverse=True, return_counts=True)
        values = np.bincount(stamp, values) / repeats
    if len(time) < 10:
        raise InputError(f"channel {channel.name!r} is dead: it has only {len(time)} readings.")
    steps = np.diff(time)
    usual = float(np.median(steps))
    holes = np.flatnonzero(steps > max(3.5 * usual, _LONGEST_BRIDGE))
    count = round((time[-1] - time[0]) / usual) + 1
    if count > _MOST_SAMPLES:
        raise InputError(
            f"channel {channel.name!r} spans {time[-1] - time[0]:g} s in steps of {usual:g} s, "
            "too long to analyse at once. Is a time stamp wrong? If not, cut the file."
        )
    grid = np.linspace(time[0], time[-1], count)
    group = max(min(int(1 / usual / _FASTEST), count // 10), 1)
    even = np.interp(grid, time, values)[: count - count % group].reshape(-1, group).mean(axis=1)
    gaps = tuple((float(time[i]), float(time[i + 1])) for i in holes)
    return Trace(float(grid[:group].mean()), 1 / float(grid[group] - grid[0]), even, gaps, clipped)


def _clipped(time: Array, values: Array, limits: Span | None) -> tuple[Span, ...]:
    if limits is None:
        return ()
    margin = 1e-4 * (limits[1] - limits[0])
    at_limit: Any = (values <= limits[0] + margin) | (values >= limits[1] - margin)
    return tuple((float(time[first]), float(time[past - 1])) for first, past in runs(at_limit))

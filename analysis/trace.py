"""A signal on an even time grid, which remembers where it cannot be trusted."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..daq.errors import InputError
from ..daq.recording import Array, Channel, Span, saturated

_FASTEST = 5000.0  # samples a second: faster channels are averaged down
_LONGEST_BRIDGE = 0.005  # s: a hole this short is closed by a straight line and forgotten
_MAX_SAMPLES = 50_000_000
_MIN_SAMPLES = 12  # that show the shape of an event, or of one cycle of a swing
_TOP = 0.02  # of a signal's range: how far a correction for drift may tilt a flat top
_AT_REST = 0.05  # of that range: a reading this near zero may truly stand still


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

    def flaws(
        self, name: str, start: float, end: float, fewest: int = _MIN_SAMPLES
    ) -> tuple[str, ...]:
        """Return a sentence for each way in which the stretch between two times is spoiled.

        Those are a gap, clipping, and a rate that leaves it under the `fewest` samples.
        """
        found = []
        for flaw, spans in (("has a gap", self.gaps), ("is clipped", self.clipped)):
            if inside := [span for span in spans if span[0] <= end and span[1] >= start]:
                (first, last), *later = inside
                again = f", and again until {later[-1][1]:.3f} s" if later else ""
                found.append(f"{name} {flaw} from {first:.3f} to {last:.3f} s{again}")
        return (*found, *self.too_slow(name, end - start, "the event", fewest))

    def too_slow(
        self, name: str, seconds: float, what: str, fewest: int = _MIN_SAMPLES
    ) -> tuple[str, ...]:
        """Return a sentence if the rate is too low to show `what`, which lasts so many seconds."""
        if seconds <= 0 or seconds * self.rate >= fewest:
            return ()
        return (
            f"{name} was recorded too slowly: a rate of {self.rate:.3g} Hz is too low for {what}, "
            f"which needs {np.ceil(fewest / seconds):.0f} Hz",
        )


def runs(mask: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return the first index, and the one past the last, of each run of true values."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def group_means(values: Array, group: int) -> Array:
    """Return the mean of each so many values in turn. Those left over at the end are dropped."""
    return values[: len(values) // group * group].reshape(-1, group).mean(axis=1)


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
    if count > _MAX_SAMPLES:
        raise InputError(
            f"channel {channel.name!r} spans {time[-1] - time[0]:g} s in steps of {usual:g} s, "
            "too long to analyse at once. Is a time stamp wrong? If not, cut the file."
        )
    grid = np.linspace(time[0], time[-1], count)
    group = max(min(int(1 / usual / _FASTEST), count // 10), 1)
    even = group_means(np.interp(grid, time, values), group)
    gaps = tuple((float(time[i]), float(time[i + 1])) for i in holes)
    return Trace(float(grid[:group].mean()), 1 / float(grid[group] - grid[0]), even, gaps, clipped)


def _clipped(time: Array, values: Array, limits: Span | None) -> tuple[Span, ...]:
    # An amplifier may saturate well inside the range that the logger states.
    at_limit = _flat_tops(values) | saturated(values, limits)
    return tuple((float(time[first]), float(time[past - 1])) for first, past in runs(at_limit))


def _flat_tops(values: Array) -> NDArray[np.bool_]:
    """Mark where a noisy signal loses its noise at its highest or lowest, as clipping makes it.

    A true plateau keeps its noise. So nothing is marked in a signal that has none, or whose
    converter is too coarse to show it.
    """
    flat = np.zeros(len(values), dtype=bool)
    if len(values) < 20:
        return flat
    bends, size = np.diff(values, 2), float(np.ptp(values))
    for sign in (1, -1):
        heights = sign * values[1:-1]
        near = heights > heights.max() - _TOP * size
        others = bends[~near][:: max(len(bends) // 100_000, 1)]
        if abs(heights.max()) < _AT_REST * size or len(others) < 10:
            continue
        noise = float(np.median(np.abs(others)))
        chance = (np.count_nonzero(np.abs(others) <= 1e-3 * noise) + 1) / len(others)
        if noise < 1e-5 * size or chance > 0.2 or np.mean(others[1:] * others[:-1] < 0) < 0.3:
            continue
        shortest = max(np.log(1e-6 / np.count_nonzero(near)) / np.log(chance), 3)
        still = runs(near & (np.abs(bends) <= 1e-3 * noise))
        for first, past in still[still[:, 1] - still[:, 0] >= shortest]:
            flat[first : past + 2] = True
    return flat

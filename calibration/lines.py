"""A line: the level of a stretch of readings at one load, and how steady it was."""

from dataclasses import dataclass

import numpy as np

from ..daq.errors import InputError
from ..daq.recording import Array, Channel, saturated
from .spikes import despiked

BLOCK = 0.1  # s: a whole number of cycles of both 50 and 60 Hz mains
PIECE = 120.0  # s of a long channel that are worked on at a time
_MAX_RATE = 10_000.0  # samples a second, beyond which a spike is no longer in samples
_SHORTEST = 0.3  # s
_SPIKE = 0.01  # s: the longest
_MIN_CYCLES = 1.5  # of a swing, to tell its centre from a drift
_MIN_BLOCKS = 15  # to fit the five numbers of a swing


@dataclass(frozen=True)
class Line:
    """A stretch of readings at one load, in the channel's raw unit."""

    level: float
    """The mean, or the centre of the swing."""
    noise: float
    """The standard deviation of one sample."""
    wander: float
    """How far the level moved during the line, beyond what noise and swing explain."""
    samples: int
    sd: float = 0.0
    """The standard uncertainty of the level, as the line's own scatter shows it."""
    drift: float = 0.0
    """The slope of the level, in each second."""
    swing: float = 0.0
    """The amplitude of the swing that was taken out."""
    time: float | None = None
    """Of its middle, in seconds: on a record's own axis, or since 1970 if it was taken live."""

    @property
    def level_sd(self) -> float:
        """The standard uncertainty of the level, which is never less than the noise leaves."""
        return max(self.sd, self.noise / max(self.samples, 1) ** 0.5)


def _despiked(time: Array, values: Array) -> Array:
    duration = float(time[-1] - time[0])
    return despiked(values, min(len(time) / duration, _MAX_RATE), _SPIKE) if duration else values


def block_means(channel: Channel) -> tuple[Array, Array, float]:
    """Return the times and means of a channel's tenths of a second, and the samples in each."""
    parts = [_blocks(piece) for piece in channel.pieces(PIECE)]
    times, means, counts = np.hstack([np.empty((3, 0)), *parts])
    whole = counts >= 0.9 * np.median(counts) if len(counts) else counts > 0
    return times[whole], means[whole], float(counts[whole].min()) if len(counts) else 0.0


def _blocks(channel: Channel) -> Array:
    read = np.isfinite(channel.values)
    time, values = channel.time[read], channel.values[read].astype(float)
    if not len(time):
        return np.empty((3, 0))
    firsts = np.flatnonzero(np.diff(np.floor((time - time[0]) / BLOCK + 1e-6), prepend=-1))
    counts = np.diff(firsts, append=len(time))
    sums = (np.add.reduceat(row, firsts) for row in (time, _despiked(time, values)))
    return np.array([*(each / counts for each in sums), counts])


def measure_line(role: str, which: str, channel: Channel) -> Line:
    """Return the line that a channel's readings make, or refuse too few or saturated ones."""
    read = np.isfinite(channel.values)
    time, values = channel.time[read], channel.values[read].astype(float)
    if len(values) < 5 or time[-1] - time[0] < _SHORTEST:
        raise InputError(
            f"the {which} line of {role} has {len(values)} readings. "
            f"It needs at least 5, over {_SHORTEST} s or more."
        )
    if saturated(values, channel.limits).any():
        raise InputError(
            f"{role} is saturated on the {which} line. Is the bridge open, or the gain too high?"
        )
    values = _despiked(time, values)
    times, means, count = block_means(channel)
    # Differences of neighbours leave out a slow swing, which is judged apart from the noise.
    noise = float(np.std(np.diff(values)) / np.sqrt(2))
    by_chance = noise / np.sqrt(count)
    swing = _swing(times - times[0], means) if np.ptp(means) > 5 * by_chance else None
    still = means if swing is None else means - swing
    fitted = 1 if swing is None else 5
    scatter = np.sum((still - still.mean()) ** 2) / max(len(still) - fitted, 1)
    return Line(
        level=float(still.mean()),
        noise=noise,
        wander=max(float(np.ptp(still) - 5 * by_chance), 0.0),
        samples=len(values),
        sd=float(np.sqrt(scatter / len(still))),
        drift=float(np.polyfit(times - times[0], still, 1)[0]) if len(still) > 2 else 0.0,
        swing=0.0 if swing is None else float(np.abs(swing).max()),
        time=float(times.mean()),
    )


def _swing(time: Array, means: Array) -> Array | None:
    """Return the damped swing in the means, about its centre, if one explains most of them."""
    if len(means) < _MIN_BLOCKS:
        return None
    from scipy.optimize import least_squares

    moves = (means - means.mean()) / np.ptp(means)

    def fitted(shape: Array) -> tuple[float, Array]:
        wave = np.exp((2j * np.pi * shape[0] - shape[1]) * time)
        basis = np.column_stack([np.ones(len(time)), wave.real, wave.imag])
        weights = np.linalg.lstsq(basis, moves, rcond=None)[0]
        return weights[0], basis[:, 1:] @ weights[1:]

    def misfit(shape: Array) -> Array:
        centre, swing = fitted(shape)
        return moves - centre - swing

    spectrum = np.abs(np.fft.rfft(moves, 8 * len(moves)))
    guess = np.fft.rfftfreq(8 * len(moves), time[-1] / (len(time) - 1))[spectrum.argmax()]
    found = least_squares(misfit, [guess, 0.3], bounds=([-1, -0.05], [10, 5]), max_nfev=30)
    if found.x[0] * time[-1] < _MIN_CYCLES or np.var(found.fun) > np.var(moves) / 4:
        return None
    return fitted(found.x)[1] * np.ptp(means)

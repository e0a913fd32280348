"""Damped oscillations in a trace: their frequencies, decay rates and amplitudes."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..daq.errors import InputError
from ..daq.recording import Array, Span
from .filters import noise_level
from .modes import Solution, noise_near, pole_deviations, refine, strongest_pole, with_poles

_MOST_MODES = 8
_FEWEST_SAMPLES = 12
_SIGNIFICANCE = 50.0  # a mode's energy over the noise's: chance gives about 2 ln(samples)
_WEAKEST_MODE = 1e-3  # of the energy of the modes before it, when their number is not given
_POOR_FIT = 0.1  # share of the variance that is neither fitted nor noise


class NoOscillationError(InputError):
    """The signal holds no oscillation that stands out of its noise."""


@dataclass(frozen=True, kw_only=True)
class Mode:
    """amplitude · exp(−decay_rate · τ) · cos(2π · frequency · τ + phase).

    τ is the time since the window's start. Frequency (damped) is in Hz, decay rate in 1/s, phase
    in radians, and amplitude in the signal's unit. `_sd` marks a standard deviation.
    """

    frequency: float
    decay_rate: float
    damping_ratio: float
    amplitude: float
    phase: float
    frequency_sd: float
    decay_rate_sd: float


@dataclass(frozen=True, kw_only=True)
class DampedFit:
    """Modes, strongest first, that swing about a baseline within a window of time."""

    modes: tuple[Mode, ...]
    window: Span
    baseline: float
    residual_sd: float
    warnings: tuple[str, ...]

    def curve(self, t: ArrayLike) -> Array:
        """Return the fitted signal at given times."""
        since = np.asarray(t, dtype=float) - self.window[0]
        fitted = np.full_like(since, self.baseline)
        for mode in self.modes:
            envelope = mode.amplitude * np.exp(-mode.decay_rate * since)
            fitted += envelope * np.cos(2 * np.pi * mode.frequency * since + mode.phase)
        return fitted


def fit_damped(
    t: ArrayLike, y: ArrayLike, modes: int | None = None, *, window: Span | None = None
) -> DampedFit:
    """Fit damped cosines to samples `y` taken at times `t` (s). No starting guess is needed.

    Times may be uneven, and NaN marks a missing sample. Without `modes`, as many are fitted as
    stand out of the noise. Without `window`, the free decay after the largest swing is fitted.
    Raises `NoOscillationError` if there is none.
    """
    if modes is not None and not 1 <= modes <= _MOST_MODES:
        raise InputError(f"the number of modes must be from 1 to {_MOST_MODES}, not {modes}.")
    time, values = _usable(t, y, window)
    first = 0 if window else _start_of_decay(time, values)
    return _fit(time[first:], values[first:], modes)


def _usable(t: ArrayLike, y: ArrayLike, window: Span | None) -> tuple[Array, Array]:
    time, values = np.asarray(t, dtype=float), np.asarray(y, dtype=float)
    if time.ndim != 1 or time.shape != values.shape:
        raise InputError(
            f"t and y must be two rows of one length, not {time.shape}, {values.shape}."
        )
    keep = np.isfinite(time) & np.isfinite(values)
    where = ""
    if window and keep.any():
        where = (
            f" in the window {window[0]:g}:{window[1]:g}. "
            f"The record runs from {time[keep].min():g} to {time[keep].max():g} s"
        )
        keep &= (time >= window[0]) & (time <= window[1])
    if keep.sum() < _FEWEST_SAMPLES or np.ptp(time[keep]) == 0:
        raise InputError(
            f"a fit needs {_FEWEST_SAMPLES} samples, but there are {keep.sum()}{where}."
        )
    order = np.argsort(time[keep], kind="stable")
    return time[keep][order], values[keep][order]


def _start_of_decay(time: Array, values: Array) -> int:
    """Return the first sample of the free decay.

    The largest swing may be a held deflection or a blow. Once the signal has crossed its level
    after that, it swings freely; the start then goes back for as long as that fit holds.
    """
    swing = values - np.median(values)
    peak = int(np.abs(swing).argmax())
    first = peak + int(np.argmax(swing[peak:] * swing[peak] <= 0))
    if len(time) - first < max(_FEWEST_SAMPLES, len(time) // 20) or time[first] == time[-1]:
        return 0
    try:
        fit = _fit(time[first:], values[first:], None)
    except NoOscillationError:
        return 0
    mode = fit.modes[0]
    reach = int(time.searchsorted(time[first] - 20 / max(abs(mode.decay_rate), 1e-9)))
    with np.errstate(over="ignore", invalid="ignore"):
        error = np.abs(values[reach:first] - fit.curve(time[reach:first]))
    wrong = np.flatnonzero(~(error <= max(5 * fit.residual_sd, 1e-6 * mode.amplitude)))
    if not wrong.size:
        return reach
    # The error took a while to grow to the limit, so a quarter of a cycle more is left out.
    return min(int(time.searchsorted(time[reach + wrong[-1]] + 0.25 / mode.frequency)), first)


def _fit(time: Array, values: Array, count: int | None) -> DampedFit:
    duration, size, mean = time[-1] - time[0], float(np.ptp(values)), float(values.mean())
    if size <= 1e-13 * abs(mean):
        raise NoOscillationError("no oscillation found: the signal is constant.")
    t, y = (time - time[0]) / duration, (values - mean) / size
    solution = _add_modes(t, y, count)
    if not solution.poles.size:
        raise NoOscillationError(
            f"no oscillation found between {time[0]:g} and {time[-1]:g} s. "
            "Check the channel, or give a window that holds at least two cycles of free swing."
        )
    found = [
        Mode(
            frequency=float(pole.imag / (2 * np.pi * duration)),
            decay_rate=float(-pole.real / duration),
            damping_ratio=float(-pole.real / abs(pole)),
            amplitude=float(abs(amplitude) * size),
            phase=float(np.angle(amplitude)),
            frequency_sd=float(sd.imag / (2 * np.pi * duration)),
            decay_rate_sd=float(sd.real / duration),
        )
        for pole, amplitude, sd in zip(
            solution.poles, solution.amplitudes, pole_deviations(t, solution), strict=True
        )
    ]
    return DampedFit(
        modes=tuple(found[i] for i in np.argsort(-_energies(t, solution))),
        window=(float(time[0]), float(time[-1])),
        baseline=mean + solution.level * size,
        residual_sd=size * math.sqrt(solution.misfit / len(t)),
        warnings=_warnings(y, solution, count),
    )


def _add_modes(t: Array, y: Array, count: int | None) -> Solution:
    """Fit one mode after another, for as long as each is real."""
    solution = with_poles(t, y, np.empty(0, complex))
    for _ in range(min(count or _MOST_MODES, len(t) // 8)):
        guess = strongest_pole(t, solution.residual)
        richer = refine(t, y, np.append(solution.poles, guess))
        gain = solution.misfit - richer.misfit
        swings = (richer.poles.imag > np.maximum(1.5 * np.pi, np.abs(richer.poles.real))).all()
        if not swings or gain < _SIGNIFICANCE * noise_near(t, richer.residual, richer.poles[-1]):
            break
        weak = gain < _WEAKEST_MODE * (y @ y - solution.misfit)
        if count is None and (weak or not _distinct(richer)):
            break
        solution = richer
    return solution


def _distinct(solution: Solution) -> bool:
    """Tell real modes from a cluster that only imitates one mode's changing damping."""
    poles = solution.poles
    apart = np.abs(poles.imag[:, None] - poles.imag)
    widths = np.abs(poles.real[:, None]) + np.abs(poles.real) + 4 * np.pi
    return bool((apart > widths)[~np.eye(len(poles), dtype=bool)].all())


def _energies(t: Array, solution: Solution) -> Array:
    envelopes = np.abs(solution.amplitudes) * np.exp(
        np.outer(t, np.minimum(solution.poles.real, 20))
    )
    return (envelopes**2).sum(axis=0)


def _warnings(y: Array, solution: Solution, count: int | None) -> tuple[str, ...]:
    warnings = []
    unexplained = (solution.misfit - len(y) * noise_level(solution.residual) ** 2) / (y @ y)
    if unexplained > _POOR_FIT:
        warnings.append(
            f"the fit is poor: {unexplained * 100:.0f} % of the signal is neither fitted nor "
            "noise. Try another window or more modes."
        )
    if count and len(solution.poles) < count:
        warnings.append(f"only {len(solution.poles)} of {count} modes stand out of the noise.")
    return tuple(warnings)

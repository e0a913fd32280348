"""What a damped fit returns."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...daq.errors import InputError
from ...daq.notices import Notice, of_severity
from ...daq.recording import Array, Span


class NoOscillationError(InputError):
    """The signal holds no oscillation that stands out of its noise."""


@dataclass(frozen=True, kw_only=True)
class Mode:
    """amplitude · exp(−decay_rate · τ) · cos(2π · frequency · τ + phase).

    τ is the time since the window's start. Frequency (damped) is in Hz, decay rate in 1/s, phase
    in radians, and amplitude in the signal's unit. `_sd` marks a standard deviation.
    Every field is public.
    """

    frequency: float
    decay_rate: float
    damping_ratio: float
    log_decrement: float
    amplitude: float
    phase: float
    frequency_sd: float
    decay_rate_sd: float
    damping_ratio_sd: float
    log_decrement_sd: float
    amplitude_sd: float
    phase_sd: float


@dataclass(frozen=True, kw_only=True)
class DampedFit:
    """Modes, strongest first, that oscillate about a baseline within a window of time.

    `modes`, `window`, `baseline`, `residual_sd`, `warnings`, `doubts`, `other_decays`, `curve`
    and `as_dict` are public.
    """

    modes: tuple[Mode, ...]
    window: Span
    baseline: float
    """The level that the oscillation settles to: under drift, the level at the window's end."""
    residual_sd: float
    """Of what the modes, the baseline and the hum leave, without spikes and clipped samples."""
    warnings: tuple[Notice, ...]
    """All that the user should know, `doubts` first."""
    drift: tuple[float, ...] = ()
    """The level is baseline + drift[0]·u + drift[1]·u² + …, at u seconds after the window's end."""
    hum: tuple[float, ...] = ()
    """The frequencies (Hz) that were set aside as mains hum."""
    spikes: int = 0
    """How many samples were set aside as spikes."""
    clipped: int = 0
    """How many samples were set aside as clipped."""
    other_decays: tuple["DampedFit", ...] = ()
    """The record's other free decays, in order of time, if no window was given."""

    @property
    def doubts(self) -> tuple[Notice, ...]:
        """Those warnings which mean that the figures cannot be trusted."""
        return of_severity(self.warnings, "error")

    def level(self, t: ArrayLike) -> Array:
        """Return the level about which the signal oscillates. Outside the window it is held."""
        before_end = np.clip(np.asarray(t, dtype=float), *self.window) - self.window[1]
        return np.polyval([*reversed(self.drift), self.baseline], before_end)

    def envelope(self, t: ArrayLike) -> Array:
        """Return how far from the level the modes together can reach at given times."""
        since = np.asarray(t, dtype=float) - self.window[0]
        return np.sum([m.amplitude * np.exp(-m.decay_rate * since) for m in self.modes], axis=0)

    def curve(self, t: ArrayLike) -> Array:
        """Return the fitted signal, without hum, at given times."""
        since = np.asarray(t, dtype=float) - self.window[0]
        fitted = self.level(t)
        for mode in self.modes:
            envelope = mode.amplitude * np.exp(-mode.decay_rate * since)
            fitted = fitted + envelope * np.cos(2 * np.pi * mode.frequency * since + mode.phase)
        return fitted

    def as_dict(self) -> dict[str, Any]:
        """Return what `hoistlab fit --json` prints of the fit."""
        return {
            "modes": [asdict(mode) for mode in self.modes],
            "window": list(self.window),
            "baseline": self.baseline,
            "residual_sd": self.residual_sd,
            "warnings": list(self.warnings),
            "doubts": list(self.doubts),
            "other_decays": [decay.as_dict() for decay in self.other_decays],
        }

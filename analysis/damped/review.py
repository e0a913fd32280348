"""What a user should know of a fit: flags, which void its figures, and milder warnings."""

import numpy as np

from ...daq.notices import Notice
from ..wording import notice
from .changes import SURE, gradual_changes, sudden_change
from .hum import unfitted_hum
from .noise import Noise
from .samples import MIN_SAMPLES, median
from .terms import prominence

_POOR = 0.1  # share of the oscillation that is neither fitted nor noise
_NEAR = 3.0  # times a mode's frequency: faster misfit does not move its figures
_MIN_CYCLES = 1.5
_MIN_SAMPLES_A_CYCLE = 2.5
_MEDIAN_SQUARE = 0.455  # of Gaussian noise of unit variance
_FAINT = 1.5  # times the energy that noise alone could give a mode
_MAX_WANDER = 0.15  # of the amplitude: a level that moves more is no mere noise
_VAGUE = 0.2  # a deviation of the decay rate, as a share of it
_BRIEF = 5.0  # cycles: smooth noise seldom keeps step for more
_CHANCE = 1e-3
_MANY_SAMPLES = 100  # in fewer, the spectrum cannot show whether noise is white
_NOISY = 0.3  # RMS of the residual, over that of the oscillation
_EXACT = 1e-6  # the same, for a record that is computed and has no noise


def review(
    noise: Noise, shown: list[int], left_out: list[int], start: float, duration: float
) -> list[Notice]:
    """Return the notices on a fit of which the modes `shown` are reported."""
    flags, remarks, main = [], [], shown[0]
    pole = complex(noise.solution.poles[main])
    if (share := _unexplained(noise, shown, left_out, duration)) > _POOR:
        if _misfit_near(noise, shown, left_out) > _POOR:
            flags.append(notice("poor_fit", share=share, option="modes" if left_out else "window"))
        else:
            remarks.append(notice("rattle", share=share))
    if (cycles := pole.imag / (2 * np.pi)) < _MIN_CYCLES:
        flags.append(notice("few_cycles", cycles=cycles))
    if (samples := 2 * np.pi / (pole.imag * noise.grid.step)) < _MIN_SAMPLES_A_CYCLE:
        flags.append(notice("alias", samples=samples))
    if prominence(noise)[main] < _FAINT:
        flags.append(notice("faint"))
    elif _could_be_noise(noise, main):
        flags.append(notice("smooth_noise"))
    decay_sd = float(np.sqrt(abs(noise.covariance[main, main])))
    if pole.real > max(0.1, SURE * decay_sd):
        flags.append(notice("growing"))
    elif pole.real < -1 and (spread := decay_sd / -pole.real) > _VAGUE:
        flags.append(notice("vague_damping", spread=spread))
    if (moment := sudden_change(noise, main)) is not None:
        return [*flags, notice("sudden_change", time=start + moment * duration), *remarks]
    return flags + gradual_changes(noise, main, duration) + remarks


def _could_be_noise(noise: Noise, main: int) -> bool:
    """Tell whether the fit has so many terms for its few cycles that it would follow any wiggle.

    Smooth noise has about two free values a cycle. Each that the fit has no term for falls as near
    to it as the residual only by chance. A white residual shows that the noise is not smooth.
    """
    solution = noise.solution
    left, cycles = solution.residual, solution.poles.imag / (2 * np.pi)
    if cycles[main] > _BRIEF:
        return False
    count, terms = len(left), 4 * len(cycles) + len(solution.trend)
    nearness = np.sqrt(noise.variance * count / solution.energies[main])
    if count > _MANY_SAMPLES and noise.is_white:
        return False
    # A fit takes the slow part out of few samples, so that white noise is left a little jagged.
    jagged = left[1:] @ left[:-1] < solution.misfit * (np.sqrt(count) - terms) / count
    if jagged and count >= 3 * terms:
        return bool(count <= _MANY_SAMPLES and nearness > _NOISY)
    slow_terms = 4 * np.count_nonzero(cycles < 2 * _BRIEF) + len(solution.trend)
    spare = max(2 * cycles[main] + 4 - slow_terms, 0)
    return bool(nearness > _EXACT and nearness**spare > _CHANCE)


def _unexplained(noise: Noise, shown: list[int], left_out: list[int], duration: float) -> float:
    """Return the share of the signal, while it oscillates, that the modes and noise leave."""
    solution = noise.solution
    envelope = np.abs(solution.oscillations[shown]).sum(axis=0)
    lively = envelope > 0.05 * envelope.max()
    oscillation = solution.oscillations.real[shown].sum(axis=0)
    left = solution.residual + solution.oscillations.real[left_out].sum(axis=0)
    during, after = left[lively], left[~lively]
    # Noise goes on when the oscillation has died, whatever its colour. More than that is an event.
    steady = noise.variance if noise.is_white else noise.floor + unfitted_hum(noise, duration)
    level = steady
    if len(after) > max(len(left) / 4, MIN_SAMPLES):
        level = max(median(after**2) / _MEDIAN_SQUARE, min(noise.floor, np.mean(after**2)))
        level = min(level, steady + (_MAX_WANDER * envelope.max()) ** 2)
    chance = 1 + 6 / np.sqrt(min(len(during), len(left) / 4))
    excess = max(during @ during - chance * level * len(during), 0)
    excess += max(after @ after - 2 * level * len(after), 0)
    return float(excess / (excess + oscillation @ oscillation))


def _misfit_near(noise: Noise, shown: list[int], left_out: list[int]) -> float:
    """Return the share of the signal that is left out, or is left near the main mode or below."""
    solution = noise.solution
    near = noise.grid.angular < _NEAR * abs(solution.poles[shown[0]])
    left = 2 * noise.power[near].sum() * noise.grid.samples / noise.grid.size
    left += solution.energies[left_out].sum()
    return float(left / (left + solution.energies[shown[0]]))

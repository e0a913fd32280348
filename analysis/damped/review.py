"""What a user should know of a fit: doubts, which void its figures, and milder remarks."""

from dataclasses import replace

import numpy as np

from .hum import unfitted_hum
from .noise import Noise
from .samples import FEWEST_SAMPLES, median
from .solver import Problem, extended, refine
from .terms import prominence

_POOR = 0.1  # share of the swing that is neither fitted nor noise
_FEWEST_CYCLES = 1.5
_FEWEST_SAMPLES_A_CYCLE = 2.5
_MEDIAN_SQUARE = 0.455  # of Gaussian noise of unit variance
_FAINT = 1.5  # times the energy that noise could feign
_MOST_WANDER = 0.15  # of the amplitude: a level that moves more is no mere noise
_SURE = 4.0  # standard deviations
_DAMPING_CHANGE = 0.15  # shares below which a change with amplitude is not worth a warning
_FREQUENCY_CHANGE = 0.01


def review(
    noise: Noise, shown: list[int], left_out: list[int], duration: float
) -> tuple[list[str], list[str]]:
    """Return the doubts and the remarks on a fit of which the modes `shown` are reported."""
    doubts, main = [], shown[0]
    pole = noise.solution.poles[main]
    if (share := _unexplained(noise, shown, left_out, duration)) > _POOR:
        doubts.append(
            f"the fit is poor: {share * 100:.0f} % of the swing is neither fitted nor noise. "
            f"Try {'more modes' if left_out else 'a window that holds only the free swing'}."
        )
    if (cycles := pole.imag / (2 * np.pi)) < _FEWEST_CYCLES:
        doubts.append(f"the window holds only {cycles:.1f} cycles, and a fit needs about two.")
    if (samples := 2 * np.pi / (pole.imag * noise.grid.step)) < _FEWEST_SAMPLES_A_CYCLE:
        doubts.append(f"a cycle has only {samples:.1f} samples, so the frequency may be an alias.")
    if prominence(noise)[main] < _FAINT:
        doubts.append("the swing hardly stands out of the noise and misfit near its frequency.")
    if pole.real > max(0.1, _SURE * np.sqrt(abs(noise.covariance[main, main]))):
        doubts.append("the swing grows, so it is not a free decay.")
    return doubts, _changes(noise, main, duration)


def _unexplained(noise: Noise, shown: list[int], left_out: list[int], duration: float) -> float:
    """Return the share of the signal, for as long as it swings, that the modes and noise leave."""
    solution = noise.solution
    envelope = np.abs(solution.swings[shown]).sum(axis=0)
    lively = envelope > 0.05 * envelope.max()
    swing = solution.swings.real[shown].sum(axis=0)
    left = solution.residual + solution.swings.real[left_out].sum(axis=0)
    during, after = left[lively], left[~lively]
    # Noise goes on when the swing has died, whatever its colour. More than that is an event.
    steady = noise.variance if noise.is_white else noise.floor + unfitted_hum(noise, duration)
    level = steady
    if len(after) > max(len(left) / 4, FEWEST_SAMPLES):
        level = max(median(after**2) / _MEDIAN_SQUARE, min(noise.floor, np.mean(after**2)))
        level = min(level, steady + (_MOST_WANDER * envelope.max()) ** 2)
    chance = 1 + 6 / np.sqrt(min(len(during), len(left) / 4))
    excess = max(during @ during - chance * level * len(during), 0)
    excess += max(after @ after - 2 * level * len(after), 0)
    return float(excess / (excess + swing @ swing))


def _changes(noise: Noise, main: int, duration: float) -> list[str]:
    """Fit the main mode's larger and smaller swings apart, and say so if they clearly differ."""
    solution = noise.solution
    t, pole = solution.problem.t, solution.poles[main]
    end = min(1.0, 3 / max(-pole.real, 1e-9))  # of the swing, down to a twentieth
    cycles = end * pole.imag / (2 * np.pi)
    if pole.real > -0.1 or cycles < 2.5 or not (moves := _pole_moves(noise, main)).any():
        return []
    alone = solution.residual + solution.swings[main].real
    poles = []
    for part in (t < 0.4 * end, (t >= 0.4 * end) & (t <= end)):
        if len(np.unique(t[part])) < FEWEST_SAMPLES:
            return []
        since, length = t[part] - t[part][0], np.ptp(t[part])
        half = refine(Problem(since / length, alone[part]), np.array([pole * length]), 0)
        poles.append(half.poles[0] / length)
    change = np.abs([(poles[1] - poles[0]).real, (poles[1] - poles[0]).imag])
    least = np.abs([_DAMPING_CHANGE * pole.real, _FREQUENCY_CHANGE * pole.imag])
    clear = (change > least) & moves
    figures = {
        "damping": [f"a ratio of {-each.real / abs(each):.2g}" for each in poles],
        "frequency": [f"{each.imag / (2 * np.pi * duration):.4g} Hz" for each in poles],
    }
    return [
        f"the {name} changes with amplitude: {larger} in the larger swings, "
        f"{smaller} in the smaller. The figure given is a mean."
        for (name, (larger, smaller)), told in zip(figures.items(), clear, strict=True)
        if told
    ]


def _pole_moves(noise: Noise, main: int) -> np.ndarray:
    """Tell whether a decay rate, and a frequency, that move with time fit clearly better."""
    solution = noise.solution
    moved = solution.swings[main] * solution.problem.t**2
    rows = np.array([moved.real, moved.imag])
    left = extended(solution, rows)
    misfit = float(left @ left)
    if solution.misfit - misfit < _SURE**2 * misfit / len(left):
        return np.zeros(2, bool)
    rest = Noise(noise.grid, replace(solution, residual=left, misfit=misfit))
    gains = np.array([np.sum(extended(solution, rows[[other]]) ** 2) - misfit for other in (1, 0)])
    return gains > _SURE**2 * rest.background(solution.poles[main : main + 1].imag)

"""Whether a mode keeps its damping and frequency all through the window."""

from dataclasses import replace

import numpy as np

from ...daq.notices import Notice
from ..wording import notice
from .noise import Noise
from .samples import MIN_SAMPLES
from .solver import Problem, extended, inverted, refine

SURE = 4.0  # standard deviations
_DAMPING_CHANGE = 0.15  # shares below which a change with amplitude is not worth a warning
_FREQUENCY_CHANGE = 0.01
_GREAT_CHANGE = 5.0  # times: part of such an oscillation is driven, or is stopped by something else
_HARMFUL = 0.1  # share of the decay rate
_STRETCHES = 64


def sudden_change(noise: Noise, main: int) -> float | None:
    """Return when a mode's size or phase jumps, from 0 to 1, if that spoils its decay rate.

    The residual is measured against the mode, stretch by stretch. A jump is a step in that which
    fits better than any slow bend does.
    """
    solution = noise.solution
    t, oscillation, pole = solution.problem.t, solution.oscillations[main], solution.poles[main]
    lively = int(t.searchsorted(3 / max(-pole.real, 1e-9)))
    count = min(int(t[lively - 1] * pole.imag / np.pi), lively // 2, _STRETCHES)
    if count < 8:
        return None
    firsts = np.arange(count) * lively // count
    sizes = np.sqrt(np.add.reduceat(np.abs(oscillation[:lively]) ** 2, firsts) / 2) + 1e-150
    errors = np.add.reduceat((solution.residual * oscillation)[:lively], firsts) / sizes
    if (total := (np.abs(errors) ** 2).sum()) < 4 * count * noise.floor:
        return None
    powers = sizes * t[firsts] ** np.arange(4)[:, None]
    line, steps = powers[:2], sizes * np.tri(count)[1:-2]
    leaning = steps @ line.T @ inverted(line @ line.T)
    steps -= leaning @ line
    lengths = (steps**2).sum(axis=1) + 1e-300
    heights = steps @ errors / lengths
    gains = np.abs(heights) ** 2 * lengths
    best, shared = int(gains.argmax()), powers @ errors
    bend = (shared.conj() @ inverted(powers @ powers.T) @ shared).real
    harmful = abs(heights[best] * leaning[best, 1]) > _HARMFUL * max(abs(pole.real), 0.5)
    least = max(1.1 * bend, total * max(0.5, 60 / (60 + count)))
    return float(t[firsts[best + 2]]) if harmful and gains[best] > least else None


def gradual_changes(noise: Noise, main: int, duration: float) -> list[Notice]:
    """Fit the main mode's larger and smaller oscillations apart, and say so if they clearly differ.

    A change of damping that is too great for a mean to stand for voids the figures.
    """
    solution = noise.solution
    t, pole = solution.problem.t, solution.poles[main]
    end = min(1.0, 3 / max(-pole.real, 1e-9))  # of the oscillation, down to a twentieth
    cycles = end * pole.imag / (2 * np.pi)
    if pole.real > -0.1 or cycles < 2.5 or not (moves := _pole_moves(noise, main)).any():
        return []
    alone = solution.residual + solution.oscillations[main].real
    poles = []
    for part in (t < 0.4 * end, (t >= 0.4 * end) & (t <= end)):
        if len(np.unique(t[part])) < MIN_SAMPLES:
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
    told = [
        notice("nonlinear", what=name, larger=larger, smaller=smaller)
        for (name, (larger, smaller)), is_clear in zip(figures.items(), clear, strict=True)
        if is_clear
    ]
    lighter, heavier = sorted(-each.real for each in poles)
    if clear[0] and heavier > _GREAT_CHANGE * lighter:
        told[0] = told[0].but(severity="error")
    return told


def _pole_moves(noise: Noise, main: int) -> np.ndarray:
    """Tell whether a decay rate, and a frequency, that move with time fit clearly better."""
    solution = noise.solution
    moved = solution.oscillations[main] * solution.problem.t**2
    rows = np.array([moved.real, moved.imag])
    left = extended(solution, rows)
    misfit = float(left @ left)
    if solution.misfit - misfit < SURE**2 * misfit / len(left):
        return np.zeros(2, bool)
    rest = Noise(noise.grid, replace(solution, residual=left, misfit=misfit))
    gains = np.array([np.sum(extended(solution, rows[[other]]) ** 2) - misfit for other in (1, 0)])
    return gains > SURE**2 * rest.background(solution.poles[main : main + 1].imag)

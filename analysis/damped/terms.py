"""Choosing a fit's terms: which modes there are, and how the baseline moves.

Terms are added freely, since one that is still missing looks like noise and hides the others.
Then those that do not stand out of the noise that is left are taken away again.
"""

import numpy as np
from scipy import fft

from ...daq.recording import Array
from .hum import near_mains
from .noise import Grid, Noise
from .solver import HIGHEST_DEGREE, Problem, Solution, extended, inverted, refine

MAX_MODES = 12
_MIN_CYCLES = 0.9
_WEAKEST = 1e-4  # of the strongest mode's energy, unless more modes are asked for
_DRIFT_SIGNIFICANCE = 11.0  # a squared ratio to the deviation, which chance passes once in 1,000
_FASTEST_DECAY = 0.4  # e-folds a sample: anything quicker is a spike
_OUTSTANDING = 0.25  # a share of the residual that is worth a try, whatever the noise seems to be
_PATIENCE = 3  # fruitless tries in a row


def choose_terms(problem: Problem, wanted: int | None, duration: float) -> Noise:
    """Return the noise, with its solution, once every real term is in. It may have no pole."""
    grid = Grid(problem.t)
    noise = Noise(grid, refine(problem, np.empty(0, complex), 1))
    tried: list[complex] = []
    fruitless = 0
    for _ in range(3 * MAX_MODES):
        solution = noise.solution
        rest = _without(grid.summed(solution.residual), grid, tried)
        guess, promise = _strongest_pole(noise, rest, whitened=False)
        if (solution.poles.size or tried) and (degree := _better_degree(solution, promise)):
            noise = Noise(grid, refine(problem, solution.poles, degree))
            tried.clear()
            continue
        energies = solution.energies[~near_mains(solution.poles, duration)]
        asked_for = len(energies) < (wanted or 0)
        least = (1e-12 if asked_for else _WEAKEST) * energies.max(initial=1e-12)
        if least < promise < _OUTSTANDING * (rest @ rest):
            if not noise.is_white:  # the strongest is likely a hump of the noise itself
                guess, promise = _strongest_pole(noise, rest, whitened=True)
            least = max(least, grid.significance / 2 * noise.background(np.array([guess.imag]))[0])
        if promise <= least or len(solution.poles) >= min(MAX_MODES + 3, grid.samples // 12):
            break
        if richer := _with_pole(noise, guess, asked_for):
            fruitful = richer.solution.misfit < solution.misfit / 2 or prominence(richer)[-1] > 1
            noise, fruitless = richer, 0 if fruitful else fruitless + 1
        else:
            tried.append(guess)
            fruitless += not near_mains(np.array([guess]), duration)[0]
        if fruitless == _PATIENCE:
            break
    return _pruned(noise)


def _with_pole(noise: Noise, guess: complex, asked_for: bool) -> Noise | None:
    """Return the fit with one more pole, unless that turns out to be no mode of its own."""
    poorer = noise.solution
    poles = np.append(poorer.poles, guess)
    richer = Noise(noise.grid, refine(poorer.problem, poles, poorer.degree))
    oscillating = _oscillating(richer)
    if oscillating[-1] and not oscillating.all():  # an earlier pole stood in for a drift
        poles = richer.solution.poles[oscillating]
        degree = min(HIGHEST_DEGREE, noise.grid.samples // 8)
        richer = Noise(noise.grid, refine(poorer.problem, poles, degree))
    return richer if _oscillating(richer).all() and _distinct(richer, poorer, asked_for) else None


def _strongest_pole(noise: Noise, even: Array, *, whitened: bool) -> tuple[complex, float]:
    """Return the pole that a bank of matched filters finds strongest, and about its energy.

    `even` is a residual on the noise's grid. If `whitened`, it is measured against the noise.
    """
    grid = noise.grid
    filled = grid.summed(np.ones(grid.samples))
    best, highest, decay = (0j, 0.0), 0.0, 0.0
    while decay * grid.step < _FASTEST_DECAY:
        reach = min(len(even), round(4 / max(decay * grid.step, 1e-12)))
        envelope = np.exp(-decay * grid.step * np.arange(reach))
        size = fft.next_fast_len(2 * reach, real=True) or reach
        spacing = 2 * np.pi / (size * grid.step)
        spectrum = np.abs(np.fft.rfft(even[:reach] * envelope, size)[:-1])
        spectrum[: int(max(2 * np.pi * _MIN_CYCLES, 2 * decay) / spacing) + 1] = 0
        energy = spectrum**2 * (2 / (filled[:reach] @ envelope**2))
        score = energy / noise.background(spacing * np.arange(len(energy))) if whitened else energy
        peak = int(score.argmax())
        if score[peak] > highest:
            best, highest = (complex(-decay, peak * spacing), float(energy[peak])), score[peak]
        decay = 3 * decay or 3.0
    return best


def _without(even: Array, grid: Grid, poles: list[complex]) -> Array:
    """Return an evenly sampled signal without the frequencies near some poles."""
    if not poles:
        return even
    spectrum = np.fft.rfft(even, grid.size)
    for pole in poles:
        spectrum[1:][np.abs(grid.angular - pole.imag) < _reach(pole) / 2] = 0
    return np.fft.irfft(spectrum, grid.size)[: len(even)]


def _highest_degree(solution: Solution) -> int:
    highest = min(HIGHEST_DEGREE, len(solution.residual) // 8)
    if not solution.poles.size:
        return highest
    # A baseline that bends as often as the oscillation could take its place.
    cycles = solution.poles[solution.energies.argmax()].imag / (2 * np.pi)
    return min(highest, max(round(cycles), 4))


def _better_degree(solution: Solution, rival: float) -> int | None:
    """Return a higher degree for the baseline, if it gains more than a mode of energy `rival`."""
    highest = _highest_degree(solution)
    if highest <= solution.degree:
        return None
    rows = solution.problem.polynomials[solution.degree + 1 : highest + 1]
    left = extended(solution, rows)
    gain = solution.misfit - left @ left
    least = max(rival / 2, _DRIFT_SIGNIFICANCE * (left @ left) / len(left), 1e-20)
    return highest if gain > least else None


def _reach(pole: complex) -> float:
    """Return how far in angular frequency the misfit of an imperfect mode spreads."""
    return 2 * abs(pole.real) + 8 * np.pi + 0.03 * pole.imag


def _oscillating(noise: Noise) -> np.ndarray:
    poles, step = noise.solution.poles, noise.grid.step
    slowest = np.maximum(2 * np.pi * _MIN_CYCLES, np.abs(poles.real))
    sampled = (poles.imag * step < 0.98 * np.pi) & (-poles.real * step < _FASTEST_DECAY)
    return (poles.imag > slowest) & sampled


def _distinct(noise: Noise, poorer: Solution, asked_for: bool) -> bool:
    """Tell a new mode from a companion that only imitates another's changing damping or pitch."""
    richer = noise.solution
    new, others = richer.poles[-1], richer.poles[:-1]
    apart, widths = np.abs(others.imag - new.imag), np.abs(others.real) + abs(new.real)
    whole = richer.oscillations.real.sum(axis=0)
    if richer.energies.sum() > 2.5 * (whole @ whole) and not asked_for:  # they cancel each other
        return False
    reach = _reach(new) + 2 * np.abs(others.real)
    if (apart > reach).all():
        # Where peaks are clipped or samples are missing, a far pole can pass for another.
        rows = np.vstack([richer.oscillations[:-1].real, richer.oscillations[:-1].imag])
        shared = rows @ richer.oscillations[-1].real
        return bool(shared @ inverted(rows @ rows.T) @ shared < 0.25 * richer.energies[-1])
    if not asked_for and (apart < np.maximum(np.minimum(widths, 0.25 * new.imag), 5)).any():
        return False
    # Two modes that beat are fitted exactly. An imitation leaves much that a third could take.
    around = reach[apart.argmin()]
    left = noise.excess(new.imag - around, new.imag + around)
    gain = poorer.misfit - richer.misfit
    exact = left < 0.1 * gain and gain > 3 * noise.chance_energy(new)
    return bool(np.abs(others - new).min() > 0.5 and (asked_for or exact))


def prominence(noise: Noise) -> Array:
    """Return each mode's energy over what the noise at its frequency could give it by chance."""
    solution = noise.solution
    # Noise with heavy tails can give a mode its two largest samples for nothing.
    largest = np.partition(solution.oscillations.real**2, -2, axis=1)[:, -2:].sum(axis=1)
    ratios = solution.worths / [noise.chance_energy(pole) for pole in solution.poles]
    return ratios * (1 - largest / (solution.energies + 1e-300))


def all_real(noise: Noise) -> bool:
    """Tell whether each pole of the noise's solution oscillates, and stands out of that noise."""
    return bool((_standing(noise) > 1).all())


def _standing(noise: Noise) -> Array:
    """Return each pole's claim to be kept, which must be over 1."""
    solution = noise.solution
    # A rough mode's own misfit passes for noise, so one that is most of the signal gets leeway.
    dominant = (solution.energies > 3 * solution.misfit) & (solution.poles.imag > 4 * np.pi)
    return prominence(noise) * np.where(dominant, 2, 1) * _oscillating(noise)


def _pruned(noise: Noise) -> Noise:
    while (solution := noise.solution).poles.size:
        standing, degree = _standing(noise), _needed_degree(noise)
        weakest = standing.min()
        # One false term may be what keeps a true one weak, so the plainly false go first.
        if weakest > 0.3 and degree < solution.degree:
            poles = solution.poles
        elif weakest <= 1:
            poles, degree = solution.poles[standing > max(weakest, 0.3)], solution.degree
        else:
            break
        noise = Noise(noise.grid, refine(solution.problem, poles, degree))
    return noise


def _needed_degree(noise: Noise) -> int:
    solution = noise.solution
    variances = noise.covariance.diagonal()[-len(solution.trend) :]
    moving = solution.trend**2 > np.maximum(_DRIFT_SIGNIFICANCE * variances, 1e-18)
    degree = int(np.flatnonzero(moving).max(initial=0))
    # A bend too slight to prove can still bias a short oscillation, so one more term is kept.
    return min(degree + 1, solution.degree, _highest_degree(solution)) if degree else 0

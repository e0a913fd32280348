"""Accuracy, honesty and speed of fit_damped, beside scipy's curve_fit and bicfit.

    python benchmarks/damped_fit.py [--trials N] [--bicfit-trials N]

Every record is seeded. No fitter gets a setting, but that the other two are told of one mode.
bicfit comes with the `benchmarks` extra.
"""

import argparse
import time
import warnings
from collections.abc import Callable

import numpy as np
from scipy import optimize, signal

from hoistlab.analysis import fit_damped

DURATION, SAMPLES, NOISE = 4.0, 2000, 0.05  # s, count, share of the first amplitude
FREQUENCY, DECAY_RATE = 3.0, 0.8  # Hz, 1/s
CASES = ("clean", "drift", "hum", "spikes", "second mode", "coloured noise")

# Frequency, decay rate, and their standard deviations.
Fitter = Callable[[np.ndarray, np.ndarray], tuple[float, float, float, float]]


def model(t: np.ndarray, *parameters: float) -> np.ndarray:
    frequency, decay_rate, amplitude, phase, level = parameters
    return level + amplitude * np.exp(-decay_rate * t) * np.cos(2 * np.pi * frequency * t + phase)


def record(case: str, seed: int, samples: int = SAMPLES) -> tuple[np.ndarray, np.ndarray, float]:
    """Return times, values and the true phase. One seed has the same noise in every case."""
    random = np.random.default_rng(seed)
    t = np.arange(samples) * DURATION / samples
    phase, other_phase = random.uniform(-np.pi, np.pi, 2)
    noise = random.normal(0, NOISE, samples)
    y = model(t, FREQUENCY, DECAY_RATE, 1, phase, 2)
    match case:
        case "drift":  # a slope, and a warming that levels off
            y += random.uniform(-2, 2) * t / DURATION + random.uniform(-1, 1) * np.exp(-t / 2)
        case "hum":
            mains = random.choice([50, 60]) + random.uniform(-0.1, 0.1)
            y += model(t, mains, 0, 0.5, other_phase, 0) + model(t, 3 * mains, 0, 0.15, 0, 0)
        case "spikes":
            places = random.choice(samples, 10, replace=False)
            y[places] += random.choice([-1, 1], 10) * random.uniform(0.5, 5, 10)
        case "second mode":
            y += model(t, random.uniform(4, 9), 1.2, 0.5, other_phase, 0)
        case "coloured noise":  # first order, with its corner at 4 Hz
            keep = np.exp(-2 * np.pi * 4 * DURATION / samples)
            start = [keep * random.normal(0, NOISE)]
            noise = signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], noise, zi=start)[0]
    return t, y + noise, phase


def cramer_rao(t: np.ndarray, phase: float) -> np.ndarray:
    """Return the least variance of frequency and decay rate in a clean record."""
    truth = np.array([FREQUENCY, DECAY_RATE, 1, phase, 2])
    slopes = np.array([model(t, *truth + h) - model(t, *truth - h) for h in 1e-6 * np.eye(5)])
    return NOISE**2 * np.linalg.inv(slopes @ slopes.T / 2e-6**2).diagonal()[:2]


def with_hoistlab(t: np.ndarray, y: np.ndarray) -> tuple[float, float, float, float]:
    mode = fit_damped(t, y).modes[0]
    return mode.frequency, mode.decay_rate, mode.frequency_sd, mode.decay_rate_sd


def with_curve_fit(t: np.ndarray, y: np.ndarray) -> tuple[float, float, float, float]:
    spectrum = np.fft.rfft(y - y.mean())
    peak = np.abs(spectrum).argmax()
    guess = [peak / DURATION, 2 / DURATION, 2 * y.std(), np.angle(spectrum[peak]), y.mean()]
    found, covariance = optimize.curve_fit(model, t, y, guess)
    return abs(found[0]), found[1], *np.sqrt(covariance.diagonal()[:2])


def with_bicfit(t: np.ndarray, y: np.ndarray) -> tuple[float, float, float, float]:
    import bicfit

    found = bicfit.fit_damped_cosine(t, y)
    return abs(found.pulsations[0]) / (2 * np.pi), found.decay_rates[0], np.nan, np.nan


def score(fitter: Fitter, case: str, trials: int) -> tuple[np.ndarray, np.ndarray, float]:
    """Return the RMS errors over the bound, the intervals' coverage, and the share of failures.

    A fit fails if it raises, or is 10 % off in frequency. The other figures leave those out.
    """
    errors, held = [], []
    for seed in range(trials):
        t, y, phase = record(case, seed)
        try:
            found = np.array(fitter(t, y))
        except Exception:  # each library has its own ways to give up
            continue
        error = found[:2] - (FREQUENCY, DECAY_RATE)
        if abs(error[0]) < 0.1 * FREQUENCY:
            errors.append(error**2 / cramer_rao(t, phase))
            held.append(np.where(np.isnan(found[2:]), np.nan, np.abs(error) < 1.96 * found[2:]))
    if not errors:
        return np.full(2, np.nan), np.full(2, np.nan), 1.0
    return np.sqrt(np.mean(errors, axis=0)), np.mean(held, axis=0), 1 - len(errors) / trials


def pair(values: np.ndarray, form: str) -> str:
    return "–" if np.isnan(values).all() else " / ".join(format(value, form) for value in values)


def print_accuracy(trials: int, bicfit_trials: int) -> None:
    fitters = {"hoistlab": (with_hoistlab, trials), "curve_fit": (with_curve_fit, trials)}
    if bicfit_trials:
        fitters["bicfit"] = (with_bicfit, bicfit_trials)
    print("Each pair is frequency / decay rate.\n")
    print("| Case | Fitter | Error over the clean bound | 95 % interval holds (%) | Failed (%) |")
    print("|---|---|---|---|---|")
    for case in CASES:
        for name, (fitter, count) in fitters.items():
            error, held, failed = score(fitter, case, count)
            cells = (case, name, pair(error, ".2f"), pair(100 * held, ".1f"), f"{100 * failed:.0f}")
            print(f"| {' | '.join(cells)} |", flush=True)


def print_speed() -> None:
    print("\n| Samples | Case | hoistlab (ms) | curve_fit (ms) | Ratio |\n|---|---|---|---|---|")
    runs = [(SAMPLES, case, 100) for case in CASES] + [(10**6, case, 3) for case in CASES[::3]]
    for samples, case, repeats in runs:
        spent = np.zeros((repeats, 2))
        for seed in range(repeats):
            t, y, _ = record(case, seed, samples)
            for i, fitter in enumerate((with_hoistlab, with_curve_fit)):
                started = time.process_time()
                try:
                    fitter(t, y)
                except RuntimeError:  # curve_fit gave up, and that took time too
                    if fitter is with_hoistlab:
                        raise
                spent[seed, i] = 1000 * (time.process_time() - started)
        ours, theirs = np.median(spent, axis=0)
        print(f"| {samples:,} | {case} | {ours:.1f} | {theirs:.1f} | {ours / theirs:.2f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--bicfit-trials", type=int, default=20, help="fewer, since it is slow")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")  # the other fitters overflow when they go astray
    print_accuracy(arguments.trials, arguments.bicfit_trials)
    print_speed()

"""How often fit_damped, with no window, picks the decay that a record was made to hold.

    python benchmarks/decay_search.py [--trials N] [--first-seed N]

Every record is seeded. Its ring-down has a damping ratio of 0.015 to 0.12, and 25 to 400 samples
a cycle.
"""

import argparse
import time
from collections import Counter

import numpy as np
from scipy import signal

from hoistlab.analysis import NoOscillationError, fit_damped

CASES = ("knock before", "knock within", "rattling stop", "handling", "ride", "several")
OUTCOMES = ("Right", "Right, doubted", "Wrong, warned or refused", "Wrong, silent")
CYCLES = 90  # a record's length. Time is counted in the ring-down's cycles until the very end


def decay(t: np.ndarray, start: float, frequency: float, ratio: float, phase: float) -> np.ndarray:
    angle = 2 * np.pi * frequency * np.maximum(t - start, 0)
    return (t >= start) * np.exp(-ratio * angle) * np.cos(angle + phase)


def record(case: str, seed: int) -> tuple[np.ndarray, np.ndarray, float, float]:
    """Return times, values, and the frequency and decay rate of the ring-down of most energy."""
    random = np.random.default_rng([seed, CASES.index(case)])
    between = random.uniform

    def spread(low: float, high: float) -> float:
        return low * (high / low) ** between()

    def shaking(low: float, high: float) -> np.ndarray:
        band = signal.butter(2, (low, high), "bandpass", fs=rate, output="sos")
        made = np.asarray(signal.sosfilt(band, random.normal(size=len(t))))
        return made / np.std(made)

    rate, ratio, start = spread(25, 400), spread(0.015, 0.12), between(20, 35)
    t, fast = np.arange(0, CYCLES, 1 / rate), between(0.25, 1) * min(rate / 3, 40) + 3
    y = decay(t, start, 1, ratio, np.pi if case == "rattling stop" else between(-np.pi, np.pi))
    match case:
        case "knock before" | "knock within":  # higher than the ring-down, with less energy
            when = between(2, start - 3) if case == "knock before" else start + between(0, 4)
            brief = between(0.05, 0.15)
            y += np.sqrt(between(0.1, 0.6) * fast * brief / ratio) * decay(t, when, fast, brief, 0)
        case "rattling stop":
            y -= between(0.5, 1) * ((t > start - between(1.5, 4)) & (t < start))
            burst = np.exp(-(((t - start - between(0, 3)) / between(1, 3)) ** 2))
            y += between(0.2, 0.7) * burst * shaking(0.6 * fast, fast)
            y += between(0.3, 1) * decay(t, between(2, start - 6), fast, 0.06, 0)
        case "handling":  # as a logger is put down and picked up
            held = (t < start - between(0, 8)) & (t > between(0, 8)) | (t > between(78, 86))
            y += spread(2, 40) * held * shaking(0.2, between(2, 8))
        case "ride":
            for when in (between(2, 8), between(60, 75)):
                edges = when + np.cumsum([0, between(0.3, 2), between(3, 6), between(0.3, 2)])
                y += random.choice([-1, 1]) * spread(1, 6) * np.interp(t, edges, [0, 1, 1, 0])
        case "several":
            for when in (between(1, 5), between(65, 75)):
                other, damping = spread(1.3, 5), between(0.04, 0.12)
                size = np.sqrt(between(0.05, 0.5) * other * damping / ratio)
                y += size * decay(t, when, other, damping, between(-np.pi, np.pi))
    frequency = spread(0.5, 30)
    y += random.normal(0, spread(0.003, 0.08), len(t))
    return t / frequency, y, frequency, 2 * np.pi * frequency * ratio


def outcome(case: str, seed: int) -> str:
    """A pick is right within 3 % in frequency and, unless it is doubted, 25 % in decay rate."""
    t, y, frequency, decay_rate = record(case, seed)
    try:
        fit = fit_damped(t, y)
    except NoOscillationError:
        return OUTCOMES[2]
    mode = fit.modes[0]
    if abs(mode.frequency / frequency - 1) < 0.03:
        if fit.doubts or abs(mode.decay_rate / decay_rate - 1) < 0.25:
            return OUTCOMES[bool(fit.doubts)]
        return OUTCOMES[3]
    rivals = any(each.code in ("several_decays", "stronger_motion") for each in fit.warnings)
    return OUTCOMES[2 if fit.doubts or rivals else 3]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=50)
    parser.add_argument("--first-seed", type=int, default=1000)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.trials)
    print(f"| Case | {' | '.join(OUTCOMES)} | CPU a record (s) |\n{'|---' * 6}|")
    for case in CASES:
        started = time.process_time()
        counts = Counter(outcome(case, seed) for seed in seeds)
        spent = (time.process_time() - started) / len(seeds)
        cells = " | ".join(str(counts[each]) for each in OUTCOMES)
        print(f"| {case} | {cells} | {spent:.2f} |", flush=True)

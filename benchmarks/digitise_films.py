"""How often seeded films of simulated stops are traced whole, and how well.

Each film has its own hoist, look and places for the traces, so some traces run together. Each is
saved as a JPEG and traced from one point a trace, with the trip marked. Two arguments set how many
films there are, and the first seed.
"""

import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from films import errors, marks, rms, stop_film
from hoistlab.analysis.film.scan import load_scan
from hoistlab.analysis.film.tracer import Tracer
from hoistlab.daq import InputError
from hoistlab.mock_hw.film import random_look
from hoistlab.rigs import analyse
from support import TRIP, random_hoist, simulate_stop

FIGURES = ("peak_rope_force", "frequency", "deceleration")


def try_film(seed: int, path: Path) -> tuple[str, list[float]]:
    """Return the outcome, then the worst trace's RMS error and the error of each figure.

    A film with a warning is not analysed, and its figures are NaN.
    """
    stop = simulate_stop(random_hoist(seed), seed)
    film = stop_film(stop, random_look(seed), seed)
    film.image.save(path, quality=85)
    try:
        tracing = Tracer(load_scan(path)).trace(marks(film).changed("trip", "time", to=f"{TRIP} s"))
    except InputError:
        return "refused", [np.nan] * (1 + len(FIGURES))
    error = max(
        rms(errors(tracing, name, stop.time, stop.true[name])) / np.ptp(stop.true[name])
        for name in tracing.lines
    )
    if tracing.warnings:
        return "with a warning", [error] + [np.nan] * len(FIGURES)
    measured, true = analyse(tracing.recording(), stop.rig).measured, stop.figures()
    if stop.true["rope_force"].min() <= 0:  # a slack rope's bounces are no ring-down to count
        true["frequency"] = analyse(stop.recording(noise=0), stop.rig).measured["frequency"]
    misses = [abs(measured.get(name, np.inf) / true[name] - 1) for name in FIGURES]
    good = error < 0.01 and max(misses) < 0.02
    return "whole" if good else "off, with no warning", [error, *misses]


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 100
    first = int(sys.argv[2]) if sys.argv[2:] else 800
    outcomes = defaultdict(dict)
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            outcome, misses = try_film(seed, Path(folder, "film.jpg"))
            outcomes[outcome][seed] = misses
    for outcome, films in outcomes.items():
        print(f"{len(films)} of {count} {outcome}", "" if outcome == "whole" else [*films])
        for name, misses in zip(("trace", *FIGURES), np.array([*films.values()]).T, strict=True):
            if not np.isnan(misses).all():
                print(f"  {name}: median {np.median(misses):.2%}, worst {misses.max():.2%}")

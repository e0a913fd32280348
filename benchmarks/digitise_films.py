"""How often seeded films of simulated stops are traced whole, and how well.

Each film has its own hoist, look and places for the traces, so some traces run together. Each is
saved as a JPEG and traced from one point a trace, with the trip marked. An argument sets how many.
"""

import sys
import tempfile
from collections import Counter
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


def try_film(seed: int, path: Path) -> tuple[str, float, float]:
    """Return the outcome, the worst trace's RMS error, and the worst figure's error."""
    stop = simulate_stop(random_hoist(seed), seed)
    film = stop_film(stop, random_look(seed), seed)
    film.image.save(path, quality=85)
    try:
        tracing = Tracer(load_scan(path)).trace(marks(film).changed("trip", "time", to=f"{TRIP} s"))
    except InputError:
        return "refused", np.nan, np.nan
    error = max(
        rms(errors(tracing, name, stop.time, stop.true[name])) / np.ptp(stop.true[name])
        for name in tracing.lines
    )
    if error > 0.01:
        return "off by over 1 %", error, np.nan
    if tracing.warnings:
        return "with a gap and its warning", error, np.nan
    measured, true = analyse(tracing.recording(), stop.rig).measured, stop.figures()
    return "whole", error, max(abs(measured.get(name, np.inf) / true[name] - 1) for name in FIGURES)


if __name__ == "__main__":
    seeds = range(100, 100 + int(sys.argv[1] if sys.argv[1:] else 30))
    with tempfile.TemporaryDirectory() as folder:
        results = {seed: try_film(seed, Path(folder, "film.jpg")) for seed in seeds}
    for outcome, count in Counter(each[0] for each in results.values()).most_common():
        alike = {seed: each[1:] for seed, each in results.items() if each[0] == outcome}
        trace, figure = np.max(list(alike.values()), axis=0)
        figures = f", worst figure {figure:.2%}" if outcome == "whole" else f", seeds {[*alike]}"
        print(f"{count} of {len(seeds)} {outcome}: worst trace {trace:.2%} of its span{figures}")

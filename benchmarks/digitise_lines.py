"""How the time of tracing one line grows with the number of lines on a drum record.

The baseline, taken in the same run, is tracing a film of one stop. If `HOISTLAB_SAMPLES` names a
folder of samples, its film.jpg is the baseline, and its scan_slow.png is traced too.
"""

import os
import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from films import drum_record, marks, misses, stop_film, tracer
from hoistlab.analysis.film.marks import Marks, load_marks
from hoistlab.analysis.film.scan import Scan, load_scan
from hoistlab.analysis.film.tracer import Tracer
from hoistlab.analysis.film.tracing import Tracing
from hoistlab.mock_hw.film import Look
from support import random_hoist, simulate_stop

COUNTS = (5, 10, 20, 40)
SHEETS = {
    "a lone line, two others crossing often": lambda n: drum_record(n, (3, 4), length=3600),
    "a quiet line, every other one swinging across its neighbours": lambda n: drum_record(
        n, range(1, n, 2), 2, period=90, start=400
    ),
    "every line crossing several others": lambda n: drum_record(
        n, range(n), 2, swing=60, period=90, start=1400
    ),
}


def timed(scan: Scan, marked: Marks, repeats: int = 3) -> tuple[float, Tracing]:
    """Return the least CPU time of tracing a scan, and the tracing."""
    times, tracings = [], []
    for _ in range(repeats):
        start = time.process_time()
        tracings.append(Tracer(scan).trace(marked))
        times.append(time.process_time() - start)
    return min(times), tracings[0]


def timed_file(path: Path) -> tuple[float, Tracing]:
    return timed(load_scan(path), load_marks(path.with_suffix(".toml")))


if __name__ == "__main__":
    if samples := os.environ.get("HOISTLAB_SAMPLES"):
        baseline, _ = timed_file(Path(samples, "hoist", "film.jpg"))
        seconds, tracing = timed_file(Path(samples, "field", "scan_slow.png"))
        values = tracing.lines["quiet"].values
        print(
            f"scan_slow.png: {seconds:.2f} s, {seconds / baseline:.1f} times film.jpg (target: 3)"
        )
        print(f"  from {values.min():.2f} to {values.max():.2f} mm (true: within 0.3 of zero)")
    else:
        film = stop_film(simulate_stop(random_hoist(1), 1), Look(size=(3000, 800)), 1)
        baseline, _ = timed(tracer(film).scan, marks(film))
    print(f"baseline: {baseline:.2f} s")
    for title, draw in SHEETS.items():
        print(title)
        times = []
        for count in COUNTS:
            film = draw(count)
            seconds, tracing = timed(tracer(film).scan, marks(film), repeats=2)
            times.append(seconds)
            off = misses(film, tracing)
            print(
                f"  {count} lines: {seconds / baseline:.1f} times the baseline, "
                f"{np.isfinite(off).mean():.0%} traced, worst error {np.nanmax(off):.1f} px"
            )
        print(
            f"  time grows as lines to the power {np.polyfit(*np.log([COUNTS, times]), 1)[0]:.2f}"
        )

"""How often each counted figure's 95 % interval holds its true value, on random mock hoists.

First, random hoists are recorded in SI units, each several times with new noise and hum. Then the
hoists of tare_coverage.py are recorded through raw sensors, with offset, drift and ripple. Errors
are also given over the stated standard uncertainty: an honest one leaves 0 ± 1.

Usage: python benchmarks/figure_coverage.py [HOISTS] [RECORDS_OF_EACH]
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from hoistlab.analysis import Result
from hoistlab.rigs import analyse

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import tare_coverage

from stops import ANALOGUE, exact_figures
from support import TRIP, SimulatedStop, random_hoist, simulate_stop

Runs = Iterator[tuple[Result, dict[str, float]]]


def calibrated(hoists: int, records: int) -> Runs:
    for number in range(hoists):
        stop = simulate_stop(random_hoist(number), number)
        for seed in range(number * records, (number + 1) * records):
            recording = stop.recording(seed, mains=(50, 60)[seed % 2])
            yield analyse(recording, stop.rig), exact_figures(stop)


def raw(records: int) -> Runs:
    for number, rig in enumerate(map(tare_coverage.hoist, tare_coverage.HOISTS)):
        time, true, over, _ = tare_coverage.whole_test(rig)
        before, trip = time < over, time[np.diff(true["trip"], prepend=1) > 0][-1]
        traces = {role: values[before] for role, values in true.items()}
        # The trip is one step before the first sample that shows the contact closed.
        stop = SimulatedStop(rig, np.round(time[before] - trip + 0.001 + TRIP, 6), traces)
        for seed in range(number * records, (number + 1) * records):
            # The mock trips exactly on a sample, and a real hoist anywhere between two.
            late = np.random.default_rng(seed).uniform(0, 0.001)
            seen = true | {role: np.interp(time - late, time, true[role]) for role in ANALOGUE}
            yield analyse(tare_coverage.record(rig, time, seen, seed), rig), exact_figures(stop)


def show(title: str, runs: Runs) -> None:
    rows = defaultdict(list)
    for result, exact in runs:
        for name, true in exact.items():
            rows[name].append((result.measured[name] / true - 1, result.uncertainty[name] / true))
    print(title)
    for name, pairs in rows.items():
        errors, widths = np.array(pairs).T
        scaled = 2 * errors / widths
        print(
            f"{name:18} held in {np.mean(np.abs(errors) <= widths):4.0%} of {len(errors)}; "
            f"median interval ±{np.median(widths):.3%}; worst error {np.abs(errors).max():.3%}; "
            f"scaled error {scaled.mean():+.2f} ± {scaled.std():.2f}"
        )


def main(hoists: int = 24, records: int = 4) -> None:
    show("In SI units", calibrated(hoists, records))
    show("Through raw sensors", raw(hoists * records // len(tare_coverage.HOISTS)))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

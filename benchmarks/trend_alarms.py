"""How often `trend` flags a history: with no change, with a step, and with a slow drift.

The first table is of hoists whose four figures are drawn at random, and the second of mock hoist
tests, each simulated and analysed. Those histories are drawn from pools of tests, since the order
of a pool's tests means nothing. A steady machine counts as flagged if any of its figures is, and a
change counts as found only if the figure that changed is flagged.

Usage: python benchmarks/trend_alarms.py [HISTORIES [SEED]]
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from hoistlab.analysis.figures import Estimate
from hoistlab.rigs import analyse
from hoistlab.rigs.archive.history import histories
from hoistlab.rigs.archive.runs import Run, runs_of

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from support import hoist, simulate_stop

LENGTHS = (3, 4, 5, 8, 12, 30)
WEAR = (0.0, 0.02, 0.04, 0.06, 0.08)  # of the brake's force, lost with the linings' grip
RANDOM = np.random.default_rng(int(sys.argv[2]) if sys.argv[2:] else 0)


def last_only(count: int) -> np.ndarray:
    return np.arange(count) == count - 1


def second_half(count: int) -> np.ndarray:
    return np.arange(count) >= count // 2


Draw = Callable[[int], np.ndarray]
STEADY: dict[str, Draw] = {
    "2 % scatter": lambda n: RANDOM.normal(1, 0.02, n),
    "10 % scatter": lambda n: RANDOM.normal(1, 0.1, n),
    "30 % scatter": lambda n: RANDOM.normal(1, 0.3, n),
    "10 %, log-normal": lambda n: RANDOM.lognormal(0, 0.1, n),
    "10 %, heavy tails (t, 5)": lambda n: 1 + 0.1 * 0.6**0.5 * RANDOM.standard_t(5, n),
}
CHANGES: dict[str, Draw] = {  # of a figure that scatters by 2 %
    "step of 10 %, halfway": lambda n: 0.1 * second_half(n),
    "step of 20 %, last test": lambda n: 0.2 * last_only(n),
    "step of 50 %, last test": lambda n: 0.5 * last_only(n),
    "drift of 10 % in all": lambda n: np.linspace(0, 0.1, n),
}
WORN: dict[str, Draw] = {
    "no change": lambda n: np.zeros(n),
    "8 % weaker, halfway": lambda n: 4 * second_half(n),
    "drifts 8 % weaker": lambda n: np.linspace(0, 4, n).round(),
}


def dates(count: int) -> list[datetime]:
    days = np.cumsum(RANDOM.integers(90, 270, count)).tolist()
    return [datetime(2000, 1, 1) + timedelta(day) for day in days]


def flagged(runs: list[Run]) -> set[str]:
    return {each.figure.name for each in histories(runs)[0].series if each.trend.change}


def drawn_flags(like: Run, when: list[datetime], draw: Draw, change: Draw = np.zeros) -> set[str]:
    """Return the flags of runs whose figures are drawn, with a change in the deceleration."""
    values = {name: draw(len(when)) for name in like.followed}
    values["deceleration"] += change(len(when))

    def run(i: int) -> Run:
        readings = (replace(like.reading(n), estimate=Estimate(values[n][i])) for n in values)
        return replace(like, date=when[i], readings=tuple(readings))

    return flagged([run(i) for i in range(len(when))])


def uneven(count: int) -> list[datetime]:
    """Return the dates of the runs of tests that have five runs each, or now and then one."""
    return [day for day in dates(count) for _ in range(1 if RANDOM.random() < 0.2 else 5)]


def pool(wear: float, size: int) -> list[Run]:
    """Return tests of a hoist whose brake has lost this share, analysed with its old rig file."""
    stated, worn = hoist(), hoist(static_force=f"{18000 * (1 - wear):.0f} kgf")
    seeds = RANDOM.integers(1 << 30, size=size)
    results = (analyse(simulate_stop(worn, seed).recording(seed), stated) for seed in seeds)
    return [runs_of(Path("mock"), each, stated)[0] for each in results]


def mock_flags(pools: list[list[Run]], stages: np.ndarray) -> set[str]:
    unused = [iter(RANDOM.permutation(len(each))) for each in pools]
    return flagged(
        [
            replace(pools[stage][next(unused[stage])], date=day)
            for stage, day in zip(stages.astype(int), dates(len(stages)), strict=True)
        ]
    )


def row(name: str, trials: int, flags: Callable[[int], set[str]], figure: str = "") -> None:
    """Print how often this figure is flagged, or else any."""
    found = ([flags(count) for _ in range(trials)] for count in LENGTHS)
    shares = (np.mean([figure in f if figure else bool(f) for f in each]) for each in found)
    print(f"{name:42}", *(f"{share * 100:6.1f} %" for share in shares), flush=True)


def main(trials: int) -> None:
    print(f"{'Tests':42}", *(f"{count:8}" for count in LENGTHS))
    (like,), slight = pool(0, 1), STEADY["2 % scatter"]
    for name, draw in STEADY.items():
        row(f"steady, {name}", trials, lambda n, draw=draw: drawn_flags(like, dates(n), draw))
    row("steady, 1 or 5 runs a test", trials, lambda n: drawn_flags(like, uneven(n), slight))
    for name, change in CHANGES.items():
        row(
            name,
            trials // 5,
            lambda n, change=change: drawn_flags(like, dates(n), slight, change),
            "deceleration",
        )
    pools = [pool(wear, 20 if wear else 100) for wear in WEAR]
    scatter = np.std([run.reading("deceleration").valid for run in pools[0]], ddof=1)
    print(f"\nThe mock's deceleration scatters by {scatter:.3f} m/s².")
    for name, stages in WORN.items():
        figure = "" if name == "no change" else "deceleration"
        row(name, trials // 5, lambda n, stages=stages: mock_flags(pools, stages(n)), figure)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2000)

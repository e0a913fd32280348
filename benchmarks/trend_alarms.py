"""How often `trend` flags a history: with no change, with a step, and with a slow drift.

The first table is of one figure that is drawn at random, with its changes in standard deviations
of the scatter. The second is of the four figures of mock hoist tests, each simulated and analysed.
Its histories are drawn from pools of tests, since the order of a pool's tests means nothing.

Usage: python benchmarks/trend_alarms.py [HISTORIES]
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from hoistlab.analysis.trend import find_trend
from hoistlab.rigs import analyse
from hoistlab.rigs.archive.history import histories
from hoistlab.rigs.archive.runs import Run, runs_of

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from support import hoist, simulate_stop

LENGTHS = (2, 3, 5, 8, 12, 30)
SCATTER = 0.02
WEAR = (0.0, 0.02, 0.04, 0.06, 0.08)  # of the brake's force, lost with the linings' grip
RANDOM = np.random.default_rng(0)


def last_only(count: int) -> np.ndarray:
    return np.arange(count) == count - 1


def second_half(count: int) -> np.ndarray:
    return np.arange(count) >= count // 2


DRAWN: dict[str, Callable[[int], np.ndarray]] = {
    "no change": lambda n: RANDOM.normal(size=n),
    "no change, 5 % scatter": lambda n: 2.5 * RANDOM.normal(size=n),
    "no change, 10 % scatter": lambda n: 5 * RANDOM.normal(size=n),
    "no change, heavy tails (t, 5)": lambda n: RANDOM.standard_t(5, n) * 0.6**0.5,
    "step of 5, halfway": lambda n: RANDOM.normal(size=n) + 5 * second_half(n),
    "step of 10, last test": lambda n: RANDOM.normal(size=n) + 10 * last_only(n),
    "drift of 5 in all": lambda n: RANDOM.normal(size=n) + np.linspace(0, 5, n),
}
WORN: dict[str, Callable[[int], np.ndarray]] = {
    "no change": lambda n: np.zeros(n),
    "8 % weaker, halfway": lambda n: 4 * second_half(n),
    "drifts 8 % weaker": lambda n: np.linspace(0, 4, n).round(),
}


def days(count: int) -> np.ndarray:
    return np.cumsum(RANDOM.integers(90, 270, count)).astype(float)


def drawn_is_flagged(draw: Callable[[int], np.ndarray], count: int) -> bool:
    return find_trend(days(count), 1 + SCATTER * draw(count)).change is not None


def pool(wear: float, size: int) -> list[Run]:
    """Return tests of a hoist whose brake has lost this share, analysed with its old rig file."""
    stated, worn = hoist(), hoist(static_force=f"{18000 * (1 - wear):.0f} kgf")
    seeds = RANDOM.integers(1 << 30, size=size)
    results = (analyse(simulate_stop(worn, seed).recording(seed), stated) for seed in seeds)
    return [runs_of(Path("mock"), each, stated)[0] for each in results]


def mock_flags(pools: list[list[Run]], stages: np.ndarray) -> set[str]:
    unused = [iter(RANDOM.permutation(len(each))) for each in pools]
    runs = [
        replace(pools[stage][next(unused[stage])], date=datetime(2000, 1, 1) + timedelta(day))
        for stage, day in zip(stages.astype(int), days(len(stages)), strict=True)
    ]
    return {each.figure.name for each in histories(runs)[0].series if each.trend.change}


def row(name: str, shares: list[float]) -> None:
    print(f"{name:42}", *(f"{share * 100:6.1f} %" for share in shares))


def main(trials: int) -> None:
    print(f"{'Tests':42}", *(f"{count:8}" for count in LENGTHS))
    for name, draw in DRAWN.items():
        row(name, [np.mean([drawn_is_flagged(draw, n) for _ in range(trials)]) for n in LENGTHS])
    pools = [pool(wear, 20 if wear else 100) for wear in WEAR]
    scatter = np.std([run.reading("deceleration").valid for run in pools[0]], ddof=1)
    print(f"\nThe mock's deceleration scatters by {scatter:.3f} m/s².")
    for name, stages in WORN.items():
        flags = [[mock_flags(pools, stages(n)) for _ in range(trials // 5)] for n in LENGTHS]
        row(f"{name}: deceleration", [np.mean(["deceleration" in f for f in n]) for n in flags])
        if name == "no change":
            row(f"{name}: any of the four", [np.mean([bool(f) for f in n]) for n in flags])


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 5000)

"""Whether a record with random faults ever passes with a wrong figure, and a valid one fails to.

A figure is wrong if it is further from the truth than both its ± and 3 %.

Usage: python benchmarks/spoiled_records.py [FIRST_SEED [HOISTS]]
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from hoistlab.daq import InputError, Recording
from hoistlab.rigs import analyse

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from faults import with_random_fault
from hoists import BRAKES, shaft
from stops import as_if_tared, exact_figures, misstated
from support import random_hoist, simulate_stop

FAULTY, VALID = 10, 4  # records of each hoist


def outcomes(seed: int) -> list[tuple[str, str]]:
    """Return the sort and the outcome of each record of one hoist. A tenth are deep shafts."""
    random = np.random.default_rng(seed)
    way, brake = random.choice(["lowering", "raising"]), random.choice(list(BRAKES))
    deep = shaft(int(random.uniform(300, 1500)), str(brake), str(way))
    stop = simulate_stop(rig := random_hoist(seed) if seed % 10 else deep, seed)
    true = exact_figures(stop)

    def valid() -> Recording:
        noise, every = random.uniform(0.001, 0.008), int(random.choice([1, 1, 2]))
        return stop.recording(random.integers(2**31), noise, random.choice([50, 60]), every)

    def judged(sort: str, name: str, record: Recording, stated: object = rig) -> tuple[str, str]:
        try:
            result = analyse(record, stated)
        except InputError:
            return sort, "refused"
        off = {n: abs(result.measured.get(n, true[n]) - true[n]) for n in true}
        wrong = [n for n in true if off[n] > max(result.uncertainty.get(n, 0), 0.03 * true[n])]
        outcome = f"{result.theory_verdict}"
        outcome += " with a wrong figure" * (outcome == "pass" and bool(wrong))
        odd = {"valid": outcome != "pass", "faulty": outcome == "fail" or "wrong" in outcome}
        if odd.get(sort, outcome == "pass"):
            print(f"hoist {seed}, {sort}, {name}: {outcome}", *wrong, result.theory.reasons[0][:99])
        return sort, outcome

    found = [judged("valid", "", valid()) for _ in range(VALID)]
    for number in range(FAULTY):
        name, record = with_random_fault(valid(), stop, true, random)
        if number % 2:
            other, record = with_random_fault(record, stop, true, random)
            name += f" and {other}"
        found.append(judged("faulty", name, record))
    wrong = misstated(rig, "brake.static_force", 1.4)
    records = {"calibrated": valid(), "tared": as_if_tared(valid(), rig, wrong)}
    return found + [judged("force x 1.4", name, each, wrong) for name, each in records.items()]


def main(first: int = 20_000, hoists: int = 50) -> None:
    with ProcessPoolExecutor() as pool:
        counts = Counter(
            o for each in pool.map(outcomes, range(first, first + hoists)) for o in each
        )
    for (sort, outcome), count in sorted(counts.items()):
        print(f"{sort}: {count} {outcome}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

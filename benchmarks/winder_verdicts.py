"""Verdicts on random mock double-drum and friction hoists, each under its true rig file.

Usage: python benchmarks/winder_verdicts.py [FIRST_SEED [HOISTS]]
"""

import sys
from collections import Counter
from pathlib import Path

from hoistlab.rigs import analyse

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from hoists import stop_and_slip, winder


def main(first: int = 21_000, hoists: int = 30) -> None:
    counts = Counter()
    for seed in range(first, first + hoists):
        stop, slip = stop_and_slip(rig := winder(seed), seed)
        result = analyse(stop.recording(seed, every=2), rig)
        sort = f"{rig.machine.type}{', slipping' * bool(slip > 0.1)}"
        counts[f"{sort}: theory {result.theory_verdict}"] += 1
        counts[f"{sort}: rules {result.rules_verdict}"] += 1
        if result.theory_verdict != "pass" or (slip > 0.1 and result.rules_verdict == "pass"):
            slips = slip, result.measured.get("rope_slip"), result.predicted.get("rope_slip")
            print(seed, sort, rig.test.direction, rig.brake.deceleration, slips, result.theory)
    print(*(f"{name} {count}" for name, count in sorted(counts.items())), sep="\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

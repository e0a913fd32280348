"""Verdicts on random mock hoists: with the true rig file, with wrong ones, and on spoiled records.

A wrong file counts as found if the theory fails and its key is the only cause that is named. A
spoiled record counts as found if the theory is inconclusive for the right reason.

Usage: python benchmarks/hoist_verdicts.py [FIRST_SEED [HOISTS]]
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hoistlab.analysis import Result
from hoistlab.rigs import analyse

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from hoists import shaft
from stops import as_if_tared, misstated, spoiled
from support import random_hoist, simulate_stop

WRONG = {"rope.stiffness": 1.7, "brake.static_force": 1.4, "brake.idle_stroke": 1.8}


def trials(rig: Any, seed: int) -> Iterator[tuple[str, Result, bool, float]]:
    """Yield each case's name, result, whether that is right, and the identified value's error."""
    stop = simulate_stop(rig, seed)
    sound = stop.recording(seed)
    result = analyse(sound, rig)
    yield "true file", result, result.theory_verdict == "pass", 0.0
    for key, factor in WRONG.items():
        if key == "brake.idle_stroke" and not hasattr(rig.brake, "idle_stroke"):
            continue
        wrong = misstated(rig, key, factor)
        records = {"": sound}
        if key == "brake.static_force":
            records[", tared"] = as_if_tared(sound, rig, wrong)
        for how, record in records.items():
            result = analyse(record, wrong)
            found = [cause.key for cause in result.causes] == [key]
            error = (
                result.causes[0].identified / result.causes[0].stated * factor - 1 if found else 0
            )
            yield f"{key} x {factor}{how}", result, found, error
    for name, (record, words) in spoiled(stop, seed).items():
        result = analyse(record, rig)
        named = bool(re.search(words, " ".join(result.theory.reasons)))
        yield name, result, result.theory_verdict == "inconclusive" and named, 0.0


def main(first: int = 7000, hoists: int = 12) -> None:
    rigs = [random_hoist(seed) for seed in range(first, first + hoists)]
    rigs += [shaft(500, "throttled spring", "raising"), shaft(1500, "weight")]
    rows = defaultdict(list)
    for seed, rig in enumerate(rigs):
        for name, result, right, error in trials(rig, seed):
            rows[name].append((right, result.theory_verdict == "pass", abs(error)))
            if not right:
                print(f"hoist {seed}, {rig.test.direction}, {name}: {result.theory_verdict}")
                print(*result.theory.reasons, *result.causes, *result.warnings, sep="\n")
    for name, outcomes in rows.items():
        right, passed, errors = zip(*outcomes, strict=True)
        worst = f"; value within {max(errors):.1%}" if any(errors) else ""
        print(f"{name:34} right in {sum(right)} of {len(right)}; {sum(passed)} pass{worst}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

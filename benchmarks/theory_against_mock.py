"""The theory against the virtual hoist: each brake, at three depths, in both directions.

Each stop is recorded at 1 kHz with noise, hum and ripple, and analysed as any record is. A cell
gives the counted figure that is furthest from the theory.
"""

import sys
from pathlib import Path

from hoistlab.rigs import analyse

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from hoists import BRAKES, shaft
from support import simulate_stop

DEPTHS = (60, 500, 1500)


def cell(depth: int, brake: str, direction: str) -> str:
    rig = shaft(depth, brake, direction)
    result = analyse(simulate_stop(rig).recording(), rig)
    counted = [each for each in result.comparisons if each.counted]
    worst = max(counted, key=lambda each: abs(each.deviation or 0))
    text = f"{worst.figure.name} {(worst.deviation or 0) * 100:+.1f} %"
    if result.theory_verdict != "pass":
        text += f" ({result.theory_verdict}: {'; '.join(result.theory.reasons)})"
    return text


if __name__ == "__main__":
    print("| Brake | Direction |", " | ".join(f"{depth} m" for depth in DEPTHS), "|")
    for name in BRAKES:
        for way in ("lowering", "raising"):
            cells = " | ".join(cell(depth, name, way) for depth in DEPTHS)
            print(f"| {name} | {way} | {cells} |", flush=True)

"""How often the peak rope force's 95 % interval holds the true value, on the mock.

Each run puts new sensors, of random gain, sign, offset and drift, on a whole test of the virtual
hoist: both lines, the run, the stop and a closing zero. The lines are found unaided. Each record
is analysed twice, with its closing zero and cut off before it.

Usage: python benchmarks/tare_coverage.py [RUNS]
"""

import sys
from dataclasses import replace

import numpy as np

from hoistlab.daq import Channel, Recording
from hoistlab.mock_hw.machine import Machine
from hoistlab.mock_hw.sensors import Faults, virtual_sensor
from hoistlab.rigs import analyse
from hoistlab.rigs.kind import KINDS
from hoistlab.rigs.rig import Rig
from hoistlab.rigs.rigfile import parse_rig

UNITS = {"rope_force": "mV/V", "brake_force": "mV/V", "speed": "V", "trip": "V"}
RATE = 1000
HOISTS = (
    {},
    {'direction = "lowering"': 'direction = "raising"'},
    {'"3000 kg"': '"5000 kg"', 'decay_rate = "2 1/s"': 'decay_rate = "1 1/s"'},
    {'"35000 kgf/m"': '"60000 kgf/m"', 'law = "full"': 'law = "parabolic"'},
)


def hoist(changes: dict[str, str]) -> Rig:
    text = KINDS["hoist"].template.read_text("utf-8")
    for old, new in changes.items():
        text = text.replace(old, new)
    return parse_rig(text, "the template")


def whole_test(rig: Rig) -> tuple[np.ndarray, dict[str, np.ndarray], float, float]:
    """Return the times, the true traces, when the stop is over, and its true peak."""
    machine = Machine(rig)
    over = machine.schedule(["seat", "lift", "run", "trip", "seat"], start=0, pause=2)
    time = np.arange(round((over[-1] + 2) * RATE)) / RATE
    true = {role: machine.true_values(role, time) for role in UNITS}
    return time, true, over[3], true["rope_force"][(time > over[2] + 2) & (time < over[3])].max()


def record(rig: Rig, time: np.ndarray, true: dict[str, np.ndarray], seed: int) -> Recording:
    random, references = np.random.default_rng(seed), rig.references
    channels = []
    for role, unit in UNITS.items():
        sensor = virtual_sensor(role, rig.channels[role], references, Faults(), random)
        channels.append(
            Channel(name=role, unit=unit, values=sensor(time, true[role]), step=1 / RATE)
        )
    return Recording(channels=tuple(channels), simulated=True)


def main(runs: int) -> None:
    tests = [(rig, *whole_test(rig)) for rig in map(hoist, HOISTS)]
    outcomes: dict[str, list[tuple[float, float]]] = {"with": [], "without": []}
    for seed in range(runs):
        rig, time, true, over, peak = tests[seed % len(tests)]
        whole = record(rig, time, true, seed)
        cut = replace(whole, channels=tuple(each.between(0, over) for each in whole.channels))
        for case, recording in (("with", whole), ("without", cut)):
            result = analyse(recording, rig)
            error = result.measured["peak_rope_force"] / peak - 1
            outcomes[case].append((error, result.uncertainty["peak_rope_force"] / peak))
    for case, pairs in outcomes.items():
        errors, widths = 100 * np.array(pairs).T
        print(
            f"{case} a closing zero: held in {np.mean(np.abs(errors) <= widths):.1%} of {runs} "
            f"runs; mean interval ±{widths.mean():.3f} %; error: mean {errors.mean():+.3f} %, "
            f"sd {errors.std():.3f} %, worst {np.abs(errors).max():.3f} %"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)

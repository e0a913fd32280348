"""CPU time of one prediction, of a 1,000-point sweep, and of the whole design study.

The baseline, taken in the same run, is the template's stop integrated by scipy's solve_ivp.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

from hoistlab.rigs import design, predict
from hoistlab.rigs.hoist.design.trials import try_brake
from hoistlab.rigs.hoist.rig import HoistRig

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from hoists import shaft, template
from support import G, hoist


def seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def plain_integration() -> None:
    def motion(t: float, state: np.ndarray) -> tuple[float, float, float]:
        stretch, drum, cage = state
        pull = 35000 * G * stretch + 11155 * (drum - cage)
        force = 18000 * G * min(max((t - 0.845) / 0.48, 0), 1)
        return drum - cage, (force - pull) / 39600, pull / 3000 - G

    solve_ivp(motion, (0, 6.6), (3 / 35, -2.5, -2.5), t_eval=np.arange(0, 6.6, 5e-4), rtol=1e-8)


def one_prediction(rig: HoistRig) -> float:
    """Return the median over brakes that all differ, so that nothing is remembered of the brake."""
    brakes = [
        rig.brake.adjusted(pace, rig.brake.static_force) for pace in np.arange(0.4, 0.6, 0.01)
    ]
    rigs = [rig.replaced({"brake": brake}) for brake in brakes]
    return float(np.median([seconds(lambda each=each: predict(each)) for each in rigs]))


def sweep(rig: HoistRig) -> None:
    """Try 40 rise times by 25 forces, each both lowering and raising."""
    for pace in np.linspace(0.1, 1.5, 40):
        for share in np.linspace(0.6, 1.5, 25):
            try_brake(rig, rig.brake.adjusted(pace, share * rig.brake.static_force))


if __name__ == "__main__":
    baseline = min(seconds(plain_integration) for _ in range(5))
    print(
        f"baseline: {baseline * 1e3:.0f} ms; targets: 10 times that, and 500 times for the settings"
    )
    rigs = {"60 m, two masses": hoist(), "1500 m, rod": shaft(1500, "weight")}
    rigs["friction, slipping"] = template("friction").changed({"brake.calipers.pairs": 12})
    for name, rig in rigs.items():
        once = one_prediction(rig)
        print(
            f"{name}: prediction {once * 1e3:.0f} ms ({once / baseline:.2f} of the baseline), "
            f"1,000 settings {seconds(lambda rig=rig: sweep(rig)) / baseline:.0f} times, "
            f"design {seconds(lambda rig=rig: design(rig)):.1f} s"
        )

"""Time and memory of analysing one stop in a minute, and in an hour, of four channels at 2 kS/s.

The baseline, taken in the same run, is reading the same file with npTDMS alone.
"""

import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

RATE = 2000
MINUTES = (1, 60)


def make_recording(path: Path, minutes: int) -> None:
    """Record a raw test on the mock, and let the hoist then stand for the rest of the time."""
    import numpy as np

    from hoistlab.app.bench import recording, taring
    from hoistlab.daq import export, read
    from hoistlab.rigs.kind import KINDS
    from hoistlab.rigs.rigfile import parse_rig

    rig = parse_rig(KINDS["hoist"].template.read_text("utf-8"), "rig")
    rig, test = rig.changed({"device.rate": f"{RATE} Hz"}), path.with_name(f"test-{path.name}")
    recording.record_mock(rig, taring.tare_mock(rig, 0), test, 60, 0, real_time=False)
    first = read(test)
    channels = tuple(
        replace(
            each, values=np.append(each.values, [each.values[-10 * RATE :]] * 6 * (minutes - 1))
        )
        for each in first.channels
    )
    export(replace(first, channels=channels), path)


def measure(path: Path) -> None:
    from nptdms import TdmsFile

    import hoistlab.rigs.hoist
    from hoistlab.daq.units import convert

    convert(1, "kN", "N")  # pint reads its table of units on first use, which counts as import
    started = time.perf_counter()
    result = hoistlab.rigs.analyse(path)
    analysed = time.perf_counter()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    TdmsFile.read(path)
    seconds, baseline = analysed - started, time.perf_counter() - analysed
    print(
        f"{path.stem} min: {seconds:.2f} s, {seconds / baseline:.1f} times reading it; "
        f"peak {peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB; {result.theory_verdict}"
    )


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["make", name]:
            make_recording(Path(name), int(Path(name).stem))
        case ["measure", name]:
            measure(Path(name))
        case _:
            # A process for each, so that making the file adds nothing to the peak memory.
            with tempfile.TemporaryDirectory() as folder:
                for path in (f"{folder}/{minutes}.tdms" for minutes in MINUTES):
                    for stage in ("make", "measure"):
                        subprocess.run([sys.executable, __file__, stage, path], check=True)

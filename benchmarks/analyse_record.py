"""Time and memory of analysing a 60 s, four-channel, 2 kS/s recording.

The baseline, taken in the same run, is reading the same file with npTDMS alone.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def make_recording(path: Path) -> None:
    from hoistlab.app.bench import recording, taring
    from hoistlab.rigs.kind import KINDS
    from hoistlab.rigs.rigfile import parse_rig

    rig = parse_rig(KINDS["hoist"].template.read_text("utf-8").replace("1 kHz", "2 kHz"), "rig")
    recording.record_mock(rig, taring.tare_mock(rig, 0), path, 60, 0, real_time=False)


def measure(path: Path) -> None:
    from nptdms import TdmsFile

    import hoistlab.rigs.hoist
    from hoistlab.daq.units import convert

    convert(1, "kN", "N")  # pint reads its table of units on first use, which counts as import
    started = time.perf_counter()
    result = hoistlab.rigs.analyse(path)
    analysed = time.perf_counter()
    TdmsFile.read(path)
    seconds, baseline = analysed - started, time.perf_counter() - analysed
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    print(f"theory verdict: {result.theory_verdict}")
    print(
        f"analyse: {seconds:.2f} s (target: about 1 s), {seconds / baseline:.1f} times reading it"
    )
    print(f"peak memory: {peak:.0f} MB (target: under 300 MB)")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["make", name]:
            make_recording(Path(name))
        case ["measure", name]:
            measure(Path(name))
        case _:
            # A process for each, so that making the file adds nothing to the peak memory.
            with tempfile.TemporaryDirectory() as folder:
                for stage in ("make", "measure"):
                    subprocess.run(
                        [sys.executable, __file__, stage, f"{folder}/a.tdms"], check=True
                    )

"""`hoistlab analyse` on a folder of mock recordings: two cores against one, and peak memory.

Each time is that of the whole command, from start-up to the written table. The command is pinned
to its cores, so this needs Linux, and a machine with nothing else to do.

Usage: python benchmarks/analyse_many.py [RECORDS]
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

ANALYSE = (sys.executable, "-m", "hoistlab.app", "analyse")


@dataclass(frozen=True)
class Usage:
    seconds: float
    memory: float
    """The sum of each process's own peak, in MB."""


def make_records(folder: Path, count: int) -> None:
    """Record 20 s of the demo's hoist, raw and tared, and copy it. A tenth go in a subfolder."""
    from hoistlab.app.bench import recording, taring
    from hoistlab.rigs.kind import KINDS
    from hoistlab.rigs.rigfile import parse_rig

    rig = parse_rig(KINDS["hoist"].template.read_text("utf-8"), "rig")
    original = folder.with_suffix(".tdms")
    recording.record_mock(rig, taring.tare_mock(rig, 0), original, 20, 0, real_time=False)
    for i in range(count):
        place = folder / ("rest" if i % 10 else "tenth")
        place.mkdir(parents=True, exist_ok=True)
        shutil.copy(original, place / f"{i}.tdms")


def peaks(pid: int) -> dict[int, float]:
    """Return the peak memory so far, in MB, of a process and of each of its children."""
    found = {}
    with suppress(OSError, IndexError):  # it may end at any moment
        status = Path(f"/proc/{pid}/status").read_text()
        found[pid] = int(status.split("VmHWM:")[1].split()[0]) / 1e3
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in children.read_text().split():
                found |= peaks(int(child))
    return found


def measure(folder: Path, count: int, cores: list[int]) -> Usage:
    table = folder.with_name("table.csv")
    command = [*ANALYSE, folder, "--table", table]
    os.sched_setaffinity(0, cores)
    started, before, memory = time.perf_counter(), os.times(), {}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        # Waiting without reaping leaves the parent's own CPU time to be read.
        while not os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT):
            memory |= peaks(child.pid)
            time.sleep(0.05)
        seconds = time.perf_counter() - started
        ticks = Path(f"/proc/{child.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    if child.returncode or table.read_text("utf-8").count(",pass,") != count:
        sys.exit(f"not all of the {count} records were analysed")
    cpu = sum(os.times()[2:4]) - sum(before[2:4])
    parent_cpu = sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
    print(
        f"{count:7}  {len(cores):5}  {seconds:6.1f} s  {cpu:6.1f} s  {parent_cpu:11.1f} s  "
        f"{sum(memory.values()):8.0f} MB"
    )
    return Usage(seconds, sum(memory.values()))


def main(count: int) -> None:
    cores = sorted(os.sched_getaffinity(0))[:2]
    if len(cores) < 2:
        sys.exit("this needs two cores")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "records")
        make_records(folder, count)
        tenth = len(list((folder / "tenth").iterdir()))
        # An installed package has its bytecode, which a checkout may lack until it has run once.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = f"{scratch}/bytecode"
        subprocess.run([*ANALYSE, folder / "tenth"], capture_output=True, check=True)
        print("Records  Cores      Time       CPU  Parent's CPU  Peak memory")
        few = measure(folder / "tenth", tenth, cores)
        one, two = measure(folder, count, cores[:1]), measure(folder, count, cores)
    print(f"two cores against one: {one.seconds / two.seconds:.2f} times as fast (target: 1.7)")
    print(f"peak memory, {count} records against {tenth}: {two.memory / few.memory:.2f} times")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)

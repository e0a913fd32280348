"""Time whole commands against importing pandas and scipy.signal, each in a new process."""

import compileall
import statistics
import subprocess
import sys
import tempfile
import time
from importlib.resources import files
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from support import TEMPLATE, hoist, simulate_stop, write_csv

ROUNDS = 11
PACKAGES = ("daq", "calibration", "analysis", "rigs", "app")
BASELINE = ("-c", "import pandas, scipy.signal")
COMMANDS = ("--help", "analyse --help", "predict hoist.toml", "analyse stop.csv --rig hoist.toml")


def seconds(arguments: tuple[str, ...], folder: str) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True, cwd=folder)
    return time.perf_counter() - started


def main() -> None:
    for package in PACKAGES:  # as pip does, when it installs them
        compileall.compile_dir(str(files(f"hoistlab.{package}")), quiet=1)
    commands = [BASELINE, *(("-m", "hoistlab.app", *each.split()) for each in COMMANDS)]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "hoist.toml").write_text(TEMPLATE, "utf-8")
        write_csv(Path(folder, "stop.csv"), simulate_stop(hoist()).recording())
        rounds = [[seconds(command, folder) for command in commands] for _ in range(ROUNDS)]
    baseline, *others = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"import pandas, scipy.signal: {baseline:.2f} s")
    for command, taken in zip(COMMANDS, others, strict=True):
        print(f"hoistlab {command}: {taken:.2f} s, {taken / baseline:.2f} of that")


if __name__ == "__main__":
    main()

"""Time `hoistlab --help` against importing pandas and scipy.signal, each in a new process."""

import statistics
import subprocess
import sys
import time

ROUNDS = 15
BASELINE = ("-c", "import pandas, scipy.signal")
HELPS = (("--help",), ("analyse", "--help"), ("--version",))


def seconds(*arguments: str) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    commands = [BASELINE, *(("-m", "hoistlab.app", *each) for each in HELPS)]
    rounds = [[seconds(*command) for command in commands] for _ in range(ROUNDS)]
    baseline, *helps = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"import pandas, scipy.signal: {baseline:.2f} s")
    for arguments, taken in zip(HELPS, helps, strict=True):
        print(f"hoistlab {' '.join(arguments)}: {taken:.2f} s, {taken / baseline:.2f} of that")


if __name__ == "__main__":
    main()

"""Time and memory of reading a large CSV, against pandas when it is told the dialect.

Usage: python benchmarks/read_csv.py [MEGABYTES...]

Each reading is made in a new process, after its imports. Memory is the peak of that process, and
is shown only where Python has the `resource` module.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

DIALECTS = {"comma, point": (",", ".", "utf-8"), "semicolon, comma, cp1250": (";", ",", "cp1250")}
ROWS_AT_ONCE = 20_000


def write(path: Path, megabytes: float, separator: str, decimal: str, encoding: str) -> None:
    marks = str.maketrans(",.", separator + decimal)
    values = np.random.default_rng(1).normal(50, 20, (ROWS_AT_ONCE, 4))
    # Whole seconds are put in front of each row of one second's text.
    second = "".join(
        f"@.{5 * i:05d},{a:.5f},{b:.5f},{c:.5f},{d:.5f}\n" for i, (a, b, c, d) in enumerate(values)
    ).translate(marks)
    with path.open("w", encoding=encoding, newline="\n" if separator == "," else "\r\n") as file:
        file.write("czas [s],siła [kN],hamulec [kN],prędkość [m/s],trip\n".translate(marks))
        seconds = 0
        while file.tell() < megabytes * 1e6:
            file.write(second.replace("@", str(seconds)))
            seconds += 1


def measure(reader: str, path: str, separator: str, decimal: str, encoding: str) -> None:
    import pandas as pd

    from hoistlab.daq import read

    def first_channel(file: Path) -> np.ndarray:
        if reader == "hoistlab":
            return read(file).channels[0].values
        table = pd.read_csv(file, sep=separator, decimal=decimal, encoding=encoding)
        return table.iloc[:, 1].to_numpy()

    small = Path(path).with_name("small.csv")
    small.write_text(f"t{separator}a\n0{separator}1\n1{separator}2\n")
    first_channel(small)  # both import some modules only when they first read
    start = time.process_time()
    values = first_channel(Path(path))
    seconds, peak = time.process_time() - start, float("nan")
    if sys.platform != "win32":
        import resource

        unit = 1 if sys.platform == "darwin" else 1024
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
    print(json.dumps([seconds, peak, float(values.sum())]))


def best_of(repeats: int, path: Path, dialect: tuple[str, str, str]) -> list[list[float]]:
    """Return the best run of pandas and of hoistlab. They take turns, to meet the same load."""

    def run(reader: str) -> list[float]:
        command = [sys.executable, __file__, "measure", reader, str(path), *dialect]
        return json.loads(subprocess.check_output(command))

    turns = [(run("pandas"), run("hoistlab")) for _ in range(repeats)]
    return [min(runs) for runs in zip(*turns, strict=True)]


def main(sizes: list[float]) -> None:
    print("| Dialect | MB | pandas, CPU s | hoistlab, CPU s | Ratio | pandas, MB | hoistlab, MB |")
    for megabytes in sizes:
        for name, dialect in DIALECTS.items():
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / "large.csv"
                write(path, megabytes, *dialect)
                told, ours = best_of(5 if megabytes <= 200 else 1, path, dialect)
            if not np.isclose(told[2], ours[2], rtol=1e-12):
                sys.exit("The two read different values.")
            times = f"{told[0]:.2f} | {ours[0]:.2f} | {ours[0] / told[0]:.2f}"
            print(
                f"| {name} | {megabytes:g} | {times} | {told[1]:.0f} | {ours[1]:.0f} |", flush=True
            )


if __name__ == "__main__":
    if sys.argv[1:2] == ["measure"]:
        measure(*sys.argv[2:])
    else:
        main([float(size) for size in sys.argv[1:]] or [100, 1000])

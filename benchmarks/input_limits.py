"""Time the refusal of each input that is past a limit, against the command's start-up.

Start-up is the same command when its file is missing. Times are CPU seconds of a new process and
its children, the best of three. It needs Python's `resource` module, which Windows lacks.
"""

import resource
import struct
import subprocess
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np
from nptdms import ChannelObject, TdmsWriter

ROUNDS = 3
Write = Callable[[Path], object]


def table(columns: int, rows: int) -> Write:
    def write(path: Path) -> None:
        values = np.random.default_rng(1).normal(size=(rows, columns))
        values[:, 0] = np.arange(rows) / 100
        names = ",".join(["time [s]", *(f"ch{n} [kN]" for n in range(1, columns))])
        np.savetxt(path, values, "%.4f", ",", header=names, comments="")

    return write


def text(make: Callable[[], str]) -> Write:
    return lambda path: path.write_text(make())


def sparse(size: int) -> Write:
    def write(path: Path) -> None:
        with path.open("wb") as file:
            file.write(b"t,F\n0,1\n" * 1000)
            file.truncate(size)

    return write


def zip_bomb(member: str) -> Write:
    def write(path: Path) -> None:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(member, b"0,0\n" * 50_000_000)

    return write


def mat_bomb(path: Path) -> None:
    packed = zlib.compress(struct.pack("<II", 14, 3 << 30))
    path.write_bytes(
        b"MATLAB 5".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed
    )


def hdf5_bomb(path: Path) -> None:
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_dataset("x", (1, 1 << 29), "f8", compression="gzip")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3")


def wide_tdms(path: Path) -> None:
    with TdmsWriter(path) as writer:
        writer.write_segment([ChannelObject("g", str(n), np.zeros(50)) for n in range(5000)])


CASES: list[tuple[str, str, Write, str]] = [
    ("a key of 20,000 parts", "predict", text(lambda: "a." * 20_000 + "a = 1"), "32 parts"),
    ("a rig file of 100 MB", "predict", sparse(100 << 20), "over 64 MB"),
    ("a line of 200 MB", "info", text(lambda: "t,F\n0,1\n" + "1" * (200 << 20)), "line of over"),
    ("5,000 columns", "info", table(5000, 50), "limit is 4096"),
    ("5,000 TDMS channels", "info", wide_tdms, "limit is 4096"),
    ("a header of 5,000 rows", "info", text(lambda: "a,b\n" * 5000 + "0,1\n"), "no rows of"),
    ("a file of 33 GB", "info", sparse(33 << 30), "limit of 32 GB"),
    ("a workbook packed 1,000 times", "info", zip_bomb("xl/workbook.xml"), "unpacks"),
    ("a zip packed 1,000 times", "info", zip_bomb("a.csv"), "unpacks"),
    ("a MAT file of 3 GB unpacked", "info", mat_bomb, "unpacks"),
    ("a MAT 7.3 file of 4 GB unpacked", "info", hdf5_bomb, "unpacks"),
    ("200,000 calibration points", "calibrate", table(2, 200_000), "over 100000 rows"),
]


def seconds(command: str, path: Path, says: str) -> float:
    def spent() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = spent()
    arguments = [sys.executable, "-m", "hoistlab.app", command, str(path)]
    done = subprocess.run(arguments, capture_output=True, text=True)
    if says not in done.stdout + done.stderr:
        sys.exit(f"{command} did not say {says!r}, but: {done.stderr}")
    return spent() - before


def compare(name: str, ours: tuple[str, Path, str], baseline: tuple[str, Path, str]) -> None:
    rounds = [(seconds(*ours), seconds(*baseline)) for _ in range(ROUNDS)]
    taken, base = map(min, zip(*rounds, strict=True))
    print(f"| {name} | {taken:.2f} | {base:.2f} | {taken / base:.2f} |", flush=True)


def main() -> None:
    print("| Input | CPU s | Start-up, CPU s | Ratio |")
    with tempfile.TemporaryDirectory() as folder:
        path, other = Path(folder, "input"), Path(folder, "other")
        for name, command, write, says in CASES:
            write(path)
            compare(name, (command, path, says), (command, other, "no such file"))
        table(4096, 50)(path)
        table(2, 50)(other)
        compare(
            "4,096 columns, read, against two", ("info", path, "ch4095"), ("info", other, "ch1")
        )


if __name__ == "__main__":
    main()

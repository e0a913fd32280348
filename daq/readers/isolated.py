"""Running another project's reader in a process of its own.

Compiled readers can crash or hang on a damaged file, and one changes the process's locale.
"""

import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError
from ..recording import Channel
from .base import Reading, as_samples, seconds_in

T = TypeVar("T")
_PATIENCE = 60.0  # s, and a second more for each megabyte


def isolated(
    read: Callable[[Reading], T], what: str, *, module: str, package: str
) -> Callable[[Reading], T]:
    """Return a reader that runs `read`, which imports `module` of `package`, in a child process."""

    def read_apart(reading: Reading) -> T:
        if find_spec(module) is None:
            raise reading.refusal(
                f"{what} files need a library that is not installed. "
                f"Run: python -m pip install {package}"
            )
        outcome = _run(read, reading)
        if isinstance(outcome, InputError):
            raise outcome
        if not isinstance(outcome, str):
            return outcome
        raise reading.refusal(
            f"it cannot be read as {what}, and may be cut or damaged ({outcome}). "
            "Copy it again, or export it as CSV."
        )

    return read_apart


def _run(read: Callable[[Reading], T], reading: Reading) -> T | InputError | str:
    seconds = _PATIENCE + reading.path.stat().st_size / 1e6
    # The answer goes through a file, because libraries print on standard output.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        answer = Path(folder) / "answer"
        try:
            child = subprocess.run(
                [sys.executable, "-P", "-c", f"import {__name__} as m; m.serve()"],
                input=pickle.dumps((read, reading, answer)),
                capture_output=True,
                timeout=seconds,
            )
        except subprocess.TimeoutExpired:
            return f"its library had not finished after {seconds:.0f} s"
        if child.returncode:
            return "its library crashed"
        with answer.open("rb") as file:
            return pickle.load(file)


def serve() -> None:
    """Do the child's part."""
    read, reading, answer = pickle.load(sys.stdin.buffer)
    try:
        outcome = read(reading)
    except InputError as error:
        outcome = error
    except Exception as error:  # each library raises its own
        outcome = " ".join(str(error).split())[:200] or type(error).__name__
    with answer.open("wb") as file:
        pickle.dump(outcome, file, protocol=5)


def timed_channel(
    name: str, unit: str, values: Any, times: Any, time_unit: str, reading: Reading
) -> list[Channel]:
    """Return a library's signal as a channel, or nothing if it is not one number at each time."""
    seconds = seconds_in(reading.options.time_unit or time_unit) or 1.0
    values, times = np.asarray(values), seconds * np.asarray(times, dtype=np.float64)
    if values.dtype.kind not in "biuf" or values.shape != times.shape or not values.size:
        reading.tell("not_a_signal", name=name)
        return []
    about: dict[str, Any] = {"name": name, "unit": unit.strip(), "values": as_samples(values)}
    if reading.options.rate:
        return [Channel(**about, step=1 / reading.options.rate)]
    stamped = Channel(**about, stamps=times)
    if stamped.rate and stamped.rate < 1e-3:
        reading.tell("hours_apart")
    step = stamped.even_step
    return [Channel(**about, start=float(times[0]), step=step) if step else stamped]

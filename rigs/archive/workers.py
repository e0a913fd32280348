"""Worker processes, each of which may die or hang without taking the others' work with it.

One death breaks a whole `ProcessPoolExecutor`, and does not say which task caused it. That pool
also runs the user's script again in each worker, unless the script guards against it.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, Any, cast

from ...daq.errors import HoistlabError

# The workers fill the cores between them, so more threads would only get in each other's way.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Ctrl-C reaches every process of a terminal, and is for the parent to act on.
_PROGRAM = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    f"import {__name__} as workers; workers.serve()"
)
# Twice what a reader in a process of its own is given, so that it can tell its own trouble first.
_PATIENCE, _PATIENCE_PER_BYTE = 120.0, 2e-6  # s


def cores() -> int:
    """Return how many cores this process may use."""
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


class Workers(ThreadPoolExecutor):
    """Each thread hands its tasks to a process of its own, and replaces that if it dies.

    A task must catch its own exceptions. It is stopped after a time that grows with the size of
    the files among its arguments. Shutting down drops any work that is unfinished.
    """

    def __init__(self, count: int | None = None) -> None:
        super().__init__(count or cores())
        self._children: dict[int, subprocess.Popen[bytes]] = {}
        self._starting = threading.Lock()
        self._closed = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        super().shutdown(wait=False, cancel_futures=True)
        with self._starting:
            self._closed, children = True, list(self._children.values())
        _end(children)
        super().shutdown()
        for child in children:
            _close(child)

    def _call(self, task: "partial[Any]") -> Any:
        request, child = pickle.dumps(task), self._child()
        tasks, answers = cast(tuple[IO[bytes], IO[bytes]], (child.stdin, child.stdout))
        seconds = _PATIENCE + _PATIENCE_PER_BYTE * sum(map(_file_size, task.args))
        overdue = threading.Event()
        watchdog = threading.Timer(seconds, lambda: (overdue.set(), _end([child])))
        watchdog.start()
        try:
            tasks.write(request)
            tasks.flush()
            return pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            _close(child)
            if overdue.is_set():
                raise HoistlabError(
                    f"it had not been analysed after {seconds:.0f} s, and was given up. The file "
                    "may be damaged: try it by itself, where there is no limit."
                ) from None
            raise HoistlabError(
                f"the process that worked on it died (status {child.returncode}). The file may be "
                "damaged, or too large for the memory that is free: try it by itself."
            ) from None
        finally:
            watchdog.cancel()
            watchdog.join()  # so that it cannot end the process during the next task

    def _child(self) -> "subprocess.Popen[bytes]":
        with self._starting:
            child = self._children.get(threading.get_ident())
            if self._closed:
                raise HoistlabError("the work was stopped.")
            if child is None or child.poll() is not None:
                child = self._children[threading.get_ident()] = subprocess.Popen(
                    [sys.executable, "-P", "-c", _PROGRAM],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(_import_path())},
                )
            return child


def _import_path() -> list[str]:
    """Let a worker import what its parent can, even if that was put on the path by hand."""
    return [place for place in map(str, sys.path) if place]


def _file_size(argument: object) -> int:
    with suppress(OSError):
        return argument.stat().st_size if isinstance(argument, Path) else 0
    return 0


def _end(children: "list[subprocess.Popen[bytes]]") -> None:
    for child in children:
        child.terminate()
    for child in children:
        with suppress(subprocess.TimeoutExpired):
            child.wait(2)
        child.kill()


def _close(child: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError), child:  # leaving the block closes its pipes, and waits for it
        pass
    child.wait()


def serve() -> None:
    """Do a worker's part, until the parent ends it or is gone."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # what a library prints is no answer
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # so that no draft is left behind
    with suppress(EOFError, BrokenPipeError, SystemExit):
        while True:
            answers.write(pickle.dumps(pickle.load(sys.stdin.buffer)()))
            answers.flush()
    os._exit(0)  # unloading the libraries would only keep the parent waiting

"""Long work, off the window's thread, with its progress and a button that cancels it."""

import ctypes
import sys
import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic, sleep
from typing import Any, TypeVar

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from .dialogs import show_error
from .widgets import button, label, row

T = TypeVar("T")


class Cancelled(BaseException):
    """Unwinds work that the user has cancelled. No `except Exception` on the way stops it."""


class Progress:
    """Work calls this with the share that it has done. Once it is cancelled, the call raises."""

    def __init__(self) -> None:
        self.share: float | None = None
        self.cancelled = False

    def __call__(self, share: float | None = None) -> None:
        if self.cancelled:
            raise Cancelled
        self.share = share


@dataclass(eq=False)
class _Job:
    title: str
    work: Callable[[Progress], Any]
    done: Callable[[Any], object]
    failed: Callable[[Exception], object]
    progress: Progress
    began: float
    writes: bool
    outcome: Any = None
    error: Exception | None = None
    over: bool = False
    thread: int = 0

    def run(self) -> None:
        self.thread = threading.get_ident()
        try:
            self.outcome = self.work(self.progress)
        except Cancelled:
            pass
        except Exception as error:
            self.error = error
        finally:
            self.over = True

    def interrupt(self) -> bool:
        """Raise Cancelled in the job as Ctrl+C would, if it is in our own code and in no import."""
        frame = sys._current_frames().get(self.thread)
        if self.over or frame is None:
            return self.over
        modules = [each.f_globals.get("__name__", "") for each, _ in traceback.walk_stack(frame)]
        ours = modules[0].startswith("hoistlab.") and not modules[0].startswith(__package__ or "")
        if not ours or any(name.startswith("importlib") for name in modules):
            return False
        ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(self.thread), ctypes.py_object(Cancelled)
        )
        return True


class WorkBar(QWidget):
    """Runs jobs, and shows the latest. It belongs in a status bar, and hides while idle.

    Cancelling frees the window at once and drops the job's outcome. The job itself ends at its
    next call of `progress`. With `interrupts`, one that never calls it is stopped too, which suits
    calculations and whole-or-nothing writes, and does not suit work with a device.
    """

    cancelled = Signal()

    def __init__(self, *, interrupts: bool = False) -> None:
        super().__init__()
        self._interrupts = interrupts
        self._dropped: list[_Job] = []
        self._jobs: dict[str, _Job] = {}
        self._title, self._bar = label(wrap=False), QProgressBar()
        self._bar.setFixedSize(180, 14)
        self._bar.setTextVisible(False)
        self.cancel_button = button("Cancel", self.cancel)
        self.cancel_button.setStyleSheet("padding: 1px 12px")
        self.setLayout(row(self._title, self._bar, self.cancel_button))
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        self._timer = QTimer(self, interval=20)
        self._timer.timeout.connect(self._poll)
        self.hide()

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    @property
    def writing(self) -> bool:
        return any(job.writes for job in self._jobs.values())

    def running(self, key: str) -> bool:
        return key in self._jobs

    def start(
        self,
        title: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        failed: Callable[[Exception], object] | None = None,
        *,
        key: str | None = None,
        writes: bool = False,
    ) -> None:
        """Run `work`, which must touch no widget, then `done` or `failed` on the window's thread.

        Without `failed`, an error is shown in a dialog. A job supersedes one of the same `key`,
        which is its title unless given. The program does not end in the midst of one that `writes`.
        """
        self.drop(key or title)
        failed = failed or (lambda error: show_error(self, error))
        job = _Job(title, work, done, failed, Progress(), monotonic(), writes)
        self._jobs[key or title] = job
        threading.Thread(target=job.run, name=title, daemon=not writes).start()
        self._timer.start()
        self._show()

    def drop(self, key: str) -> None:
        """Cancel one job, if it is running."""
        if job := self._jobs.pop(key, None):
            job.progress.cancelled = True
            self._dropped += [job] if self._interrupts else []
        self._show()

    def cancel(self) -> None:
        """Cancel every job."""
        if self._jobs:
            for key in list(self._jobs):
                self.drop(key)
            self.cancelled.emit()

    def shut_down(self) -> None:
        """Cancel every job, and see that those which write are stopped before the program ends."""
        self.cancel()
        while any(job.writes for job in self._dropped):
            sleep(0.005)
            self._poll()

    def _poll(self) -> None:
        self._dropped = [job for job in self._dropped if not job.interrupt()]
        for key, job in list(self._jobs.items()):
            if job.over and self._jobs.get(key) is job:
                del self._jobs[key]
                if job.error:
                    job.failed(job.error)
                else:
                    job.done(job.outcome)
        self._show()

    def _show(self) -> None:
        self.setVisible(self.busy)
        if not self._jobs:
            if not self._dropped:
                self._timer.stop()
            return
        job = next(reversed(self._jobs.values()))
        share, seconds = job.progress.share, monotonic() - job.began
        self._title.setText(f"{job.title}…" + (f" {seconds:.0f} s" if seconds >= 2 else ""))
        self._bar.setRange(0, 0 if share is None else 100)
        self._bar.setValue(round(100 * (share or 0)))

"""The window: it opens the device, and sees that closing it never spoils a file."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from ....daq.errors import HoistlabError
from ... import console
from ...bench.procedure import Procedure, Rehearsal, Setup
from ..dialogs import confirm, show_error
from ..widgets import label
from ..work import Cancelled, Progress, WorkBar
from .page import RunPage
from .start import StartPage, describe_device

_TITLE = "hoistlab live"


class LiveWindow(QMainWindow):
    def __init__(
        self,
        rig: Path | None = None,
        *,
        mock: bool = False,
        rehearsal: Rehearsal | None = None,
        folder: Path | None = None,
        changes: Mapping[str, Any] | None = None,
        interrupted: Callable[[], bool] = lambda: False,
    ) -> None:
        """With a `rig` it connects at once. It closes as soon as it is `interrupted`."""
        super().__init__()
        self.setWindowTitle(_TITLE)
        self.work, self._about = WorkBar(), label(look="muted", wrap=False)
        self.statusBar().addPermanentWidget(self.work)
        self.statusBar().addPermanentWidget(self._about)
        self.page: RunPage | None = None
        self.start = StartPage(
            self.work, rehearsal or Rehearsal(), folder, changes or {}, mock=mock
        )
        self.start.chosen.connect(self._connect)
        self.start.said.connect(self.statusBar().showMessage)
        self.work.cancelled.connect(lambda: self.start.setEnabled(True))
        self.statusBar().setContentsMargins(4, 0, 8, 0)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start)
        self.setCentralWidget(self._pages)
        watch = QTimer(self, interval=200)
        watch.timeout.connect(lambda: interrupted() and self.close())
        watch.start()
        if rig:
            self.start.choose_rig(rig)
            self.start.connect_device()

    def _connect(self, setup: Setup) -> None:
        def open_device(progress: Progress) -> Procedure:
            procedure = Procedure(setup)
            try:
                progress()
            except Cancelled:
                procedure.close()
                raise
            return procedure

        self.start.setEnabled(False)
        self.work.start("Connecting", open_device, self._connected, self._refused)

    def _refused(self, error: Exception) -> None:
        self.start.setEnabled(True)
        show_error(self, error)

    def _connected(self, procedure: Procedure) -> None:
        self.start.setEnabled(True)
        self.page = page = RunPage(procedure, self.work)
        page.said.connect(self.statusBar().showMessage)
        page.change_wanted.connect(self.disconnect_device)
        self._pages.addWidget(page)
        self._pages.setCurrentWidget(page)
        page.note.setFocus()
        info, device = procedure.stream.info, describe_device(procedure.setup.device)
        device += " (SIMULATED)" if info.simulated and not procedure.machine else ""
        self._about.setText(f"{procedure.rig.name} · {device} · {info.rate:.6g} Hz")
        self.setWindowTitle(f"{procedure.setup.rig_path.name} - {_TITLE}")
        self.statusBar().clearMessage()

    def disconnect_device(self) -> None:
        """Save whatever is being recorded, release the device, and go back to the start."""
        page, self.page = self.page, None
        if page:
            try:
                page.finish()
            finally:
                self._pages.removeWidget(page)
                page.deleteLater()
                self._about.clear()
                self.setWindowTitle(_TITLE)

    def closeEvent(self, event: QCloseEvent) -> None:
        """Only a person is asked, since a signal has nobody to answer."""
        if self.page and self.page.procedure.task == "record" and event.spontaneous():
            event.ignore()
            QTimer.singleShot(0, self._ask_to_close)  # asked here, it would block a signal's close
            return
        self.work.cancel()
        try:
            self.disconnect_device()
        except HoistlabError as error:  # as when the disk is full, or the device is still lost
            console.warn([str(error)])

    def _ask_to_close(self) -> None:
        if confirm(self, "A test is being recorded. Save it as it stands, and close?"):
            try:
                self.disconnect_device()
            except HoistlabError as error:
                show_error(self, error)
            else:
                self.close()

"""The page on which a rig file, a device and a folder are chosen."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFileDialog, QGridLayout, QLineEdit, QWidget

from ....daq.drivers import DRIVERS
from ....daq.drivers.base import DeviceSettings, Found
from ....daq.errors import HoistlabError
from ....rigs.rigfile import load_rig
from ...bench.procedure import Rehearsal, Setup
from ..dialogs import ask_to_open, show_error
from ..theme import restyle
from ..widgets import button, column, holding, label, row
from ..work import WorkBar

_PLACE = "port"
"""The key of [device] that says where it is plugged in, for those that have one."""


class StartPage(QWidget):
    chosen = Signal(Setup)
    said = Signal(str)
    """News for the status bar."""

    def __init__(
        self,
        work: WorkBar,
        rehearsal: Rehearsal,
        folder: Path | None,
        changes: Mapping[str, Any],
        *,
        mock: bool,
    ) -> None:
        super().__init__()
        self._mock = mock
        self._work, self._rehearsal, self._folder = work, rehearsal, folder
        self._changes = changes
        self._rig_path: Path | None = None
        self._places: list[str] = []
        self.rig_file = QLineEdit(readOnly=True, placeholderText="None chosen")
        self.folder = QLineEdit(readOnly=True, placeholderText="Beside the rig file")
        self.folder.setText(str(folder or ""))
        self.about, self.device = label(look="muted"), QComboBox()
        self.choose_button = button("Choose…", self._ask_for_rig, look="primary")
        self.search_button = button("Search", self._search)
        self.connect_button = button("Connect", self.connect_device, look="primary")
        self.choose_button.setShortcut("Ctrl+O")
        self.connect_button.setShortcut("Return")
        rows = [
            (label("Rig file", wrap=False), self.rig_file, self.choose_button),
            (label(), self.about, label()),
            (label("Device", wrap=False), self.device, self.search_button),
            (label("Save in", wrap=False), self.folder, button("Change…", self._ask_for_folder)),
        ]
        grid = QGridLayout()
        grid.setSpacing(10)
        grid.setColumnStretch(1, 1)
        for i, widgets in enumerate(rows):
            for j, widget in enumerate(widgets):
                grid.addWidget(widget, i, j)
        title = label("Run a test", look="title")
        hint = label("The rig file describes the machine, and what is wired where.", look="muted")
        form = column(title, hint, grid, row(None, self.connect_button))
        form.setSpacing(14)
        (card := holding(form)).setFixedWidth(720)
        self.setLayout(column(None, row(None, card, None), None, None))
        for each in (self.device, self.search_button, self.connect_button):
            each.setEnabled(False)

    def choose_rig(self, path: Path) -> None:
        rig = load_rig(path).changed(self._changes)
        settings, inputs = rig.wiring()
        self._rig_path, self._settings = path, settings
        self.rig_file.setText(str(path))
        self.about.setText(f"{rig.name} · {len(inputs)} channels at {settings.rate:g} Hz")
        self._list_devices([])
        restyle(self.choose_button, look="")
        for each in (self.device, self.search_button, self.connect_button):
            each.setEnabled(True)

    def _ask_for_rig(self) -> None:
        if path := ask_to_open(self, "Choose a rig file", self._rig_path, "Rig files (*.toml)"):
            try:
                self.choose_rig(path)
            except HoistlabError as error:
                show_error(self, error)

    def _ask_for_folder(self) -> None:
        near = self._folder or (self._rig_path or Path()).parent
        if name := QFileDialog.getExistingDirectory(self, "Save recordings in", str(near)):
            self._folder = Path(name)
            self.folder.setText(name)

    def _search(self) -> None:
        driver = DRIVERS.find(self._settings.type)
        self._work.start("Looking for devices", lambda _: driver.discover(), self._show_found)

    def _show_found(self, found: list[Found]) -> None:
        self._list_devices(found if hasattr(self._settings, _PLACE) else [])
        names = ", ".join(f"{each.address} ({each.description})" for each in found)
        self.said.emit(f"Found {names}." if found else "No device was found. Check the cable.")

    def _list_devices(self, found: list[Found]) -> None:
        chosen, self._places = self.device.currentText(), [each.address for each in found]
        self.device.clear()
        self.device.addItem(f"As in the rig file: {describe_device(self._settings)}")
        self.device.addItem("The virtual machine, for a rehearsal")
        self.device.addItems([f"{each.address}: {each.description}" for each in found])
        self.device.setCurrentIndex(max(self.device.findText(chosen), 0) if chosen else self._mock)

    def connect_device(self) -> None:
        """Read the rig file anew, since it may have been mended meanwhile, and use the choices."""
        if (path := self._rig_path) is None:
            return
        try:
            rig = load_rig(path).changed(self._changes)
            settings = rig.wiring()[0]
        except HoistlabError as error:
            show_error(self, error)
            return
        elsewhere = (settings.model_copy(update={_PLACE: each}) for each in self._places)
        device = [settings, self._rehearsal, *elsewhere][self.device.currentIndex()]
        self.chosen.emit(Setup(rig, path, device, self._folder or path.parent))


def describe_device(device: DeviceSettings | Rehearsal) -> str:
    if isinstance(device, Rehearsal):
        return "SIMULATED machine"
    place = getattr(device, _PLACE, None)
    return f"{device.type} on {place}" if place else device.type

"""Plain dialogs for errors, and for choosing files."""

import traceback
from collections.abc import Mapping
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QWidget

from ...daq.errors import HoistlabError
from .ways_out import with_controls


def describe(error: BaseException) -> str:
    """Return what to tell the user of an exception."""
    if isinstance(error, HoistlabError):
        return with_controls(error.notice)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Close other programs, or take a shorter part."
    return (
        "hoistlab met a fault of its own, and could not finish that step. "
        f"Please report it with the details.\n\n{type(error).__name__}: {error}"
    )


def show_error(parent: QWidget | None, error: BaseException) -> None:
    """Show an error and return at once, so that a recording goes on behind the dialog."""
    parent = parent.window() if parent else _front_window()
    text = describe(error)
    shown = (box for box in QApplication.topLevelWidgets() if isinstance(box, QMessageBox))
    if any(box.isVisible() and box.text() == text for box in shown):
        return  # a fault in a timer or in painting comes again many times a second
    box = QMessageBox(QMessageBox.Icon.Warning, "hoistlab", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.setStandardButtons(QMessageBox.StandardButton.Ok)
    if not isinstance(error, HoistlabError):
        box.setDetailedText("".join(traceback.format_exception(error)))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if parent:
        box.open()
    else:
        box.exec()


def show_uncaught(_kind: type, error: BaseException, _trace: TracebackType | None) -> None:
    """The `sys.excepthook` of a window: a slot may simply raise InputError."""
    show_error(None, error)


def _front_window() -> QWidget | None:
    windows = [QApplication.activeWindow(), *QApplication.topLevelWidgets()]
    return next((w for w in windows if w and w.isVisible() and not w.parent()), None)


def ask_to_open(parent: QWidget, title: str, near: Path | None, filters: str = "") -> Path | None:
    """Ask for a file that exists. `filters` is as Qt takes it: "Rig files (*.toml)"."""
    filters = ";;".join(filter(None, [filters, "All files (*)"]))
    name, _ = QFileDialog.getOpenFileName(parent, title, str(near.parent) if near else "", filters)
    return Path(name) if name else None


def ask_to_save(
    parent: QWidget, title: str, proposed: Path, formats: Mapping[str, str]
) -> Path | None:
    """Ask where to write. `formats` maps each suffix, such as ".png", to its name.

    Nobody is asked about a name that is taken, since no output overwrites a file.
    """
    filters = {f"{name} (*{suffix})": suffix for suffix, name in formats.items()}
    options = QFileDialog.Option.DontConfirmOverwrite
    name, chosen = QFileDialog.getSaveFileName(
        parent, title, str(proposed), ";;".join(filters), options=options
    )
    if not name:
        return None
    path = Path(name)
    if path.suffix[1:].isalpha():  # "stop at 2.5 m" has no suffix
        return path
    return path.with_name(path.name + filters.get(chosen, proposed.suffix))


def confirm(parent: QWidget, question: str) -> bool:
    """Ask a question whose safe answer is no."""
    answers = QMessageBox.StandardButton
    box = QMessageBox(QMessageBox.Icon.Question, "hoistlab", "", answers.Yes | answers.No, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    box.setDefaultButton(answers.No)
    return box.exec() == answers.Yes

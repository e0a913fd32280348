"""The readers' options in the window: a form for them."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from ....daq.errors import InputError
from ...commands.options import parse_pairs
from ...commands.reading import OPTIONS
from ..dialogs import describe
from ..ways_out import reading_label
from ..widgets import column, label


def as_flags(options: Mapping[str, Any]) -> list[str]:
    """Return the options as they would be typed."""
    return [
        f"{OPTIONS[name][1]}={text}"
        for name, value in options.items()
        if name in OPTIONS
        for text in _texts(value)
    ]


def _texts(value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{key}={each}" for key, each in value.items()]
    return [] if value is None else [str(value)]


class ReadingDialog(QDialog):
    chosen = Signal(object)

    def __init__(self, parent: QWidget, name: str, options: Mapping[str, Any], why: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"How to read {name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(640)
        self.message = label(why, tone="warning")
        self.message.setVisible(bool(why))
        self.fields, form = {}, QFormLayout()
        for key, (*_, text) in OPTIONS.items():
            hint = text.replace("May be repeated.", "As in CH1=kN; CH2=m/s")
            self.fields[key] = QLineEdit("; ".join(_texts(options.get(key))), placeholderText=hint)
            form.addRow(reading_label(key), self.fields[key])
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Open | kinds.Cancel)
        buttons.accepted.connect(self._accept)
        buttons.rejected.connect(self.reject)
        note = label("What is left empty is worked out from the file.", look="muted")
        self.setLayout(column(self.message, form, note, buttons, margin=12))

    def _accept(self) -> None:
        try:
            texts = {key: field.text().strip() for key, field in self.fields.items()}
            options = {key: _parsed(key, text) for key, text in texts.items() if text}
        except InputError as error:
            self.message.setText(describe(error))
            self.message.show()
        else:
            self.accept()
            self.chosen.emit(options)


def _parsed(key: str, text: str) -> Any:
    kind, name = OPTIONS[key][0], f"“{reading_label(key)}”"
    if kind is str:
        return text
    if kind not in (int, float):
        return parse_pairs([each for each in text.split(";") if each.strip()], name, "CH1=kN")
    try:
        return kind(text)
    except ValueError:
        raise InputError(f"{name} takes a plain number, such as 2, not {text!r}.") from None

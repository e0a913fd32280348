"""Labels, buttons and tables that show users' text as text, never as markup."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ..tables import Table
from .theme import SIGNS, TONES, restyle

Part = QWidget | QLayout | None
"""None is a stretch of free space."""


def short(text: str, most: int = 36) -> str:
    """Return a user's text for a button or a check box, where & would mark a shortcut."""
    text = text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"
    return text.replace("&", "&&")


def label(text: str = "", *, look: str = "", tone: str = "", wrap: bool = True) -> QLabel:
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setIndent(0)
    restyle(made, look=look, tone=tone)
    return made


def combo(name: str, items: Iterable[str] = (), chosen: str = "") -> QComboBox:
    """Return a list to choose from. A screen reader calls it by `name`."""
    made = QComboBox()
    made.setAccessibleName(name)
    made.addItems(list(items))
    made.setCurrentText(chosen)
    return made


def button(text: str, action: Callable[[], object], *, look: str = "") -> QPushButton:
    made = QPushButton(text)
    made.clicked.connect(lambda: action())
    restyle(made, look=look)
    return made


def column(*parts: Part, margin: int = 0) -> QVBoxLayout:
    fill(layout := QVBoxLayout(), *parts)
    layout.setContentsMargins(margin, margin, margin, margin)
    return layout


def row(*parts: Part, margin: int = 0) -> QHBoxLayout:
    fill(layout := QHBoxLayout(), *parts)
    layout.setContentsMargins(margin, margin, margin, margin)
    return layout


def fill(layout: QBoxLayout, *parts: Part) -> None:
    """Put these parts in a layout, in place of what it held, which is deleted."""
    _empty(layout)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)


def _empty(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            _empty(inner)
            inner.deleteLater()


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(page := holding(layout))
    for each in (page, area.viewport()):
        each.setAutoFillBackground(False)
    return area


class TableView(QTableWidget):
    """A table at its full height, so that the page around it scrolls. Ctrl+C copies from it."""

    def __init__(self, table: Table | None = None) -> None:
        super().__init__()
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalScrollBar().rangeChanged.connect(self._fit_height)
        self.show_table(table or Table("", (), ()))

    def show_table(self, table: Table) -> None:
        self.table = table
        self.setRowCount(len(table.rows))
        self.setColumnCount(len(table.heads))
        for j, head in enumerate(table.heads):
            self.setHorizontalHeaderItem(j, _item(head, j in table.text_columns))
            for i, cells in enumerate(table.rows):
                self.setItem(i, j, _item(cells[j], j in table.text_columns))
        self._share_width()
        self._fit_height()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def _share_width(self) -> None:
        head, columns = self.horizontalHeader(), range(self.columnCount())
        needed = [max(self.sizeHintForColumn(j), head.sectionSizeHint(j)) for j in columns]
        spare = max(self.viewport().width() - sum(needed), 0)
        for j in columns:
            self.setColumnWidth(j, needed[j] + spare // len(needed))

    def _fit_height(self) -> None:
        bar = self.horizontalScrollBar()
        height = self.horizontalHeader().sizeHint().height() + self.verticalHeader().length()
        self.setFixedHeight(height + 4 + (bar.sizeHint().height() if bar.maximum() else 0))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        rows: dict[int, list[str]] = {}
        for at in sorted(self.selectedIndexes(), key=lambda at: (at.row(), at.column())):
            text = self.table.rows[at.row()][at.column()]
            formula = text.startswith(("=", "@")) or (text[:1] in "+-" and text[1:2].isalpha())
            rows.setdefault(at.row(), []).append(f"'{text}" if formula else text)
        QApplication.clipboard().setText("\n".join("\t".join(cells) for cells in rows.values()))


def _item(text: str, words: bool) -> QTableWidgetItem:
    item = QTableWidgetItem(f"{SIGNS[text]} {text}" if text in SIGNS else text)
    side = Qt.AlignmentFlag.AlignLeft if words else Qt.AlignmentFlag.AlignRight
    item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
    if text in SIGNS:
        font = item.font()
        font.setBold(True)
        item.setFont(font)
        item.setForeground(QColor(TONES[text][0]))
    return item

"""The page that shows while nothing is open."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from ..widgets import button, column, holding, label, row


def welcome_page(ask_for_file: Callable[[], object]) -> QWidget:
    texts = (
        label("Open a record", look="title"),
        label("A hoistlab recording, another logger's file, or a scan of film or chart paper."),
        label("Or drop it here. Several records are overlaid at their trips.", look="muted"),
    )
    for each in texts:
        each.setAlignment(Qt.AlignmentFlag.AlignCenter)
    opener = row(None, button("Open a file…", ask_for_file, look="primary"), None)
    layout = column(None, *texts[:2], opener, texts[2], None)
    layout.setSpacing(14)
    return holding(layout)

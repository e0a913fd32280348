"""Colours, pens and the style sheet. Colour never stands alone: a word or a dash goes with it."""

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette, QPen
from PySide6.QtWidgets import QApplication, QWidget

# Okabe and Ito's colours, which colour-blind users can tell apart.
BLUE, VERMILION, GREEN, PURPLE = "#0072b2", "#d55e00", "#009e73", "#cc79a7"
ORANGE, SKY = "#e69f00", "#56b4e9"
INK, MUTED, RULE, PANEL, PAPER = "#1c2329", "#55616b", "#cfd6dc", "#f1f4f6", "#ffffff"
SERIES = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK)

TONES = {
    "pass": ("#005a8e", "#e1f0f9"),
    "fail": ("#a83800", "#fde7da"),
    "inconclusive": ("#6b5200", "#fff5cc"),
    "warning": ("#5c4600", "#fff5cc"),
    "alarm": (PAPER, "#b83c00"),
    "note": (INK, "#e4e9ed"),
}
"""The colour of the text and of its ground, for a widget with that `tone`."""

SIGNS = {"pass": "✓", "fail": "✗", "inconclusive": "?"}

_DASHES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine)
_SHEET = f"""
QPushButton {{ padding: 6px 12px; border: 1px solid #aab4bd; border-radius: 4px;
               background: {PAPER}; }}
QPushButton:hover {{ border-color: {BLUE}; }}
QPushButton:focus {{ border-color: {INK}; }}
QPushButton:pressed, QPushButton:checked {{ background: #d3e8f5; border-color: {BLUE}; }}
QPushButton[look="primary"] {{ background: {BLUE}; border-color: {BLUE}; color: {PAPER};
                               font-weight: 600; }}
QPushButton[look="primary"]:hover, QPushButton[look="primary"]:focus {{ background: #005a8e; }}
QPushButton:disabled {{ background: {PANEL}; border-color: {RULE}; color: #8b959e; }}
QLabel[look="title"] {{ font-size: 20px; font-weight: 600; }}
QLabel[look="heading"] {{ font-weight: 600; padding-top: 4px; }}
QLabel[look="muted"] {{ color: {MUTED}; }}
QToolBar {{ border: 0; border-bottom: 1px solid {RULE}; spacing: 4px; padding: 3px; }}
QToolBar QToolButton {{ padding: 4px 8px; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QStatusBar::item {{ border: 0; }}
QTableWidget {{ border: 1px solid {RULE}; }}
QTableWidget::item {{ padding: 0 2px; }}
QHeaderView::section {{ background: {PAPER}; border: 0; border-bottom: 1px solid {MUTED};
                        padding: 3px 5px; font-weight: 600; }}
""" + "".join(
    f'QFrame[tone="{tone}"] {{ background: {ground}; color: {text}; border-radius: 4px; '
    f'padding: 6px; }}\nQFrame[tone="{tone}"] QLabel {{ color: {text}; }}\n'
    for tone, (text, ground) in TONES.items()
)


def apply_theme(application: QApplication) -> None:
    """Give every system the same light look, which stays readable in a bright hall."""
    if application.styleSheet() == _SHEET:
        return
    application.setStyle("Fusion")
    palette, role = QPalette(QColor(PANEL), QColor(PANEL)), QPalette.ColorRole
    for part, colour in {
        role.Base: PAPER,
        role.AlternateBase: "#f7f9fa",
        role.Highlight: BLUE,
        role.HighlightedText: PAPER,
        role.PlaceholderText: "#7b868f",
    }.items():
        palette.setColor(part, QColor(colour))
    for part in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(part, QColor(INK))
        palette.setColor(QPalette.ColorGroup.Disabled, part, QColor("#8b959e"))
    application.setPalette(palette)
    font = application.font()
    font.setPointSizeF(max(font.pointSizeF(), 10))
    application.setFont(font)
    application.setStyleSheet(_SHEET)
    pg.setConfigOptions(background=PAPER, foreground=INK, imageAxisOrder="row-major")


def restyle(widget: QWidget, *, look: str | None = None, tone: str | None = None) -> None:
    """Set a widget's look (primary, title, heading, muted) or tone (a key of TONES); "" is none."""
    for name, value in (("look", look), ("tone", tone)):
        if value is not None:
            widget.setProperty(name, value)
    for each in (widget, *widget.findChildren(QWidget)):
        each.style().unpolish(each)
        each.style().polish(each)


def pen(colour: str, width: float = 1.0, dashes: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return pg.mkPen(colour, width=width, style=dashes)


def series_pen(number: int, width: float = 1.0) -> QPen:
    """Return the pen of one among peers. Dashes tell them apart once the colours run out."""
    lap, colour = divmod(number, len(SERIES))
    return pen(SERIES[colour], width, _DASHES[lap % len(_DASHES)])


def wash(colour: str, opacity: float = 0.18) -> QColor:
    """Return a colour thin enough to shade a region with."""
    thin = QColor(colour)
    thin.setAlphaF(opacity)
    return thin

"""An analysed test of any kind of rig: its verdicts, figures, warnings and charts."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QComboBox, QFrame, QSplitter, QTabWidget, QWidget

from ...analysis.result import Result
from ...analysis.verdicts import Verdict
from ..tables import Table, detail_table
from ..tables.figures import figures_table, result_notes
from ..tables.rules import rules_table, sources_apart
from .chart import ChartView
from .dialogs import ask_to_save
from .theme import SIGNS, restyle
from .widgets import Part, TableView, button, column, fill, holding, label, row, scrolling, sentence
from .work import Progress, WorkBar

_REASONS_SHOWN = 2


class VerdictCard(QFrame):
    def __init__(self, title: str) -> None:
        super().__init__()
        self._title, self.outcome, self.reasons = title, label(look="title"), label()
        self.setLayout(column(self.outcome, self.reasons, None, margin=4))

    def show_verdict(self, verdict: Verdict) -> None:
        self.outcome.setText(f"{SIGNS[verdict.outcome]} {self._title}: {verdict.outcome.upper()}")
        lines = [sentence(reason) for reason in verdict.reasons[:_REASONS_SHOWN]]
        if more := len(verdict.reasons[_REASONS_SHOWN:]):
            lines[-1] += f" And {more} more, under {self._title}."
        self.reasons.setText("\n".join(lines))
        restyle(self, tone=verdict.outcome.value)


class ResultPanel(QWidget):
    """Shows a result. A window may add buttons of its own to `buttons`."""

    report_written = Signal(Path)

    def __init__(self, work: WorkBar) -> None:
        super().__init__()
        self.result: Result | None = None
        self._work = work
        self.theory, self.rules = VerdictCard("Theory"), VerdictCard("Rules")
        self.about = label(look="heading")
        self.simulated = label("Simulated", tone="warning", wrap=False)
        self.report_button = button("Save report…", self.ask_for_report, look="primary")
        self.buttons = row(self.simulated, self.about, self.report_button)
        self.buttons.setStretchFactor(self.about, 1)
        self.chart, self.chart_choice = ChartView(), QComboBox()
        self.chart_choice.currentIndexChanged.connect(self._show_chart)
        self.tabs = QTabWidget()
        self._pages = {
            name: column(margin=8) for name in ("Theory", "Rules", "Details", "Warnings")
        }
        for name, page in self._pages.items():
            self.tabs.addTab(scrolling(page), name)
        halves = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        halves.addWidget(holding(column(self.chart_choice, self.chart)))
        halves.addWidget(self.tabs)
        halves.setSizes([6400, 7000])
        cards = row()
        for card in (self.theory, self.rules):
            cards.addWidget(card, 1)
        layout = column(cards, halves, self.buttons, margin=8)
        layout.setStretchFactor(halves, 1)
        self.setLayout(layout)

    def show_result(self, result: Result) -> None:
        self.result = result
        self.theory.show_verdict(result.theory)
        self.rules.show_verdict(result.rules)
        path = result.provenance.path
        about = [result.machine, *result.conditions.values(), *([path.name] if path else [])]
        self.about.setText(" · ".join(about))
        self.simulated.setVisible(result.provenance.simulated)
        for page, parts in zip(self._pages.values(), _pages(result), strict=True):
            fill(page, *parts, None)
        count = len(result.warnings)
        self.tabs.setTabText(3, f"⚠ Warnings ({count})" if count else "Warnings")
        self.chart_choice.clear()
        self.chart_choice.addItems([chart.title for chart in result.charts])

    def _show_chart(self, number: int) -> None:
        self.chart.show_chart(self.result.charts[number] if self.result and number >= 0 else None)

    def ask_for_report(self) -> None:
        if self.result:
            proposed = (self.result.provenance.path or Path("report")).with_suffix(".html")
            if path := ask_to_save(self, "Save the report", proposed, {".html": "Report"}):
                self.save_report(path)

    def save_report(self, path: Path) -> None:
        """Write the report, and then show it in the browser."""
        result = self.result

        def write(_progress: Progress) -> None:
            from ..report import write_report

            if result:
                write_report(result, path)

        def written(_: None) -> None:
            self.report_written.emit(path)
            show_in_browser(path)

        self._work.start("Writing the report", write, written, key=str(path), writes=True)


def show_in_browser(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(path.resolve()))


def _pages(result: Result) -> list[list[Part]]:
    """Return what stands under Theory, Rules, Details and Warnings."""
    theory: list[Part] = [label(sentence(each), tone="warning") for each in result.warnings[:1]]
    theory += [TableView(figures_table(result)), *_further_reasons(result.theory)]
    theory += [label(note, look="muted") for note in result_notes(result)]
    checks, sources = sources_apart(rules_table(result.rule_set, result.rule_checks))
    rules = [*(_titled(checks) if checks.rows else []), *_further_reasons(result.rules)]
    rules += [label(sentence(each), look="muted") for each in sources]
    details: list[Part] = []
    for detail in result.details:
        details += [*_titled(detail_table(detail)), *map(label, detail.remarks)]
    warnings: list[Part] = [label(sentence(each), tone="warning") for each in result.warnings]
    return [
        theory,
        rules or [label("No rule applies to this test.")],
        details or [label("This test has no further numbers.")],
        warnings or [label("There are no warnings.")],
    ]


def _titled(table: Table) -> list[Part]:
    return [label(table.title, look="heading"), TableView(table)]


def _further_reasons(verdict: Verdict) -> list[Part]:
    cut_short = len(verdict.reasons) > _REASONS_SHOWN
    return [label(sentence(reason)) for reason in verdict.reasons if cut_short]

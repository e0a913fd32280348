"""The page on which a test is run, and its result shown."""

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QLineEdit, QSizePolicy, QStackedWidget, QWidget

from ....analysis.result import Result
from ....daq.errors import HoistlabError, InputError
from ...bench.procedure import Procedure, Task
from ...bench.taring import drift_warnings
from ..dialogs import show_error
from ..operator_name import OperatorField, remembered_name
from ..result import ResultPanel
from ..widgets import column, combo, holding, label, row, scrolling
from ..work import WorkBar
from .banner import Alarms, Banner
from .controls import DriverControls, KeyButton, Steps
from .readouts import Readout
from .traces import AXIS_HEIGHT, SPANS, Traces

_FRAME = 30  # ms
_READOUT = 200  # ms: numbers that change faster cannot be read
_LEAST_ROW = 52  # pixels for a channel
_ANALYSING = "Analysing the run"
_ZERO_KEPT = "The zero line is kept. If that was the wrong one, begin with it again."


class RunPage(QWidget):
    said = Signal(str)
    """News for the status bar."""
    change_wanted = Signal()

    def __init__(self, procedure: Procedure, work: WorkBar) -> None:
        super().__init__()
        self.procedure, self._work = procedure, work
        self._reviewing = self._trip_marked = False
        meters, machine = procedure.monitor.meters, procedure.machine
        self.banner, self.alarms = Banner(), Alarms(procedure, self)
        self.steps = Steps(procedure, self.begin, self.stop, self)
        self.driver = DriverControls(procedure, machine, self) if machine else None
        self.traces = Traces(meters, procedure.stream.info.rate)
        self.readouts = [Readout(each, roomy=len(meters) <= 4) for each in meters]
        self.note = QLineEdit(placeholderText="Type a note for the recording, and press Enter")
        self.note.returnPressed.connect(self.keep_note)
        self.operator = OperatorField(remembered_name() or procedure.rig.report.operator)
        self.operator.returnPressed.connect(self.note.setFocus)
        self.last_result = KeyButton("Last result", "F3", self.analyse, self)
        self.change = KeyButton("Rig and device", "Ctrl+O", self.change_wanted.emit, self)
        self.result = self._result_view()
        self._views = QStackedWidget()
        self._views.addWidget(self._live_view())
        self._views.addWidget(self.result)
        layout = column(self.banner, self.alarms, self._views, margin=8)
        layout.setStretchFactor(self._views, 1)
        self.setLayout(layout)
        self._show_tare()
        self._frames = QTimer(self, interval=_FRAME, timerType=Qt.TimerType.PreciseTimer)
        self._frames.timeout.connect(self._frame)
        self._numbers = QTimer(self, interval=_READOUT)
        self._numbers.timeout.connect(self._show_numbers)
        self._frames.start()
        self._numbers.start()
        self._show_state()

    def _result_view(self) -> ResultPanel:
        panel = ResultPanel(self._work)
        panel.buttons.addWidget(KeyButton("Next run", "Ctrl+N", self.next_run, self))
        panel.report_written.connect(self.said)
        panel.operator.textEdited.connect(self.operator.setText)
        panel.report_button.setToolTip("Ctrl+S")
        QShortcut(QKeySequence("Ctrl+S"), panel, panel.ask_for_report)
        return panel

    def _live_view(self) -> QWidget:
        driver = [self.driver] if self.driver else []
        side = scrolling(column(self.steps, None, *driver))
        side.setFixedWidth(220)
        numbers = column(*self.readouts)
        numbers.setContentsMargins(0, 6, 0, AXIS_HEIGHT)
        numbers.setSpacing(6)
        beside = holding(numbers)
        beside.setFixedWidth(330)
        self.traces.setMinimumHeight(_LEAST_ROW * len(self.readouts) + AXIS_HEIGHT)
        self.traces.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        channels = row(self.traces, beside)
        channels.setStretchFactor(self.traces, 1)
        self.span = combo("Seconds shown", (f"{s} s" for s in SPANS), f"{self.traces.span} s")
        self.span.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.span.currentIndexChanged.connect(lambda n: self.traces.set_span(SPANS[n]))
        peaks = KeyButton("Reset peaks", "F4", self.procedure.monitor.reset_peaks, self)
        typed = label("Operator", wrap=False), self.operator, self.note
        shown = label("Show", wrap=False), self.span
        tools = row(*typed, *shown, peaks, self.last_result, self.change)
        tools.setStretchFactor(self.note, 1)
        return holding(column(row(side, scrolling(channels)), tools))

    def finish(self) -> None:
        """Save whatever is being recorded, and release the device."""
        try:
            self._frames.stop()
            self._numbers.stop()
            self._work.drop(_ANALYSING)
            self.keep_note()
        finally:
            self.procedure.close()

    def begin(self, task: Task) -> None:
        procedure = self.procedure
        if not procedure.can(task):
            return
        self.next_run()
        procedure.operator = self.operator.text()
        if task == "salvage":
            self.keep_note()
            procedure.salvage(self.traces.span)
        elif task != "record":
            procedure.take_line(task)
        else:
            procedure.arm()
            self._trip_marked = False
            self.traces.mark(procedure.armed_at, "armed")
            self.alarms.caution(procedure.recorder.warnings if procedure.recorder else ())
            if procedure.bridges and not procedure.tare:
                self.alarms.caution(["there is no tare. Take one before the gauges come off."])
        self._show_state()

    def stop(self) -> None:
        if self.procedure.task == "record":
            self.keep_note()  # one that is typed but not entered belongs to this run
        self.procedure.stop()

    def keep_note(self) -> None:
        if text := self.note.text().strip():
            stored = self.procedure.note(text)
            self.note.clear()
            self.traces.mark(self.procedure.monitor.now, "note")
            self.said.emit(f"Noted {'in this' if stored else 'for the next'} recording: {text}")

    def next_run(self) -> None:
        self._work.drop(_ANALYSING)
        self._reviewing = False
        self._views.setCurrentIndex(0)
        self.note.setFocus()

    def analyse(self) -> None:
        """Analyse the last run, and show its result."""
        analysis, self._reviewing = self.procedure.analysis(), True
        self._work.start(_ANALYSING, lambda _: analysis(), self._show_result, self._not_analysed)

    def _show_result(self, result: Result) -> None:
        self.result.show_result(result)
        self._views.setCurrentWidget(self.result)

    def _not_analysed(self, error: Exception) -> None:
        if isinstance(error, HoistlabError):
            error = InputError(f"the recording is saved, but cannot be analysed: {error}")
        show_error(self, error)

    def _frame(self) -> None:
        procedure, running = self.procedure, self.procedure.task
        self.traces.history.add(procedure.look())
        try:
            if ended := procedure.poll():
                self._follow(ended)
        except HoistlabError as error:
            self._reviewing = running == "record"  # what was read has been kept
            kept = running == "static" and procedure.zero
            show_error(self, InputError(f"{error}\n\n{_ZERO_KEPT}") if kept else error)
        if running and not procedure.task:
            self._show_tare()
        if procedure.task == "record" and (watcher := procedure.watcher):
            if watcher.tripped_at is not None and not self._trip_marked:
                self._trip_marked = True
                self.traces.mark(procedure.armed_at + watcher.tripped_at, "trip")
            if watcher.over and not procedure.stopping.is_set():
                self.stop()
        self._show_state()
        if self.traces.isVisible():
            self.traces.draw(procedure.monitor.now)

    def _follow(self, ended: Task) -> None:
        procedure = self.procedure
        if ended == "closing zero" and procedure.tare:
            self.alarms.caution(drift_warnings(procedure.rig, procedure.tare))
        if ended in ("static", "closing zero"):
            self.said.emit(procedure.tare_written)
        elif procedure.saved and ended in ("record", "salvage"):
            self.said.emit(f"The run is in {procedure.saved.path.resolve().parent}")
        if procedure.saved and ended in ("record", "salvage", "closing zero"):
            self.analyse()

    def _show_state(self) -> None:
        procedure = self.procedure
        self.alarms.refresh()
        self.steps.refresh(leading=self.driver.refresh() if self.driver else True)
        awaited = self.driver.awaited if self.driver else None
        self.banner.refresh(procedure, awaited, reviewing=self._reviewing)
        self.operator.setEnabled(procedure.task != "record")  # the file holds the name already
        self.last_result.setEnabled(bool(procedure.saved) and not procedure.task)
        self.change.setEnabled(not procedure.task)

    def _show_tare(self) -> None:
        procedure, levels = self.procedure, []
        for meter in procedure.monitor.meters:
            name, tare = meter.role.name, procedure.tare
            if procedure.zero and name in procedure.zero:
                levels.append({"zero": procedure.zero[name].level})
            elif lines := tare and tare.channels.get(name):
                levels.append({"zero": lines.zero.level, "static": lines.static.level})
            else:
                levels.append({})
        self.traces.show_levels(levels)
        self.alarms.caution([each.unscaled for each in procedure.monitor.meters if each.unscaled])

    def _show_numbers(self) -> None:
        monitor = self.procedure.monitor
        monitor.examine_next()
        for number, readout in enumerate(self.readouts):
            readout.show_values(monitor.reading(number), monitor.peak(number))
            readout.show_health(at_rest=self.procedure.task != "record")

import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtWidgets import QApplication

from hoistlab.analysis.charts import Axis, Band, Chart, Curve, Panel
from hoistlab.app.window.chart import ChartView
from hoistlab.app.window.dialogs import show_uncaught
from hoistlab.app.window.launch import start_application
from hoistlab.app.window.theme import BLUE, VERMILION
from hoistlab.app.window.thinning import Thinner, thin
from hoistlab.app.window.widgets import label
from hoistlab.app.window.work import WorkBar
from hoistlab.daq import Channel, InputError
from windows import PATIENCE, dismiss_dialogs, pixels, press, settle, shown, wheel, words

linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")


@given(st.integers(0, 399_999), st.floats(0, 1), st.floats(0, 1), st.booleans())
def test_thinning_keeps_a_spike_beside_a_gap_at_any_zoom(at, before, after, stamped):
    values = np.zeros(400_000, np.float32)
    values[at - 1], values[at] = np.nan, 7
    time = 5 + np.arange(len(values)) / 1000
    clock = {"stamps": time} if stamped else {"start": 5.0, "step": 0.001}
    channel = Channel(name="", unit="", values=values, **clock)
    span = time[at] - 0.01 - 400 * before**3, time[at] + 0.01 + 400 * after**3
    for x, y in (thin(channel, span, 200), Thinner(channel).thin(span, 200)):
        assert len(x) <= 410
        assert (np.diff(x) >= 0).all()
        assert np.nanmax(y) == 7
        assert x[np.nanargmax(y)] == pytest.approx(time[at], abs=(span[1] - span[0]) / 150)


def test_thinning_leaves_a_gap_open():
    values = np.ones(100_000)
    values[40_000:50_000] = np.nan
    x, y = thin(Channel(name="", unit="", values=values, step=1.0), (0, 100_000), 100)
    assert (x[np.isnan(y)].min(), x[np.isnan(y)].max()) == (40_000, 49_999)


@linux
def test_with_no_display_the_headless_command_is_named(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(InputError, match=r"no display.*use hoistlab record"):
        start_application("use hoistlab record.")


def test_when_qt_cannot_load_the_headless_command_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "PySide6.QtWidgets", None)
    with pytest.raises(InputError, match=r"(?s)Qt cannot be loaded.*use hoistlab record"):
        start_application("use hoistlab record.")


@linux
def test_a_platform_that_qt_cannot_start_ends_in_one_message_and_no_abort():
    code = "from hoistlab.app.window.launch import *; start_application('use hoistlab record.')"
    environment = {**os.environ, "QT_QPA_PLATFORM": "absent"}
    ended = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    assert (ended.returncode, ended.stderr.count(b"error: ")) == (2, 1)
    assert b"use hoistlab record" in ended.stderr


def test_an_uncaught_error_is_one_plain_dialog_however_often_it_comes(qtbot):
    window = shown(qtbot, label())
    for _ in range(3):
        show_uncaught(InputError, InputError("the <b>ring</b> is loose"), None)
    assert dismiss_dialogs() == ["The <b>ring</b> is loose."]
    show_uncaught(KeyError, KeyError("x"), None)
    assert "fault of its own" in dismiss_dialogs()[0]
    assert window.isVisible()


def test_work_runs_off_the_windows_thread_and_reports_on_it(qtbot):
    bar, threads = shown(qtbot, WorkBar()), []
    here = threading.get_ident()
    bar.start(
        "", lambda _: threading.get_ident(), lambda t: threads.extend([t, threading.get_ident()])
    )
    settle(qtbot, bar)
    assert [each == here for each in threads] == [False, True]


def test_cancelled_work_stops_and_its_outcome_is_dropped(qtbot):
    bar, ended, outcomes = shown(qtbot, WorkBar()), threading.Event(), []

    def endless(progress):
        try:
            while not ended.wait(0.005):
                progress(0.5)
        finally:
            ended.set()

    bar.start("Reading", endless, outcomes.append)
    assert "Reading" in words(bar)
    press(qtbot, bar, "Cancel")
    qtbot.waitUntil(ended.is_set, timeout=PATIENCE)
    assert (bar.busy, bar.isVisible(), outcomes) == (False, False, [])


def test_a_chart_is_drawn_in_its_shown_units_with_a_one_sample_spike(qtbot):
    x = np.arange(200_000) / 1000
    y = np.where(np.arange(len(x)) == 123_457, 5000.0, 1000.0)
    curves = (
        Curve("<i>a</i>", x, y, "measured"),
        Curve("loop", np.sin(x[:6000]), x[:6000] / 2, "predicted"),
    )
    panel = Panel(Axis("Force", "N", "kN"), curves, (Band("band", x, y * 0, y * 0 + 500),))
    view = shown(qtbot, ChartView(Chart("", Axis("Time", "s", "s"), (panel,), {"{trip}": 3.0})))
    rows, columns = pixels(view, BLUE)
    box = view.plots[0].vb
    top = box.mapSceneToView(view.mapToScene(columns[0], rows[0]))
    assert (top.x(), top.y()) == pytest.approx((123.457, 5), rel=0.02)
    assert len(pixels(view, VERMILION)[0]) > 50


def test_a_drawing_keeps_its_shape_when_it_is_zoomed(qtbot):
    turn = np.linspace(0, 2 * np.pi, 200)
    panel = Panel(Axis("y", "m", "m"), (Curve("", np.cos(turn), np.sin(turn), "measured"),))
    view = shown(qtbot, ChartView(Chart("", Axis("x", "m", "m"), (panel,), to_scale=True)))
    sizes = []
    for notches in (0, -2):
        if notches:
            wheel(view, view.rect().center(), notches)
        QApplication.processEvents()
        rows, columns = pixels(view, BLUE)
        assert np.ptp(rows) == pytest.approx(np.ptp(columns), abs=3)
        sizes.append(np.ptp(rows))
    assert sizes[1] < 0.8 * sizes[0]

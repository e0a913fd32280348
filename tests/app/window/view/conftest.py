import pytest

from hoistlab.app.window.view.run import Setup
from hoistlab.app.window.view.window import ViewWindow
from windows import settle, shown


@pytest.fixture
def view(qtbot, monkeypatch):
    """Open files in a new window, and wait until they are drawn."""

    def discard_marks(_window):
        monkeypatch.setattr("hoistlab.app.window.scan.page.confirm", lambda *_: True)

    def open_window(*paths, **setup):
        window = shown(qtbot, ViewWindow(), before_close_func=discard_marks)
        window.open_files(paths, Setup(**setup))
        settle(qtbot, window.work)
        return window

    return open_window

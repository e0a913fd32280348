"""What Windows does differently, as Microsoft documents it, played on any system."""

import ctypes
import errno
import io
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import wakepy

from emulated import Patient, Replay
from hoistlab.app.bench.recording import stop_requests
from hoistlab.app.streams import keep_every_letter
from hoistlab.daq import Channel, InputError, Recording, export
from hoistlab.daq.dates import posix_time
from hoistlab.daq.live.recorder import Plan, Recorder
from hoistlab.daq.live.stream import Stream
from hoistlab.daq.outputs import Output
from hoistlab.rigs import analyse


def test_the_computer_is_kept_awake_while_it_records_and_no_longer(tmp_path):
    modes = []
    with Stream(Replay([[1.0] * 200, [0] * 200]), clock=Patient()) as stream:
        recorder = Recorder(stream, tmp_path / "a.tdms", {}, Plan(1))
        recorder.run(lambda: modes.append(wakepy.modecount()))
    assert (set(modes), wakepy.modecount()) == ({1}, 0)


def test_closing_the_console_asks_for_a_stop_and_waits_for_the_file(monkeypatch):
    handlers = []

    def register(handler, add):
        (handlers.append if add else handlers.remove)(handler)

    kernel32 = SimpleNamespace(SetConsoleCtrlHandler=register)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel32), raising=False)
    monkeypatch.setattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE, raising=False)
    saved = threading.Event()
    with ThreadPoolExecutor(1) as system:
        with stop_requests() as stop:
            assert (handlers[0](0), stop.is_set()) == (0, False)  # Ctrl-C is left to the signal
            closed = system.submit(lambda: (handlers[0](2), saved.is_set()))
            assert stop.wait(60)
            saved.set()
        assert (closed.result(60), handlers) == ((1, True), [])


class WindowsDate(datetime):
    def timestamp(self):
        if self.tzinfo is None and self.year < 1970:
            raise OSError(errno.EINVAL, "Invalid argument")
        return super().timestamp()


def test_a_record_from_before_1970_is_analysed(stop):
    started = WindowsDate(1957, 3, 1, 12)
    noon = datetime(1957, 3, 1, 12, tzinfo=UTC).timestamp()
    assert posix_time(started) == noon - datetime.now().astimezone().utcoffset().total_seconds()
    result = analyse(replace(stop.recording(), started=started), stop.rig)
    assert result.provenance.started == started


TABLE = Output("table", recognises=lambda path: True)


def deny(*names):
    first, second = (*map(str, names), None)[:2]
    raise PermissionError(errno.EACCES, "Access is denied", first, None, second)


@pytest.mark.parametrize("step", ["rename", "replace"])
def test_an_output_that_another_program_holds_is_said_to_be_open_and_is_kept(
    tmp_path, monkeypatch, step
):
    (path := tmp_path / "runs.csv").write_text("earlier")
    monkeypatch.setattr(Path, step, deny)
    with pytest.raises(InputError, match="open in another program, such as Excel") as refused:
        TABLE.write(path, "later")
    assert refused.value.notice.code == "file_in_use"
    assert {each: each.read_text() for each in tmp_path.iterdir()} == {path: "earlier"}


def test_an_output_that_is_held_is_refused_before_the_work(tmp_path, monkeypatch):
    (path := tmp_path / "report.pdf").touch()
    monkeypatch.setattr(Path, "open", lambda p, mode: deny(p) if "+" in mode else io.BytesIO())
    with pytest.raises(InputError, match="open in another program"):
        TABLE.check(path)


def test_a_folder_that_may_not_be_written_is_not_blamed_on_another_program(tmp_path, monkeypatch):
    (path := tmp_path / "runs.csv").touch()
    monkeypatch.setattr(Path, "touch", deny)
    with pytest.raises(InputError, match="Access is denied"):
        TABLE.write(path, "later")


def test_greek_letters_survive_a_cp1252_pipe(tmp_path):
    strain = Channel(name="Δε", unit="Ω", values=np.arange(3.0), step=1)
    export(Recording(channels=(strain,)), tmp_path / "a.tdms")
    command = [sys.executable, "-m", "hoistlab.app", "info", tmp_path / "a.tdms"]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert {"Δε", "Ω"} <= set(printed.decode("utf-8").split())


def test_a_cp1252_terminal_gets_what_it_lacks_spelt_out(monkeypatch):
    class Screen(io.BytesIO):
        def isatty(self):
            return True

    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, io.TextIOWrapper(Screen(), "cp1252"))
    keep_every_letter()
    print("−5 µε, 350 Ω, λ, m/s², ż, ж", end="", flush=True)
    shown = sys.stdout.buffer.getvalue().decode("cp1252")
    assert shown == "-5 µepsilon, 350 Omega, lambda, m/s², z, \\u0436"

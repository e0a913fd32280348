"""The closing of a Windows console, which Python's signals cannot hold up."""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_ENDINGS = (2, 5, 6)  # CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT, CTRL_SHUTDOWN_EVENT


@contextmanager
def closing_console_sets(stop: threading.Event) -> Iterator[None]:
    """Set `stop` when the console is closed, and keep the process alive until the block ends.

    Windows calls the handler on a thread of its own, and ends the process when it returns, or
    after five seconds. On other systems this does nothing.
    """
    native: Any = ctypes
    if not hasattr(native, "windll"):
        yield
        return
    ended = threading.Event()

    @native.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)
    def handler(event: int) -> bool:
        if event not in _ENDINGS:
            return False  # Ctrl-C and Ctrl-Break go on to become signals
        stop.set()
        return ended.wait()

    register = native.windll.kernel32.SetConsoleCtrlHandler
    register(handler, True)
    try:
        yield
    finally:
        ended.set()
        register(handler, False)

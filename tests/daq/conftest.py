from types import SimpleNamespace

import pytest


@pytest.fixture(autouse=True)
def _close_sockets_at_once(monkeypatch):
    """pyserial waits 0.3 s after it closes a socket, for servers slower than the emulators."""
    quick = SimpleNamespace(sleep=lambda _: None)
    monkeypatch.setattr("serial.urlhandler.protocol_socket.time", quick)

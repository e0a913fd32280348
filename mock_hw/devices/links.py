"""The device's end of a serial line: a loopback socket, or a pseudo-terminal."""

import os
import socket
import sys
from contextlib import suppress

from ...daq.errors import InputError


class SocketLink:
    """Serves pyserial's `socket://` to one client at a time. Nothing here blocks."""

    def __init__(self) -> None:
        self._server = socket.create_server(("127.0.0.1", 0))
        self._server.setblocking(False)
        self._client: socket.socket | None = None
        self.port = f"socket://127.0.0.1:{self._server.getsockname()[1]}"

    @property
    def connected(self) -> bool:
        return self._client is not None

    def answer(self) -> bool:
        """Tell whether a client has just opened the port. A second one is turned away."""
        try:
            client, _ = self._server.accept()
        except OSError:
            return False
        if self._client:
            client.close()
            return False
        client.setblocking(False)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._client = client
        return True

    def receive(self) -> bytes:
        data = b""
        with suppress(BlockingIOError):
            with suppress(ConnectionError):
                while self._client and (more := self._client.recv(4096)):
                    data += more
            self.hang_up()
        return data

    def send(self, data: bytes) -> int:
        """Return how many of the bytes have left. With no client, they all vanish."""
        try:
            return self._client.send(data) if self._client else len(data)
        except OSError:
            return 0

    def hang_up(self) -> None:
        if self._client:
            self._client.close()
        self._client = None

    def close(self) -> None:
        self.hang_up()
        self._server.close()


class PtyLink:
    """A port that any program can open by its name. It cannot tell when one does."""

    connected = True

    def __init__(self) -> None:
        if sys.platform == "win32":
            raise InputError("Windows has no pseudo-terminals, so none can be served.")
        import tty

        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.port = os.ttyname(self._slave)
        self._new = True

    def answer(self) -> bool:
        new, self._new = self._new, False
        return new

    def receive(self) -> bytes:
        with suppress(BlockingIOError):
            return b"" if self._new else os.read(self._master, 4096)
        return b""

    def send(self, data: bytes) -> int:
        with suppress(BlockingIOError):
            return os.write(self._master, data)
        return len(data)  # nobody is reading, and a line does not wait

    def hang_up(self) -> None:
        """A pseudo-terminal cannot be pulled out and put back, so it only falls silent."""

    def close(self) -> None:
        os.close(self._master)
        os.close(self._slave)

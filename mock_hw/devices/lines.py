"""A microcontroller with a 16-bit converter, which prints one line for each sample."""

import socket
import threading
import time
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...daq.drivers.base import Input
from ...daq.drivers.lines import LinesSettings, field_number
from .base import Emulator, Signals

_BANNER = b"# hoistlab mock ADC: simulated signals\r\n"
_BOOT = 0.2  # s: opening the port resets the board
_FULL_SCALE = {"bridge": 5.0, "voltage": 50.0, "contact": 10.0}  # mV/V and V


class LinesEmulator(Emulator):
    """Serves `socket://` on loopback, to one client."""

    def __init__(
        self, settings: LinesSettings, inputs: Sequence[Input], signals: Signals, *, real_time: bool
    ) -> None:
        self._inputs = {field_number(each): each for each in inputs}
        self._counter = max(self._inputs) + 1 if settings.counter is None else settings.counter
        self._rate = settings.rate
        self._signals = signals
        self._real_time = real_time
        self._closing = threading.Event()
        self._server = socket.create_server(("127.0.0.1", 0))
        self._server.settimeout(0.05)
        port = f"socket://127.0.0.1:{self._server.getsockname()[1]}"
        self.settings = settings.model_copy(update={"port": port})
        self._client: socket.socket | None = None
        self._thread = threading.Thread(target=self._serve, name="mock ADC", daemon=True)
        self._thread.start()

    def _serve(self) -> None:
        while self._client is None and not self._closing.is_set():
            with suppress(TimeoutError):
                self._client, _ = self._server.accept()
        if self._client and not self._closing.wait(_BOOT):
            with self._client, suppress(OSError):  # the driver has closed the port
                self._print_to(self._client)

    def _print_to(self, client: socket.socket) -> None:
        client.sendall(_BANNER)
        count = max(round(self._rate * (0.02 if self._real_time else 0.2)), 1)
        started, first = time.monotonic(), 0
        while not self._closing.is_set():
            if self._real_time:
                self._closing.wait(started + (first + count) / self._rate - time.monotonic())
            client.sendall(self._lines(np.arange(first, first + count)))
            first += count

    def _lines(self, numbers: np.ndarray) -> bytes:
        fields = [["0"] * len(numbers) for _ in range(max(*self._inputs, self._counter) + 1)]
        for place, source in self._inputs.items():
            low, high = source.limits or (-_FULL_SCALE[source.signal], _FULL_SCALE[source.signal])
            step = (high - low) / 2**16
            signal = self._signals.read(source.name, numbers / self._rate)
            fields[place] = [f"{v:.6g}" for v in np.clip(np.rint(signal / step) * step, low, high)]
        fields[self._counter] = [f"n:{number}" for number in numbers]
        return "".join(",".join(line) + "\r\n" for line in zip(*fields, strict=True)).encode()

    def close(self) -> None:
        self._closing.set()
        if self._client:
            with suppress(OSError):
                self._client.shutdown(socket.SHUT_RDWR)
        self._thread.join()
        self._server.close()

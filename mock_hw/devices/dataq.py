"""A DATAQ DI-4108, with an amplifier in front of each bridge, and dividers left from earlier."""

from collections.abc import Sequence

import numpy as np

from ...daq.drivers.base import Input
from ...daq.drivers.dataq import DataqSettings
from ...daq.drivers.port import terminal_number
from ...daq.recording import Array
from .base import quantised
from .serial_device import SerialEmulator

_CLOCK = 60_000_000
_INFO = {"0": "DATAQ", "1": "4108", "6": "00000000", "9": str(_CLOCK)}
_RANGES = (10, 5, 2, 1, 0.5, 0.2)
_LOGIC_HIGH = 2.0  # V
_LIMITS = {"srate": (375, 65535), "dec": (1, 512), "deca": (1, 40000), "ps": (0, 7)}
_FIFO = 2048  # bytes
_PACKET_RATE = 1000  # a second that the host takes: one in each USB frame, by assumption


class DataqEmulator(SerialEmulator):
    def _wire(self, settings: DataqSettings, inputs: Sequence[Input]) -> None:
        lines = {f"d{bit}": bit for bit in range(7)}
        self._lines = {lines[a]: s for s in inputs if (a := str(s.address).lower()) in lines}
        self._analogue = {terminal_number(s, 8): s for s in inputs if s not in self._lines.values()}
        self._shared = settings.shared_clock
        self._scan = [0]
        self._numbers = {"srate": 60000, "dec": 100, "deca": 3, "ps": 0}
        self._opened()

    def _opened(self) -> None:
        self._heard = self._part = b""

    def _hear(self, data: bytes) -> None:
        *commands, self._heard = (self._heard + data).split(b"\r")
        for command in commands:
            text = command.decode("ascii", "replace").strip()
            answer = self._obey(text.split())
            if not self._rate:
                self._outbox += f"{text}{answer}\r\0".encode()

    def _obey(self, words: list[str]) -> str:
        """Return what the device adds to its echo."""
        match words:
            case ["stop"]:
                self._rate = None
            case ["start", *_]:
                ticks = self._numbers["srate"] * self._numbers["dec"] * self._numbers["deca"]
                self._part, self._backlog = b"", 0.0
                self._start_sampling(_CLOCK / ticks / (len(self._scan) if self._shared else 1))
            case ["info", number]:
                return f" {_INFO.get(number, '')}"
            case ["slist", place, code] if place.isdecimal() and code.isdecimal():
                self._scan[int(place) :] = [int(code)]
            case [name, number] if name in self._numbers and number.isdecimal():
                low, high = _LIMITS[name]
                self._numbers[name] = min(max(int(number), low), high)
        return ""

    def _encode(self, numbers: np.ndarray, times: Array) -> bytes:
        packet = 16 << self._numbers["ps"]
        carried = packet * _PACKET_RATE / (self._rate or 1)  # bytes in the time of one scan
        self._backlog = max(self._backlog + len(times) * (2 * len(self._scan) - carried), 0)
        if self._backlog > _FIFO:
            self._overflow()
            return b""
        words = np.array([self._word(code, times) for code in self._scan])
        data = self._part + words.T.astype("<i2").tobytes()
        whole = len(data) - len(data) % packet
        self._part = data[whole:]
        return data[:whole]

    def _word(self, code: int, times: Array) -> Array:
        if code == 8:
            high = [
                (self._sense(s, times) > _LOGIC_HIGH) * 256.0 * 2**n for n, s in self._lines.items()
            ]
            return sum(high, np.zeros(len(times)))
        source = self._analogue.get(code & 0xFF)
        return quantised(self._sense(source, times), _RANGES[(code >> 8) % 6], 16)

    def _overflow(self) -> None:
        self._rate = None
        self._outbox += b"stop 01"

"""A GSV-8 that an earlier user has left streaming, with a scale and an offset of their own."""

import struct
from collections.abc import Sequence

import numpy as np

from ...daq.drivers.base import Input
from ...daq.drivers.port import SerialSettings, terminal_number
from ...daq.recording import Array
from .base import quantised
from .serial_device import SerialEmulator

_RANGES = {0: 2.0, 1: 3.5, 2: 7.0, 3: 10.0}  # mV/V and V, by input type
_OVERRANGE = 1.05
_FASTEST = 48000.0
_OK, _UNKNOWN, _BAD_FRAME, _BAD_ADDRESS, _BAD_DATA, _TOO_BIG = 0x00, 0x40, 0x42, 0x51, 0x52, 0x54
_LOCKED = 0x71
_USER_SCALE, _USER_OFFSET = 50.0, -1.25
_SIX_AXIS, _AUTO_FILTER, _NOISE_CUT, _WRITES_BLOCKED = 0x01, 0x02, 0x08, 0x80
_MAXIMA, _MINIMA = 0x04, 0x08
_NOISE_THRESHOLD = 0.1  # of the range


class GsvEmulator(SerialEmulator):
    """The public attributes are what else that user may have left, in the device's own codes."""

    def _wire(self, settings: SerialSettings, inputs: Sequence[Input]) -> None:
        wired = {terminal_number(each, 8): each for each in inputs}
        self._terminals = [wired.get(number) for number in range(8)]
        self._types = [0] * 8
        self._data_rate = 10.0
        self.mode, self.tx_mode, self.filters, self.cut_off = _AUTO_FILTER, 0, 0, 850
        self.mapping = list(range(1, 9))
        """A frame's values: each is a channel, plus 0x10 for its maximum or 0x20 its minimum."""
        self._highest, self._lowest = np.full((8, 1), -np.inf), np.full((8, 1), np.inf)
        self._heard = b""

    def _opened(self) -> None:
        # Frames from before the test, the first of them cut. They are no part of its time.
        self._heard = b""
        self._outbox += self._frames(np.zeros((len(self.mapping), 3)))[5:]

    def _hear(self, data: bytes) -> None:
        self._heard += data
        while (start := self._heard.find(b"\xaa")) >= 0 and len(self._heard) >= start + 4:
            end = start + 4 + (self._heard[start + 1] & 0x0F)
            if len(self._heard) < end:
                return
            frame, self._heard = self._heard[start:end], self._heard[end:]
            valid = frame[1] >> 4 == 0x9 and frame[-1] == 0x85
            if valid and frame[2] == 0x3B:  # one measurement is its own reply
                self._outbox += self._encode(np.arange(1), np.array([self.time]))
                continue
            reply = self._obey(frame[2], frame[3:-1]) if valid else _BAD_FRAME
            code, payload = (_OK, reply) if isinstance(reply, bytes) else (reply, b"")
            self._outbox += bytes([0xAA, 0x50 | len(payload), code, *payload, 0x85])

    def _obey(self, command: int, payload: bytes) -> bytes | int:
        """Return the reply's payload, or else its code."""
        match command, *payload:
            case (0x23,):
                self._rate = None
            case (0x24,):
                self._start_sampling(self._data_rate)
            case 0x01, _:
                return bytes([0x48, len(self.mapping) - 1 << 4 | bool(self._rate) << 3 | 3, 0, 1])
            case (0x1F,):
                return bytes(4)
            case (0x8A,):
                return struct.pack(">f", self._data_rate)
            case 0x8B, _, _, _, _:
                (rate,) = struct.unpack(">f", payload)
                if not 0 < rate <= _FASTEST:
                    return _TOO_BIG
                self._data_rate = rate
                if self._rate:
                    self._start_sampling(rate)
            case ((0x14 | 0x9A | 0xA2 | 0xA3), channel, *_) if not 1 <= channel <= 8:
                return _BAD_ADDRESS
            case 0x14 | 0x9A, _:
                return struct.pack(">f", _USER_SCALE if command == 0x14 else _USER_OFFSET)
            case 0xA2, channel, asked if asked == 0xFF or asked in _RANGES:
                kind = self._types[channel - 1] if asked == 0xFF else asked
                return struct.pack(">BI", kind, round(_RANGES[kind] * 100))
            case 0xA3, channel, kind if kind in _RANGES:
                self._types[channel - 1] = kind
            case 0xA2 | 0xA3, _, _:
                return _BAD_DATA
            case _:
                return self._obey_about_modes(command, payload)
        return _OK

    def _obey_about_modes(self, command: int, payload: bytes) -> bytes | int:
        match command, *payload:
            case (0x26,):
                return self.mode.to_bytes(4)
            case 0x80, 0:
                return self.tx_mode.to_bytes(2)
            case (0x51,):
                return self.filters.to_bytes(4)
            case (0x90,):
                return self.cut_off.to_bytes(2)
            case 0x49, index if index <= len(self.mapping):
                return [len(self.mapping), *self.mapping][index].to_bytes(2)
            case ((0x27 | 0x81), *_) if self.mode & _WRITES_BLOCKED:
                return _LOCKED
            case 0x27, _, _, _, _:
                self.mode = int.from_bytes(payload)
            case 0x81, 0, _, _:
                self.tx_mode = int.from_bytes(payload[1:])
            case _:
                return _UNKNOWN
        return _OK

    def _encode(self, numbers: np.ndarray, times: Array) -> bytes:
        pairs = zip(self._terminals, self._types, strict=True)
        shares = np.array([self._sense(s, times) / _RANGES[kind] for s, kind in pairs])
        if self.mode & _SIX_AXIS:  # some sensor's matrix
            shares[:6] = (np.eye(6) + 0.1) @ shares[:6]
        if self.mode & _NOISE_CUT:
            shares[abs(shares) < _NOISE_THRESHOLD] = 0
        highest = np.maximum(np.maximum.accumulate(shares, axis=1), self._highest)
        lowest = np.minimum(np.minimum.accumulate(shares, axis=1), self._lowest)
        self._highest, self._lowest = highest[:, -1:], lowest[:, -1:]
        usual = highest if self.tx_mode & _MAXIMA else lowest if self.tx_mode & _MINIMA else shares
        kinds = usual, highest, lowest
        return self._frames(np.array([kinds[n >> 4][(n & 0x0F) - 1] for n in self.mapping]))

    def _frames(self, shares: Array) -> bytes:
        """Return the frames for readings that are shares of the range, a row for each value."""
        values = quantised(shares.T, _OVERRANGE, 24) * (_OVERRANGE / 2**23)
        frames = np.zeros(len(values), f"u1, u1, u1, ({len(shares)},)>f4, u1")
        frames["f0"], frames["f1"], frames["f4"] = 0xAA, 0x10 | len(shares) - 1, 0x85
        frames["f2"] = 0xB0 | (abs(shares) >= _OVERRANGE).any(axis=0)
        frames["f3"] = values * _USER_SCALE + _USER_OFFSET
        return frames.tobytes()

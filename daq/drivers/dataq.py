"""The driver for DATAQ's USB loggers DI-1100, 1110, 2108, 4108 and 4208."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..errors import DeviceError, InputError
from ..recording import Array
from .base import Block, Clock, DeviceInfo, Driver, Found, Input
from .port import Port, SerialSettings, refuse_shared, serial_ports, terminal_number
from .timing import Pacer, prove_rate
from .wording import notice


@dataclass(frozen=True)
class _Model:
    ranges: tuple[float, ...] = (10.0,)
    channels: int = 8
    decimates: bool = True
    top: int = 32767
    """The highest code. Twelve bits are set flush left in the word."""
    digital_word: bool = True


_MODELS = {
    "1100": _Model(channels=4, decimates=False, top=32752, digital_word=False),
    "1110": _Model(decimates=False, top=32752),
    "2108": _Model(),
    "4108": _Model((10, 5, 2, 1, 0.5, 0.2)),
    "4208": _Model((100, 50, 20, 10, 5, 2)),
}
_VENDOR = 0x0683
_DIGITAL = 8  # the digital port's channel
_MIN_PACKET = 16  # bytes, which each step of ps doubles
_MAX_PS = 7
_PACKET_TIME = 0.005  # s of samples in a packet at most, unless the smallest holds more
_OVERFLOW = b"stop 01"
_REPLY_TIMEOUT = 2.0  # s
_RAGGED = 0.3  # s for which the stream may end in part of a packet


class DataqSettings(SerialSettings):
    shared_clock: bool = False
    """Whether this firmware divides its sample clock among the channels."""


@dataclass(frozen=True)
class _Tap:
    """Where an input is in the scan: a channel with its range, or a bit of a word."""

    code: int
    volts: float = 0.0
    bit: int | None = None


class DataqDriver(Driver):
    """The stream has no frames, so one lost byte would swap the channels in silence.

    Two things prevent it. The scan is padded to divide a packet, so a lost packet swaps nothing.
    And bytes are used only when they add up to whole packets; if they stop doing so, the device
    is restarted.
    """

    Settings = DataqSettings
    example = 'port = "COM3"'

    def __init__(self, settings: DataqSettings, inputs: Sequence[Input], clock: Clock) -> None:
        self._clock = clock
        self._port = Port(settings, clock)
        try:
            self._open(settings, inputs)
        except BaseException:
            self.close()
            raise

    @classmethod
    def discover(cls) -> list[Found]:
        return serial_ports(lambda port: port.vid == _VENDOR)

    def _open(self, settings: DataqSettings, inputs: Sequence[Input]) -> None:
        name, serial = self._stop(), self._command("info 6")
        if name not in _MODELS:
            raise DeviceError(
                f"{settings.port} is a DATAQ model {name!r}, which this driver does not know. "
                f"It knows DI-{', '.join(_MODELS)}."
            )
        self._model = model = _MODELS[name]
        self._taps = [_tap(each, model) for each in inputs]
        refuse_shared(inputs, [(tap.code & 0xFF, tap.bit) for tap in self._taps])
        self._scan = _scan_list(self._taps, model)
        rate = self._configure(settings)
        self._pacer = Pacer(rate, self._clock, packet=self._packet // 2 // len(self._scan))
        self._start()
        advice = (
            f"If the two differ by a factor of {len(self._scan)}, set shared_clock = "
            f"{str(not settings.shared_clock).lower()} under [device]. If not, lower the rate."
        )
        first = prove_rate(self._receive_first, rate, self._clock, settings.port, advice)
        self._first: Block | None = self._pacer.place(first)
        self.info = DeviceInfo(
            rate=rate,
            inputs=tuple(
                each.within(-tap.volts, tap.volts * model.top / 32768, "V")
                if tap.bit is None
                else replace(each, unit="", limits=None)
                for each, tap in zip(inputs, self._taps, strict=True)
            ),
            simulated=set(serial) == {"0"},  # every real one has a number
            details={
                **settings.model_dump(),
                "rate": rate,
                "model": f"DI-{name}",
                "serial": serial,
                "scan_list": self._scan,
            },
        )

    def _configure(self, settings: DataqSettings) -> float:
        """Send the packet size, the scan list and the dividers, and return the rate."""
        stated = self._command("info 9")
        clock = int(stated) if stated.isdecimal() else 60_000_000
        clock /= len(self._scan) if settings.shared_clock else 1
        srate, dec = _dividers(clock / settings.rate, 512 if self._model.decimates else 1)
        rate = clock / (srate * dec)
        ps = _packet_step(2 * len(self._scan) * rate)
        self._packet = _MIN_PACKET << ps
        commands = ["encode 0", f"ps {ps}", *(f"slist {n} {c}" for n, c in enumerate(self._scan))]
        if self._model.decimates:
            commands += [f"filter {code & 0xFF} 1" for code in self._scan if code != _DIGITAL]
            commands += [f"dec {dec}", "deca 1"]  # an earlier program may have left another
        for command in (*commands, f"srate {srate}"):
            self._command(command)
        return rate

    def _command(self, command: str) -> str:
        """Send a command to the idle device, and return what follows its echo."""
        self._port.write(f"{command}\r".encode())
        heard, deadline = b"", self._clock.now() + _REPLY_TIMEOUT
        while not (echo := re.search(command.encode() + rb"([ -~]*)\r\n?\Z", heard)):
            if self._clock.now() > deadline:
                raise DeviceError(
                    f"{self._port.name} did not answer {command!r}. Check port under [device], "
                    "and that it is a DATAQ logger in its CDC (serial port) mode."
                )
            heard = heard[-64:] + self._port.read().replace(b"\0", b"")
        return echo[1].decode().strip()

    def _stop(self) -> str:
        """Stop the device, and return its model. That answer proves that no sample is under way."""
        with suppress(DeviceError):
            self._command("stop")
        return self._command("info 1")

    def _start(self) -> None:
        self._port.read()  # the padding behind the last echo
        self._bytes, self._whole_at, self._fault = b"", self._clock.now(), None
        self._port.write(b"start 0\r")

    def _receive_first(self) -> Array:
        """Receive while the rate is being proved, which a restart would falsify."""
        samples = self._receive()
        if self._fault:
            what = "overflowed" if self._fault.code == "logger_overflow" else "lost bytes"
            raise DeviceError(
                f"the logger on {self._port.name} {what} as soon as it was started. "
                "Lower rate under [device], or try another USB port or cable."
            )
        return samples

    def _receive(self) -> Array:
        fresh = self._port.read()
        if not self._bytes:
            self._whole_at = self._clock.now()
        data = self._bytes = self._bytes + fresh
        if (end := data.rfind(_OVERFLOW, -_MIN_PACKET)) >= 0:
            self._fault = notice("logger_overflow")
            data = data[:end]
        elif len(data) % self._packet and self._clock.now() - self._whole_at > _RAGGED:
            self._fault = notice("broken_packets")
        if len(data) % self._packet:
            return self._volts(b"")
        self._bytes = b""
        return self._volts(data)

    def _volts(self, data: bytes) -> Array:
        words = np.frombuffer(data, "<i2").reshape(-1, len(self._scan)).T
        analogue = words if self._model.digital_word else words & ~3
        return np.array(
            [
                analogue[self._scan.index(tap.code)] * (tap.volts / 32768)
                if tap.bit is None
                else words[self._scan.index(tap.code)] >> tap.bit & 1
                for tap in self._taps
            ],
            dtype=np.float64,
        )

    def read(self) -> Block:
        if first := self._first:
            self._first = None
            return first
        if self._fault:
            self._pacer.break_off(self._fault)
            self._stop()
            self._start()
        return self._pacer.place(self._receive())

    def close(self) -> None:
        self._port.close(b"stop\r")


def _tap(wanted: Input, model: _Model) -> _Tap:
    if line := re.fullmatch(r"d([0-6])", str(wanted.address).strip().lower()):
        if wanted.signal != "contact" or not model.digital_word:
            raise InputError(
                f"channels.{wanted.name}.input: a digital line takes only a contact, and is not "
                'read on a DI-1100. Use an analogue input, such as "ch4".'
            )
        return _Tap(_DIGITAL, bit=8 + int(line[1]))
    needed = max(map(abs, wanted.limits)) if wanted.limits else 10.0
    fitting = [volts for volts in model.ranges if volts >= needed]
    if not fitting:
        raise InputError(
            f"channels.{wanted.name}.range needs {needed:g} V, and this logger takes "
            f"{model.ranges[0]:g} V at most. Use a divider."
        )
    return _Tap(terminal_number(wanted, model.channels) + 256 * (len(fitting) - 1), fitting[-1])


def _scan_list(taps: Sequence[_Tap], model: _Model) -> list[int]:
    """Return the codes to scan, with spare channels added to make 1, 2, 4 or 8 words."""
    codes = {tap.code for tap in taps}
    if len(codes) > _MIN_PACKET // 2:
        raise InputError("a DATAQ scan takes eight analogue inputs, or seven and digital lines.")
    spare = [n for n in range(model.channels) if n not in {code & 0xFF for code in codes}]
    padding = spare[: 2 ** math.ceil(math.log2(len(codes))) - len(codes)]
    return sorted([*codes, *padding], key=lambda code: code & 0xFF)


def _packet_step(flow: float) -> int:
    """Return the ps for so many bytes a second. Too many packets overflow the logger's buffer."""
    return min(max(math.floor(math.log2(flow * _PACKET_TIME / _MIN_PACKET)), 0), _MAX_PS)


def _dividers(ticks: float, most_dec: int) -> tuple[int, int]:
    """Return the srate and dec whose product is nearest to so many ticks of the clock."""
    pairs = [(min(max(round(ticks / dec), 375), 65535), dec) for dec in range(1, most_dec + 1)]
    return min(pairs, key=lambda pair: abs(pair[0] * pair[1] - ticks))

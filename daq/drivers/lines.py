"""The driver for microcontrollers that print one line of text for each sample."""

import math
import re
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import serial
from pydantic import NonNegativeInt, PositiveInt

from ..errors import DeviceError, InputError
from .base import Block, DeviceInfo, DeviceSettings, Driver, Input

_SEPARATORS = re.compile(r"\s*[,;]\s*|\s+")
_COUNTER_LABELS = ("n", "count", "counter", "sample")
_LINES_TO_LEARN = 8
_START_TIMEOUT = 10.0  # s: opening the port resets many boards, and some take seconds to boot
_LONGEST_LINE = 4096
_LONGEST_GAP = 60.0  # s: a counter that jumps further is garbled or has restarted


class LinesSettings(DeviceSettings):
    port: str
    baud: PositiveInt = 115200
    counter: NonNegativeInt | None = None
    """The field that counts samples, if it is not labelled as such."""


class LinesDriver(Driver):
    """Reads fields split by commas, semicolons or white space, each maybe `label:value`."""

    Settings = LinesSettings

    def __init__(self, settings: LinesSettings, inputs: Sequence[Input]) -> None:
        self._settings = settings
        self._fields = [field_number(each) for each in inputs]
        self._tail = b""
        self._next = 0
        self._last_count: float | None = None
        try:
            self._port = serial.serial_for_url(settings.port, baudrate=settings.baud, timeout=0)
        except (OSError, ValueError) as error:
            raise DeviceError(
                f"cannot open {settings.port}: {error}. "
                "Check port under [device], the cable, and that no other program has it open."
            ) from error
        try:
            banner = self._learn_layout(inputs)
        except BaseException:
            self.close()
            raise
        self.info = self._describe(inputs, banner)

    def _learn_layout(self, inputs: Sequence[Input]) -> list[str]:
        """Read until the lines of samples stand out, and return the messages among them."""
        lines: list[str] = []
        widths: Counter[int] = Counter()
        deadline = time.monotonic() + _START_TIMEOUT
        while max(widths.values(), default=0) < _LINES_TO_LEARN:
            if time.monotonic() > deadline:
                heard = f"It sent {lines[-1][:60]!r}" if lines else "It sent nothing"
                raise DeviceError(
                    f"no samples came from {self._settings.port} in {_START_TIMEOUT:g} s. "
                    f"{heard}. Check baud under [device], and that the sketch is running."
                )
            arrived = self._receive()
            lines += arrived
            widths.update(len(_split(line)) for line in arrived if _is_samples(line))
        self._width = widths.most_common(1)[0][0]
        whole = [line for line in lines if _is_samples(line) and len(_split(line)) == self._width]
        self._counter = self._counter_field(whole[-1])
        for each, number in zip(inputs, self._fields, strict=True):
            if number >= self._width or number == self._counter:
                raise DeviceError(
                    f"{each.name} is on input {number}, but {self._settings.port} prints lines "
                    f"like {whole[-1]!r}. Inputs count its fields from 0."
                )
        # The first line may be the end of one that began before the port was open.
        self._waiting = lines[lines.index(whole[0]) + 1 :]
        return list(dict.fromkeys(line for line in lines if not _is_samples(line)))[:10]

    def _counter_field(self, line: str) -> int | None:
        if self._settings.counter is None:
            labels = [field.rpartition(":")[0].lower() for field in _split(line)]
            return next((i for i, label in enumerate(labels) if label in _COUNTER_LABELS), None)
        if self._settings.counter >= self._width:
            raise DeviceError(f"there is no field {self._settings.counter} to count in {line!r}.")
        return self._settings.counter

    def _describe(self, inputs: Sequence[Input], banner: list[str]) -> DeviceInfo:
        assumed = (
            f"{self._settings.port} prints no sample counter, so the clock is only assumed to run "
            f"at {self._settings.rate:g} Hz, and a lost line cannot be seen."
        )
        return DeviceInfo(
            rate=self._settings.rate,
            inputs=tuple(
                replace(each, unit=each.unit or ("V" if each.signal == "voltage" else ""))
                for each in inputs
            ),
            simulated=any("simulated" in line.lower() for line in banner),
            details={**self._settings.model_dump(), "counter": self._counter, "banner": banner},
            warnings=(assumed,) if self._counter is None else (),
        )

    def _receive(self) -> list[str]:
        # With a time-out, pyserial would drop what it had gathered when the device vanished.
        try:
            data = self._port.read(1 << 16)
        except OSError as error:
            raise DeviceError(f"lost {self._settings.port}: {error}. Check the cable.") from error
        if not data:
            time.sleep(0.01)
        *lines, tail = re.split(rb"[\r\n]", self._tail + data)
        self._tail = tail[-_LONGEST_LINE:]
        return [text for line in lines if (text := line.decode("ascii", "replace").strip())]

    def read(self) -> Block:
        lines, self._waiting = self._waiting or self._receive(), []
        rows: list[list[float]] = []
        blank = [math.nan] * len(self._fields)
        for line in filter(_is_samples, lines):
            values = [_value(field) for field in _split(line)]
            if len(values) != self._width:
                # A counter will show the loss. Without one, the line keeps its place in time.
                rows += [blank] if self._counter is None else []
            elif (lost := self._lost_before(values)) is not None:
                rows += [blank] * lost + [[values[number] for number in self._fields]]
        block = Block(self._next, np.array(rows).reshape(-1, len(self._fields)).T)
        self._next = block.end
        return block

    def _lost_before(self, values: list[float]) -> int | None:
        """Return how many samples the counter skipped, or None if this line has no place."""
        if self._counter is None:
            return 0
        count, last = values[self._counter], self._last_count
        if math.isnan(count):
            return None
        if last is not None and not 0 < count - last <= _LONGEST_GAP * self._settings.rate:
            raise DeviceError(
                f"the sample counter of {self._settings.port} went from {last:.0f} to "
                f"{count:.0f}. The board has restarted or its output is garbled."
            )
        self._last_count = count
        return 0 if last is None else round(count - last) - 1

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()


def field_number(wanted: Input) -> int:
    """Return the place in the line, from 0, that an input's address names."""
    if not str(wanted.address).isdecimal():
        raise InputError(
            f"channels.{wanted.name}.input must be the number of a field, counted from 0, "
            f"not {wanted.address!r}."
        )
    return int(wanted.address)


def _split(line: str) -> list[str]:
    return _SEPARATORS.split(re.sub(r":\s+", ":", line).rstrip(",;"))


def _value(field: str) -> float:
    try:
        value = float(field.rpartition(":")[2])
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def _is_samples(line: str) -> bool:
    """Tell a line of readings, maybe damaged, from a message."""
    fields = _split(line)
    numbers = sum(not math.isnan(_value(field)) for field in fields)
    return not line.startswith("#") and 2 * numbers >= len(fields)

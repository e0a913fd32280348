"""The driver for the GSV-8 bridge amplifier of ME-Systeme."""

import struct
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..errors import DeviceError, InputError
from ..recording import Array
from .base import Block, Clock, DeviceInfo, Driver, Found, Input
from .gsv_frames import FLOAT, Decoder, request
from .gsv_link import Link
from .gsv_modes import filter_warnings, places_in_frame, switch_off_modes
from .port import Port, SerialSettings, refuse_shared, serial_ports, terminal_number
from .timing import Pacer, prove_rate
from .wording import notice

_STOP, _START, _IDENTIFY, _GET_SERIAL = 0x23, 0x24, 0x01, 0x1F
_GET_TYPE, _SET_TYPE, _GET_SCALE, _GET_OFFSET = 0xA2, 0xA3, 0x14, 0x9A
_GET_RATE, _SET_RATE = 0x8A, 0x8B
_BRIDGE_TYPES = {8.75: 0, 5.0: 1, 2.5: 2}  # by excitation in volts
_VOLTAGE_TYPE, _VOLTAGE_RANGE = 3, 10.0


class GsvDriver(Driver):
    """Gives mV/V and volts, whatever scale and modes another program left in the device."""

    Settings = SerialSettings
    example = 'port = "COM3"'

    def __init__(self, settings: SerialSettings, inputs: Sequence[Input], clock: Clock) -> None:
        self._channels = [terminal_number(each, 8) for each in inputs]
        refuse_shared(inputs, self._channels)
        types = [_input_type(each) for each in inputs]
        self._clock = clock
        self._port = Port(settings, clock)
        self._link = Link(self._port, clock)
        try:
            self._start(settings, inputs, types)
        except BaseException:
            self._port.close()
            raise

    @classmethod
    def discover(cls) -> list[Found]:
        return serial_ports(lambda port: "gsv" in f"{port.description} {port.product}".lower())

    def _start(self, settings: SerialSettings, inputs: Sequence[Input], types: list[int]) -> None:
        link = self._link
        link.ask("stop", _STOP)
        warnings = switch_off_modes(link)
        model, layout = link.ask("identify itself", _IDENTIFY, b"\0", 4)[:2]
        count = (layout >> 4) + 1
        self._places = places_in_frame(link, self._channels, count)
        serial = self._serial_number()
        scales = [self._set_up(n + 1, kind) for n, kind in zip(self._channels, types, strict=True)]
        self._ranges, self._scales, self._offsets = np.array(scales).T[:, :, None]
        rate = self._set_rate(settings.rate)
        roles = {each.name: n for each, n in zip(inputs, self._channels, strict=True)}
        warnings += filter_warnings(link, roles)
        self._decoder = Decoder(count)
        self._pacer = Pacer(rate, self._clock)
        self._port.write(request(_START))  # its reply is among the frames, and is passed over
        advice = "Lower rate under [device], or use the USB port: a serial line is too slow."
        first = prove_rate(self._receive, rate, self._clock, settings.port, advice)
        self._first: Block | None = self._pacer.place(first)
        self._overloaded = self._decoder.overloaded
        warnings += [notice("gsv_overload")] if self._overloaded else []
        self.info = DeviceInfo(
            rate=rate,
            inputs=tuple(
                each.within(-top, top, "mV/V" if each.signal == "bridge" else "V")
                for each, (top, _, _) in zip(inputs, scales, strict=True)
            ),
            simulated=serial == 0,  # every real one has a number
            details={
                **settings.model_dump(),
                "rate": rate,
                "model": f"GSV-{model & 0x3F}",
                "serial": serial,
                "terminals": [f"ch{number + 1}" for number in self._channels],
                "input_types": types,
            },
            warnings=tuple(warnings),
        )

    def _serial_number(self) -> int | None:
        with suppress(DeviceError):  # it is not worth a record
            return int.from_bytes(self._link.ask("tell its serial number", _GET_SERIAL, length=4))
        return None

    def _set_up(self, channel: int, kind: int) -> tuple[float, float, float]:
        """Set a channel's input type, and return its range, user scale and user offset."""
        doing, which = f"set up ch{channel}", bytes([channel])
        setting = self._link.ask(doing, _GET_TYPE, which + b"\xff", 5)
        if setting[0] != kind:  # settings go to flash memory, so write only what differs
            self._link.ask(doing, _SET_TYPE, which + bytes([kind]))
            setting = self._link.ask(doing, _GET_TYPE, which + b"\xff", 5)
        top = _VOLTAGE_RANGE if kind == _VOLTAGE_TYPE else int.from_bytes(setting[1:]) / 100
        scale, offset = (self._link.number(doing, c, which) for c in (_GET_SCALE, _GET_OFFSET))
        if setting[0] != kind or not top or not scale:
            raise DeviceError(
                f"ch{channel} of {self._port.name} has input type {setting[0]}, range {top:g} and "
                f"scale {scale:g}, which will not do. Reset it with the maker's program."
            )
        return top, scale, offset

    def _set_rate(self, rate: float) -> float:
        if self._link.number("tell its rate", _GET_RATE) != rate:
            self._link.ask(f"sample at {rate:g} Hz", _SET_RATE, struct.pack(">f", rate))
        return self._link.number("tell its rate", _GET_RATE)

    def _receive(self) -> Array:
        values = self._decoder.feed(self._port.read())[self._places]
        if self._decoder.format == FLOAT:
            values = (values - self._offsets) / self._scales
        return values * self._ranges

    def read(self) -> Block:
        if first := self._first:
            self._first = None
            return first
        damaged = self._decoder.damaged
        samples, trouble = self._receive(), None
        if self._decoder.damaged > damaged:
            trouble = notice("damaged_frames")
        elif self._decoder.overloaded and not self._overloaded:
            trouble = notice("gsv_overload")
        self._overloaded = self._decoder.overloaded
        return self._pacer.place(samples, trouble)

    def close(self) -> None:
        self._port.close(request(_STOP))


def _input_type(wanted: Input) -> int:
    if wanted.signal != "bridge":
        return _VOLTAGE_TYPE
    # The lowest excitation has the widest range, and warms the gauges least.
    excitation = (wanted.gauge and wanted.gauge.excitation) or 2.5
    if excitation not in _BRIDGE_TYPES:
        raise InputError(
            f"channels.{wanted.name}: a GSV-8 excites with 2.5, 5 or 8.75 V, not {excitation:g} V."
        )
    return _BRIDGE_TYPES[excitation]

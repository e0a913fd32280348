"""The driver for NI-DAQmx devices. nidaqmx is slow to import, so that waits for a device."""

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..errors import DeviceError, InputError
from ..notices import Notice
from ..recording import Array
from .base import Block, Clock, DeviceInfo, DeviceSettings, Driver, Found, Input
from .ni_modules import Wire, cautions, delay, gauge_of, may_be_on, shunt_resistance, wire
from .port import refuse_shared
from .timing import Timeline
from .wording import notice

_READ = 0.1  # s of samples in a read: tiny reads overflow the device
_TIMEOUT = 0.5  # s
_BUFFER = 20.0  # s of samples that DAQmx holds for us
_TIMED_OUT = -200284
_OVERFLOWS = (-200279, -200361)
_TERMINALS = {"default": "DEFAULT", "differential": "DIFF", "rse": "RSE", "nrse": "NRSE"}


class NiSettings(DeviceSettings):
    server: str | None = None
    """HOST:PORT of an NI gRPC Device Server, if the device is on another computer."""
    terminals: Literal["default", "differential", "rse", "nrse"] = "default"
    """How the voltage inputs are referenced."""


class NiDriver(Driver):
    """Samples every analogue input in one task, and digital lines in a second on its clock."""

    Settings = NiSettings
    example = ""

    def __init__(self, settings: NiSettings, inputs: Sequence[Input], clock: Clock) -> None:
        from .ni_session import Session

        self._session = Session(settings.server)
        try:
            with self._session.plain_errors():
                self._open(settings, inputs, clock)
        except BaseException:
            self.close()
            raise

    @classmethod
    def discover(cls) -> list[Found]:
        from .ni_session import Session

        with closing(Session(None)) as session, session.plain_errors():
            return session.found()

    def _open(self, settings: NiSettings, inputs: Sequence[Input], clock: Clock) -> None:
        modules = self._session.modules(lambda name: any(may_be_on(each, name) for each in inputs))
        self._wires = wires = [wire(each, modules) for each in inputs]
        refuse_shared(inputs, [each.terminal for each in wires])
        self._analogue = [n for n, each in enumerate(wires) if not each.digital]
        self._digital = [n for n, each in enumerate(wires) if each.digital]
        if not self._analogue:
            raise InputError("[channels] needs an analogue input, to clock the digital lines.")
        for line in (wires[n] for n in self._digital):
            if not self._session.can_clock(line.terminal):
                raise DeviceError(
                    f"channels.{line.input.name}.input: the {line.module.model} cannot sample "
                    f"{line.terminal} on a clock, so it could time nothing. Use an analogue input."
                )
        rate = self._make_tasks(settings)
        delays = [
            (0.0, None) if each.digital else delay(each.module, self._channels[n], rate)
            for n, each in enumerate(wires)
        ]
        self._shifts = [round(seconds * rate) for seconds, _ in delays]
        self._count = math.ceil(_READ * rate)
        self._timeline = Timeline(rate, clock)
        self.info = self._describe(settings, rate, delays)
        self._start()

    def _make_tasks(self, settings: NiSettings) -> float:
        """Make the tasks, and return the rate that the modules really have."""
        from nidaqmx.constants import AcquisitionType, LineGrouping, TaskMode
        from nidaqmx.stream_readers import AnalogMultiChannelReader, DigitalMultiChannelReader

        task = self._session.task()
        self._channels = {
            n: _add(task, self._wires[n], self._wires, settings) for n in self._analogue
        }
        task.timing.cfg_samp_clk_timing(settings.rate, sample_mode=AcquisitionType.CONTINUOUS)
        rate = task.timing.samp_clk_rate
        task.in_stream.input_buf_size = buffer = 4096 * math.ceil(_BUFFER * rate / 4096)
        task.control(TaskMode.TASK_COMMIT)
        self._tasks = [task]
        self._read_analogue = AnalogMultiChannelReader(task.in_stream).read_many_sample
        if self._digital:
            lines = self._session.task()
            for n in self._digital:
                terminal = self._wires[n].terminal
                lines.di_channels.add_di_chan(terminal, line_grouping=LineGrouping.CHAN_PER_LINE)
            lines.timing.cfg_samp_clk_timing(
                rate,
                source=task.timing.samp_clk_term,
                sample_mode=AcquisitionType.CONTINUOUS,
                samps_per_chan=buffer,
            )
            self._tasks.insert(0, lines)  # it must be waiting when the clock starts
            reader = DigitalMultiChannelReader(lines.in_stream)
            self._read_digital = reader.read_many_sample_port_uint32
        return rate

    def _describe(
        self, settings: NiSettings, rate: float, delays: list[tuple[float, Notice | None]]
    ) -> DeviceInfo:
        inputs, channels = [], []
        for n, each in enumerate(self._wires):
            channel = self._channels.get(n)
            inputs.append(
                replace(each.input, unit="", limits=None)
                if channel is None
                else each.input.within(
                    channel.ai_min, channel.ai_max, "mV/V" if each.bridge else "V"
                )
            )
            channels.append(
                {
                    "terminal": each.terminal,
                    "model": each.module.model,
                    "serial": f"{each.module.serial:X}",
                    "excitation": self._channels[n].ai_excit_val if each.bridge else None,
                    "filter_delay": delays[n][0],
                    "shifted_by_samples": self._shifts[n],
                }
            )
        doubts = dict.fromkeys(doubt for _, doubt in delays if doubt)
        return DeviceInfo(
            rate=rate,
            inputs=tuple(inputs),
            simulated=any(each.module.simulated for each in self._wires),
            details={**settings.model_dump(), "rate": rate, "channels": channels},
            warnings=(*cautions(self._wires), *doubts),
        )

    def _start(self) -> None:
        self._early = np.empty((len(self._wires), 0))
        """Samples that wait for those of the same moment from a module that lags."""
        for task in self._tasks:
            task.start()

    def _stop(self, cause: Notice | None) -> None:
        self._timeline.break_off(cause)
        for task in reversed(self._tasks):
            task.stop()

    def read(self) -> Block:
        from nidaqmx.errors import DaqError

        with self._session.plain_errors():
            try:
                fresh = self._fetch()
            except DaqError as error:
                if error.error_code not in (*_OVERFLOWS, _TIMED_OUT):
                    raise
                code = "ni_overflow" if error.error_code in _OVERFLOWS else "ni_out_of_step"
                self._stop(notice(code, error=int(error.error_code)))
                self._start()
                fresh = self._early
        rows = np.hstack([self._early, fresh])
        count = max(rows.shape[1] - max(self._shifts), 0)
        self._early = rows[:, count:]
        aligned = [row[shift:][:count] for row, shift in zip(rows, self._shifts, strict=True)]
        return self._timeline.place(np.array(aligned))

    def _fetch(self) -> Array:
        from nidaqmx.errors import DaqReadError

        analogue = np.empty((len(self._analogue), self._count))
        try:
            count = self._read_analogue(analogue, self._count, _TIMEOUT)
        except DaqReadError as error:
            if error.error_code != _TIMED_OUT:
                raise
            count = error.samps_per_chan_read
        rows = np.empty((len(self._wires), count))
        # A short read is packed flat at the array's start, not row by row.
        rows[self._analogue] = analogue.ravel()[: len(analogue) * count].reshape(len(analogue), -1)
        if self._digital and count:
            lines = np.empty((len(self._digital), count), np.uint32)
            self._read_digital(lines, count, 4 * _TIMEOUT)
            rows[self._digital] = lines != 0
        return rows

    def shunt(self, name: str, on: bool) -> float:
        found = [n for n, each in enumerate(self._wires) if each.input.name == name and each.bridge]
        if not found:
            return super().shunt(name, on)
        channel = self._channels[found[0]]
        with self._session.plain_errors():
            self._stop(None)  # DAQmx takes no change to a running task
            try:
                if not (ohms := shunt_resistance(self._wires[found[0]].module, channel)):
                    raise DeviceError(
                        f"DAQmx does not know the shunt resistor of {name}. Shunt by hand."
                    )
                channel.ai_bridge_shunt_cal_enable = on
            finally:
                self._start()
        return ohms

    def close(self) -> None:
        self._session.close()


def _add(task: Any, one: Wire, wires: Sequence[Wire], settings: NiSettings) -> Any:
    """Add an analogue input to a task, and return its channel."""
    from nidaqmx.constants import BridgeConfiguration, BridgeUnits, Coupling, TerminalConfiguration

    # DAQmx's default limits are narrow, and it may clip at them.
    widest = one.module.bridge_range if one.bridge else one.module.voltage_range
    low, high = np.clip(one.input.limits or (-widest, widest), -widest, widest).tolist()
    if not one.bridge:
        referenced = TerminalConfiguration[_TERMINALS[settings.terminals]]
        channel = task.ai_channels.add_ai_voltage_chan(
            one.terminal, terminal_config=referenced, min_val=low, max_val=high
        )
        if "AC" in one.module.couplings:
            channel.ai_coupling = Coupling.DC
        return channel
    kind, resistance, excitation = gauge_of(one, wires)
    return task.ai_channels.add_ai_bridge_chan(
        one.terminal,
        min_val=low,
        max_val=high,
        units=BridgeUnits.MILLIVOLTS_PER_VOLT,
        bridge_config=BridgeConfiguration[f"{kind.upper()}_BRIDGE"],
        voltage_excit_val=excitation,
        nominal_bridge_resistance=resistance,
    )

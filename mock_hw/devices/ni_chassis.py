"""A CompactDAQ chassis with 9237 bridge modules, voltage modules and a digital one."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...daq.drivers.base import Input
from ...daq.drivers.ni import NiSettings
from ...daq.errors import InputError
from ...daq.recording import Array
from .base import Emulator, quantised

BRIDGE, DIGITAL = "NI 9237", "NI 9401"
_INPUTS = {BRIDGE: 4, "NI 9215": 4, "NI 9205": 32, DIGITAL: 0}
_SHUNT = 100e3  # ohms
_LOGIC_HIGH = 2.0  # V


class Refusal(Exception):
    """A DAQmx error."""

    def __init__(self, code: int, message: str, samples_read: int | None = None) -> None:
        super().__init__(message)
        self.metadata = [("ni-error", str(code))]
        if samples_read is not None:
            self.metadata.append(("ni-samps-per-chan-read", str(samples_read)))


@dataclass
class Channel:
    terminal: str
    model: str
    low: float = 0.0
    high: float = 1.0
    per_unit: float = 1.0
    """The mV/V or volts in one of the units that it reports."""
    excitation: float = 0.0
    shunted: bool = False


@dataclass
class Task:
    name: str
    channels: list[Channel] = field(default_factory=list)
    rate: float = 1000.0
    buffer: int = 10_000
    follows: bool = False
    """Whether it takes the analogue task's clock."""
    running: bool = False
    origin: float | None = None
    """When its first sample was taken, once its clock runs."""
    taken: int = 0
    error: int = 0


class Chassis(Emulator):
    """Has the modules that the rig file's inputs call for. `ni_server` puts it on the wire."""

    shunt_resistance = _SHUNT

    def _serve(self, settings: NiSettings, inputs: Sequence[Input], pty: bool) -> None:
        if pty:
            raise InputError("this device is not a serial one, so it has no pseudo-terminal.")
        self._wired = {_terminal(each).lower(): each for each in inputs}
        names = dict.fromkeys(_terminal(each).partition("/")[0] for each in inputs)
        self.modules = {name: self._model(name.lower()) for name in names}
        self.tasks: dict[str, Task] = {}

    def _model(self, module: str) -> str:
        on_it = {t: s for t, s in self._wired.items() if t.startswith(f"{module}/")}
        if all("/line" in terminal for terminal in on_it):
            return DIGITAL
        if all(source.signal == "bridge" for source in on_it.values()):
            return BRIDGE
        return "NI 9215" if all(re.search("/ai[0-3]$", t) for t in on_it) else "NI 9205"

    def _tick(self) -> None:
        """Samples are made when they are read."""

    def inputs_of(self, module: str) -> list[str]:
        return [f"{module}/ai{n}" for n in range(_INPUTS[self.modules[module]])]

    def range_of(self, model: str) -> float:
        """Return a module's full scale, in mV/V or volts."""
        return 25.0 if model == BRIDGE else 10.0

    def check_present(self) -> None:
        if self._suffers("unplug"):
            for task in self.tasks.values():
                task.error = -88709
            raise Refusal(-88705, "The device is not present.")

    def new_task(self, name: str) -> str:
        name = name or f"_unnamedTask<{len(self.tasks)}>"
        self.tasks[name] = Task(name)
        return name

    def add(self, task: Task, terminal: str, bridge: bool, **settings: float) -> None:
        module = terminal.partition("/")[0]
        model = self.modules.get(module)
        if model is None or ("/line" not in terminal and terminal not in self.inputs_of(module)):
            raise Refusal(-200170, f"There is no physical channel {terminal}.")
        if bridge != (model == BRIDGE):
            raise Refusal(-200431, f"{terminal} does not support this measurement type.")
        channel = Channel(terminal, model)
        vars(channel).update(settings)
        top = self.range_of(model) / channel.per_unit
        if max(-channel.low, channel.high) > top * (1 + 1e-9) or channel.low >= channel.high:
            raise Refusal(-200077, f"The limits of {terminal} must lie within {top:g}.")
        if bridge and channel.excitation not in (2.5, 3.3, 5.0, 10.0):
            raise Refusal(-200077, "The excitation must be 2.5, 3.3, 5 or 10 V.")
        task.channels.append(channel)

    def set_rate(self, task: Task, asked: float) -> None:
        sigma_delta = any(channel.model == BRIDGE for channel in task.channels)
        if asked > (50e3 if sigma_delta else 100e3):
            raise Refusal(-200332, f"A sample rate of {asked:g} Hz is too high for the modules.")
        task.rate = 50e3 / min(math.floor(50e3 / asked + 1e-9), 31) if sigma_delta else asked

    def reserve(self, task: Task) -> None:
        rivals = [t for t in self.tasks.values() if t.running and not t.error and t is not task]
        if self._has("busy") or any(rival.follows == task.follows for rival in rivals):
            raise Refusal(-50103, "The specified resource is reserved.")

    def start(self, task: Task) -> None:
        self.reserve(task)
        task.running, task.taken, task.error, task.origin = True, 0, 0, None
        if not task.follows:
            origin = self._begin()
            for each in self.tasks.values():  # a follower that starts later gets no clock
                each.origin = origin if each.running else None

    def available(self, task: Task) -> int:
        """Return how many samples wait in the host's buffer."""
        stall = self._suffers("stall", "partial")
        elapsed = 0.0 if task.origin is None else (stall.at if stall else self.time) - task.origin
        return max(int(elapsed * self._true_rate(task.rate) + 1e-6) - task.taken, 0)

    def read(self, task: Task, count: int, timeout: float) -> Array:
        """Return so many samples, a row for each channel, or fewer if the time runs out."""
        if not task.running:
            raise Refusal(-200983, "The task is not running.")
        deadline = self.clock.now() + (math.inf if timeout < 0 else timeout)
        while (short := count - self.available(task)) > 0 and self.clock.now() < deadline:
            self.clock.sleep(min(max(short / task.rate, 1e-3), 0.1))
        self.check_present()
        if not task.follows and (fault := self._strikes("overflow")):
            self.clock.sleep(fault.lasts)
            task.error = -200361
        if self.available(task) > task.buffer:
            task.error = task.error or -200279
        if task.error:
            raise Refusal(task.error, "The acquisition has stopped.", samples_read=0)
        numbers = task.taken + np.arange(min(count, self.available(task)))
        task.taken += len(numbers)
        times = (task.origin or 0.0) + numbers / self._true_rate(task.rate)
        return np.array([self._convert(channel, times, task.rate) for channel in task.channels])

    def _convert(self, channel: Channel, times: Array, rate: float) -> Array:
        source, top = self._wired.get(channel.terminal.lower()), self.range_of(channel.model)
        if "/line" in channel.terminal:
            line = int(channel.terminal.rpartition("line")[2])
            return (self._sense(source, times) > _LOGIC_HIGH) * 2.0**line
        if channel.model == BRIDGE:
            signal, bits = self._sense(source, times - (40 + 5 / 512) / rate - 4.5e-6), 24
            if channel.shunted:
                arm = (source and source.gauge and source.gauge.resistance) or 350.0
                signal = signal - 1000 * arm / (4 * _SHUNT + 2 * arm)
        else:
            signal, bits = self._sense(source, times), 16
        # The converter reaches a little beyond the nominal range, and DAQmx clips at the limits.
        step = 1.04 * top / 2 ** (bits - 1)
        readings = quantised(signal, 1.04 * top, bits) * step / channel.per_unit
        return np.clip(readings, channel.low, channel.high)


def _terminal(source: Input) -> str:
    address = str(source.address).strip().strip("/")
    module = "cDAQ1Mod1" if source.signal == "bridge" else "cDAQ1Mod2"
    return f"{module}/ai{address}" if address.isdecimal() else address

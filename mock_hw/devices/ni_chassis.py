"""NI's modules and USB devices, and the tasks that DAQmx runs on them."""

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

_SHUNT = 100e3  # ohms
_LOGIC_HIGH = 2.0  # V
_PIN_LIMIT = 10.0  # V against ground
_AC_CORNER = 0.5  # Hz


@dataclass(frozen=True)
class Model:
    name: str
    inputs: int = 4
    top: float = 10.0
    """Its widest range, in mV/V or volts."""
    timebase: float | None = None
    """The highest rate of a delta-sigma converter, which the others are whole parts of."""
    delay: float = 0.0
    """In samples."""
    couplings: tuple[str, ...] = ("DC",)
    """The first is the default."""
    clocks_lines: bool = True


BRIDGE = Model("NI 9237", top=25.0, timebase=50e3, delay=40 + 5 / 512)
MODELS = {
    "9237": BRIDGE,
    "9215": Model("NI 9215"),
    "9205": Model("NI 9205", inputs=32),
    "9401": Model("NI 9401", inputs=0),
    "9234": Model("NI 9234", top=5.0, timebase=51.2e3, delay=40 + 5 / 512, couplings=("AC", "DC")),
    "9233": Model("NI 9233", top=5.0, timebase=50e3, couplings=("AC",)),
    "6009": Model("USB-6009", inputs=8, top=20.0, clocks_lines=False),
}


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
    model: Model
    coupling: str
    low: float = 0.0
    high: float = 1.0
    per_unit: float = 1.0
    """The mV/V or volts in one of the units that it reports."""
    excitation: float = 0.0
    shunted: bool = False
    blocked: float = 0.0
    """The voltage on its coupling capacitor."""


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

    FAULTS = (*Emulator.FAULTS, "open-shunt")
    shunt_resistance: float | None = _SHUNT
    """What DAQmx tells of it, if anything."""

    def _serve(self, settings: NiSettings, inputs: Sequence[Input], pty: bool) -> None:
        if pty:
            raise InputError("this device is not a serial one, so it has no pseudo-terminal.")
        self._wired = {_terminal(each).lower(): each for each in inputs}
        names = dict.fromkeys(_terminal(each).partition("/")[0] for each in inputs)
        self.modules = {name: self._model(name.lower()) for name in names}
        self.tasks: dict[str, Task] = {}
        self.stale: set[str] = set()
        """The modules that were replugged, which tell only what they are until they are reset."""
        self.stays_stale = False

    def _model(self, module: str) -> Model:
        on_it = {t: s for t, s in self._wired.items() if t.startswith(f"{module}/")}
        if all("/line" in terminal for terminal in on_it):
            return MODELS["9401"]
        if all(source.signal == "bridge" for source in on_it.values()):
            return BRIDGE
        return MODELS["9215" if all(re.search("/ai[0-3]$", t) for t in on_it) else "9205"]

    def _tick(self) -> None:
        """Samples are made when they are read."""

    def inputs_of(self, module: str) -> list[str]:
        return [f"{module}/ai{n}" for n in range(self.modules[module].inputs)]

    def check_present(self) -> None:
        if self._suffers("unplug"):
            for task in self.tasks.values():
                task.error = -88709
            self.stale = set(self.modules)
            raise Refusal(-88705, "The device is not present.")

    def reset(self, module: str) -> None:
        self.check_present()
        if not self.stays_stale:
            self.stale.discard(module)

    def new_task(self, name: str) -> str:
        name = name or f"_unnamedTask<{len(self.tasks)}>"
        self.tasks[name] = Task(name)
        return name

    def add(
        self, task: Task, terminal: str, bridge: bool, single_ended: bool = False, **settings: float
    ) -> None:
        module = terminal.partition("/")[0]
        model = self.modules.get(module)
        if model is None or ("/line" not in terminal and terminal not in self.inputs_of(module)):
            raise Refusal(-200170, f"There is no physical channel {terminal}.")
        if bridge != (model == BRIDGE):
            raise Refusal(-200431, f"{terminal} does not support this measurement type.")
        channel = Channel(terminal, model, model.couplings[0])
        vars(channel).update(settings)
        top = (min(model.top, _PIN_LIMIT) if single_ended else model.top) / channel.per_unit
        if max(-channel.low, channel.high) > top * (1 + 1e-9) or channel.low >= channel.high:
            raise Refusal(-200077, f"The limits of {terminal} must lie within {top:g}.")
        if bridge and channel.excitation not in (2.5, 3.3, 5.0, 10.0):
            raise Refusal(-200077, "The excitation must be 2.5, 3.3, 5 or 10 V.")
        task.channels.append(channel)

    def set_rate(self, task: Task, asked: float) -> None:
        if not all(c.model.clocks_lines for c in task.channels if "/line" in c.terminal):
            raise Refusal(-200077, "The sample timing type must be On Demand.")
        timebase = max((channel.model.timebase or 0 for channel in task.channels), default=0)
        if asked > (timebase or 100e3):
            raise Refusal(-200332, f"A sample rate of {asked:g} Hz is too high for the modules.")
        task.rate = timebase / min(math.floor(timebase / asked + 1e-9), 31) if timebase else asked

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
        source, model = self._wired.get(channel.terminal.lower()), channel.model
        if "/line" in channel.terminal:
            line = int(channel.terminal.rpartition("line")[2])
            return (self._sense(source, times) > _LOGIC_HIGH) * 2.0**line
        signal = self._sense(source, times - model.delay / rate - 4.5e-6 * (model == BRIDGE))
        if channel.shunted and not self._has("open-shunt"):
            arm = (source and source.gauge and source.gauge.resistance) or 350.0
            signal = signal - 1000 * arm / (4 * _SHUNT + 2 * arm)
        if model != BRIDGE:  # every source has one side on ground
            signal = np.clip(signal, -_PIN_LIMIT, _PIN_LIMIT)
        if channel.coupling == "AC":
            signal = _ac_coupled(channel, signal, rate)
        # The converter reaches a little beyond the nominal range, and DAQmx clips at the limits.
        top, bits = 1.04 * model.top, 24 if model.timebase else 16
        readings = quantised(signal, top, bits) * top / 2 ** (bits - 1) / channel.per_unit
        return np.clip(readings, channel.low, channel.high)


def _ac_coupled(channel: Channel, signal: Array, rate: float) -> Array:
    passed = np.empty_like(signal)
    for n, volts in enumerate(signal):
        passed[n] = volts - channel.blocked
        channel.blocked += passed[n] * 2 * math.pi * _AC_CORNER / rate
    return passed


def _terminal(source: Input) -> str:
    address = str(source.address).strip().strip("/")
    module = "cDAQ1Mod1" if source.signal == "bridge" else "cDAQ1Mod2"
    return f"{module}/ai{address}" if address.isdecimal() else address

"""A virtual machine that runs on for other programs to read."""

import math
import sys
import threading
import time

import numpy as np

from ...daq.errors import suggest
from ...mock_hw.devices.base import Emulator
from ...mock_hw.machine import Machine
from ...rigs.kind import KINDS
from ...rigs.rig import Rig
from .. import console
from .mock import actions_of
from .recording import machine_at_test

_LEAD = 3.0  # s from the first sample to the first stop
_PAUSE = 2.0  # s between steps
_REPEATS = 5000
_BEHIND = 5.0  # s of the past that a slow client may still ask for


def repeating_machine(rig: Rig, seed: int) -> Machine:
    """Return a machine that runs its test again and again."""
    machine, over = machine_at_test(rig, seed, _LEAD)
    actions = [step.action for step in KINDS[rig.kind].test]
    machine.schedule(actions * _REPEATS, start=over + _PAUSE, pause=_PAUSE)
    return machine


def obedient_machine(rig: Rig, seed: int) -> Machine:
    """Return a machine at rest that carries out the steps typed on standard input."""
    machine, actions = Machine(rig, seed), actions_of(KINDS[rig.kind])
    console.say(f"Type a step and press Enter: {', '.join(actions)}.")

    def obey() -> None:
        for line in sys.stdin:
            if (action := line.strip().lower()) in actions:
                machine.command(action)
            elif action:
                console.say(f"There is no step {action!r}. {suggest(action, actions)}")

    threading.Thread(target=obey, name="operator", daemon=True).start()
    return machine


def keep_running(
    machine: Machine, role: str, emulator: Emulator, stop: threading.Event, duration: float | None
) -> None:
    """Move the machine on even while nobody reads it, so that the next client need not wait."""
    end = time.monotonic() + (duration or math.inf)
    while not stop.is_set() and time.monotonic() < end:
        time.sleep(0.1)
        machine.true_values(role, np.array([max(emulator.time - _BEHIND, 0.0)]))

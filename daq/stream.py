"""A device read on a thread of its own, so that reading never waits for a disk or a person."""

import queue
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import TracebackType
from typing import Self

import numpy as np

from .drivers.base import Block, Driver
from .errors import DeviceError
from .recording import Array, Channel, Recording

_SILENCE = 5.0  # s without a sample, after which the device counts as lost


class Stream:
    """The samples of an open driver, in order, with NaN wherever some were lost.

    Leaving the `with` block closes the driver.
    """

    def __init__(self, driver: Driver) -> None:
        self.info = driver.info
        self._driver = driver
        self._blocks: queue.SimpleQueue[Block | Exception] = queue.SimpleQueue()
        self._held: Block | None = None
        self._position: int | None = 0
        self._driver_lock = threading.Lock()
        self._ignoring = threading.Event()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._pump, name="device reader", daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._closing.set()
        self._thread.join()
        self._driver.close()

    def _pump(self) -> None:
        heard = time.monotonic()
        try:
            while not self._closing.is_set():
                with self._driver_lock:
                    block = self._driver.read()
                if block.samples.size:
                    heard = time.monotonic()
                    if not self._ignoring.is_set():
                        self._blocks.put(block)
                elif time.monotonic() - heard > _SILENCE:
                    raise DeviceError(
                        f"the device has sent nothing for {_SILENCE:g} s. Check its cable."
                    )
        except Exception as error:  # raised again in the reader's thread, after the last samples
            self._blocks.put(error)

    @contextmanager
    def ignoring(self) -> Iterator[None]:
        """Drop every sample until the block ends, as when waiting for the operator."""
        self._ignoring.set()
        try:
            yield
            while not self._blocks.empty():
                self._next_block()
            self._held = self._position = None
        finally:
            self._ignoring.clear()

    def shunt(self, name: str, on: bool) -> float:
        """Switch the device's shunt resistor for an input, and return its resistance in ohms.

        The samples from before the switch are dropped. A device without one raises DeviceError.
        """
        with self._driver_lock, self.ignoring():
            return self._driver.shunt(name, on)

    def _next_block(self) -> Block | None:
        try:
            item = self._blocks.get(timeout=0.1)
        except queue.Empty:
            return None
        if isinstance(item, Exception):
            self._blocks.put(item)  # a lost device stays lost
            raise item
        return item

    def _up_to(self, most: int) -> Array | None:
        """Return at most so many of the next samples, or None if none has come."""
        block = self._held or self._next_block()
        if block is None:
            return None
        position = block.first if self._position is None else self._position
        if position < block.first:
            samples = np.full((len(block.samples), min(most, block.first - position)), np.nan)
        else:
            samples = block.samples[:, position - block.first :][:, :most]
        self._position = reached = position + int(samples.shape[1])
        self._held = block if reached < block.end else None
        return samples

    def chunks(
        self, seconds: float | None = None, stop: Callable[[], bool] = lambda: False
    ) -> Iterator[Array]:
        """Yield samples as they come, a row an input, for so many seconds or until `stop()`."""
        left = None if seconds is None else round(seconds * self.info.rate)
        most = max(round(self.info.rate), 1)
        while left != 0:
            if stop():
                self._closing.set()  # what has been read by now is still delivered
                self._thread.join()
            samples = self._up_to(most if left is None else min(left, most))
            if samples is not None:
                left = None if left is None else left - samples.shape[1]
                yield samples
            elif self._closing.is_set():
                return

    def skip_to(self, seconds: float) -> None:
        """Drop the samples taken earlier than so long after the device was opened."""
        for _ in self.chunks(max(seconds - (self._position or 0) / self.info.rate, 0)):
            pass

    def take(self, seconds: float) -> Recording:
        """Return the next so many seconds as a recording in memory."""
        rows = np.hstack(list(self.chunks(max(seconds, 1 / self.info.rate))))
        step = 1 / self.info.rate
        channels = tuple(
            Channel(name=each.name, unit=each.unit or "", values=row, step=step, limits=each.limits)
            for each, row in zip(self.info.inputs, rows, strict=True)
        )
        return Recording(channels=channels, simulated=self.info.simulated, device=self.info.details)

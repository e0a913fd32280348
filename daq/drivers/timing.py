"""Holding a device's samples against the host's clock, which is all that shows some losses."""

import math
from collections.abc import Callable

import numpy as np

from ..errors import DeviceError
from ..notices import Notice
from ..recording import Array
from .base import Block, Clock
from .wording import notice

_CRYSTAL = 1e-3  # by which a device's clock may be slower than the host's, with room to spare
_LATE = 0.025  # s: USB and the scheduler hold samples up by less, at least now and then
_PATIENCE = 2.0  # s in which late samples may still catch up


class Timeline:
    """Numbers the samples of a device that does not, and sizes a break by the host's clock."""

    def __init__(self, rate: float, clock: Clock, drift: float = _CRYSTAL) -> None:
        self.next = 0
        self.broken = False
        """Whether the next samples will not follow on from the last."""
        self._rate = rate
        self._clock = clock
        self._drift = drift
        self._origin = math.inf
        """When sample 0 was taken. Samples come late but never early, so the earliest is best."""
        self._placed = clock.now()
        self._cause: Notice | None = None

    def missing(self, arrived: int = 0) -> int:
        """Return how many more samples the clock expects than were placed or have `arrived`."""
        if not self.next:
            return 0
        return round((self._clock.now() - self._origin) * self._rate) - self.next - arrived

    def break_off(self, cause: Notice | None) -> None:
        """Begin a gap, which the next samples will end."""
        self.broken, self._cause = True, cause

    def place(self, samples: Array, trouble: Notice | None = None) -> Block:
        """Return samples that have just arrived, as the next block."""
        if not (count := samples.shape[1]):
            return Block(self.next, samples, trouble)
        if self.broken:
            self.next += max(self.missing(count), 1)
            trouble, self._cause, self.broken = self._cause or trouble, None, False
        block, now = Block(self.next, samples, trouble), self._clock.now()
        drifted = self._origin + self._drift * (now - self._placed)
        self._origin = min(drifted, now - block.end / self._rate)
        self.next, self._placed = block.end, now
        return block


class Pacer:
    """Finds the losses in a stream that has no counter.

    Late samples are held back. If the stream catches up, they were only delayed. If it does not,
    some were lost, and the gap goes where the lateness began.
    """

    def __init__(self, rate: float, clock: Clock, packet: int = 1) -> None:
        """`packet` is how many samples the device gathers before it sends them."""
        self._timeline = Timeline(rate, clock)
        self._clock = clock
        self._allowed = _LATE * rate + 2 * packet
        self._held: list[Array] = []
        self._trouble: Notice | None = None
        self._late_since = self._late_by = 0.0

    def place(self, samples: Array, trouble: Notice | None = None) -> Block:
        """Take the samples that have just arrived, and return those whose time is settled."""
        self._trouble = self._trouble or trouble
        if samples.size:
            self._held.append(samples)
            late = self._timeline.missing(sum(each.shape[1] for each in self._held))
            if late <= self._allowed or self._timeline.broken:  # a restart explains the lateness
                return self._release(self._held)
            if len(self._held) == 1 or late < self._late_by - self._allowed:  # it is catching up
                self._late_since, self._late_by = self._clock.now(), late
            elif self._clock.now() - self._late_since > _PATIENCE:
                # The loss may lie anywhere in the first late batch, so that batch has no time.
                self._timeline.break_off(notice("samples_missing"))
                return self._release(self._held[1:])
        return Block(self._timeline.next, samples[:, :0])

    def _release(self, batches: list[Array]) -> Block:
        trouble, self._trouble, self._held = self._trouble, None, []
        return self._timeline.place(np.hstack(batches), trouble)

    def break_off(self, cause: Notice) -> None:
        """Note that the device was restarted. Samples whose time was in doubt join the gap."""
        self._held = []
        self._timeline.break_off(cause)


def prove_rate(
    receive: Callable[[], Array], rate: float, clock: Clock, name: str, advice: str
) -> Array:
    """Return a device's first samples, once they have been seen to come at the rate it claims."""
    batches, opened = [receive()], clock.now()
    while not batches[0].size:
        if clock.now() - opened > 3 + 10 / rate:
            raise DeviceError(f"{name} was started, but sends no samples. Unplug it and retry.")
        batches = [receive()]
    began, count = clock.now(), 0
    while True:
        batches.append(receive())
        count += batches[-1].shape[1]
        elapsed = clock.now() - began
        if elapsed >= 0.5 and abs(count / rate - elapsed) <= 0.01 + 0.02 * elapsed:
            return np.hstack(batches)
        if elapsed > 3 + 20 / rate:
            raise DeviceError(
                f"{name} is set to {rate:g} samples a second, but delivers "
                f"{count / elapsed:.0f}, so every time would be wrong. {advice}"
            )


class RateMeter:
    """Measures the rate at which samples really come."""

    _WINDOW = 0.5  # s, of which only the promptest arrival counts

    def __init__(self, rate: float) -> None:
        self.measured: float | None = None
        self.wrong = False
        """Whether it has long differed from the stated rate by more than delays can explain."""
        self._rate = rate
        self._first: tuple[float, float] | None = None
        self._best = (math.inf, 0.0)
        self._opened: float | None = None
        self._strikes = 0

    def add(self, now: float, count: int) -> None:
        """Note that `count` samples had come by `now`."""
        self._opened = now if self._opened is None else self._opened
        self._best = min(self._best, (now - count / self._rate, now))
        if now - self._opened < self._WINDOW:
            return
        (lag, at), self._best, self._opened = self._best, (math.inf, 0.0), now
        first_lag, first_at = self._first = self._first or (lag, at)
        if at - first_at >= self._WINDOW:
            self.measured = self._rate * (1 - (lag - first_lag) / (at - first_at))
            off = abs(lag - first_lag) > 4 * _LATE + 0.01 * (at - first_at)
            self._strikes = self._strikes + 1 if off else 0
            self.wrong = self._strikes >= 4

"""The recorder: raw samples from a stream to files, as they arrive."""

import math
import shutil
import threading
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Literal

from wakepy import keep

from ..errors import DeviceError, HoistlabError, InputError
from ..files import plain_errors
from ..notices import Notice
from ..recording import Array
from .stream import Stream
from .take import Recorded, Take
from .trigger import Edge, Trigger
from .wording import notice

State = Literal["idle", "armed", "recording", "saved"]
_LEAD_IN_BYTES = 128 << 20
_ROOM = 600.0  # s of samples that the disk should have room for


@dataclass(frozen=True)
class Plan:
    """When to record. All times are in seconds."""

    duration: float | None = None
    """The longest that the recorder runs."""
    after: float | None = None
    """How long a file goes on after the contact last switched."""
    lead_in: float | None = None
    """With this and `after` it keeps watch: each stop is a numbered file that starts so early."""
    edge: Edge = "either"


class Recorder:
    """One run of a plan. `run` blocks, so give it a thread; any other may use the rest.

    It is armed while it waits for the contact. Unless it keeps watch, it writes even then.
    """

    def __init__(
        self,
        stream: Stream,
        path: Path,
        attachments: Mapping[str, str],
        plan: Plan,
        notes: Sequence[str] = (),
    ) -> None:
        """The `notes` go into every file."""
        self.state: State = "idle"
        self.saved: list[Recorded] = []
        self.take: Take | None = None
        """The file that is being written."""
        self.switched_at: float | None = None
        """When the contact last switched, in seconds from the start of the run."""
        self._stream, self._path, self._attachments, self._plan = stream, path, attachments, plan
        self._rate = stream.info.rate
        self._contact = self._find_contact()
        self._trigger = Trigger(self._rate, plan.edge)
        self._stopping = threading.Event()
        self._notes: deque[str] = deque()
        self._standing_notes = notes
        self._lead_in: deque[Array] = deque()
        self._taken = self._led = 0
        self._ends = math.inf
        self._origin = 0.0
        self.warnings = self._check_room()

    def _find_contact(self) -> int | None:
        if self._plan.after is None:
            return None
        for row, source in enumerate(self._stream.info.inputs):
            if source.signal == "contact":
                return row
        raise InputError(
            "a stop is told by a contact, and the rig file has none under [channels]. "
            "Wire one, or record for a set duration."
        )

    def _check_room(self) -> tuple[Notice, ...]:
        flow = 8 * self._rate * len(self._stream.info.inputs)  # bytes a second
        if (self._plan.lead_in or 0) * flow > _LEAD_IN_BYTES:
            longest = _LEAD_IN_BYTES / flow
            raise InputError(f"at this rate the lead-in can be {longest:.0f} s at most.")
        with plain_errors("write", self._path):
            room = shutil.disk_usage(self._path.parent).free / flow
        if room < (self._plan.duration or _ROOM):
            return (notice("disk_nearly_full", seconds=room),)
        return ()

    @property
    def seconds(self) -> float:
        """How long it has run."""
        return self._taken / self._rate

    def note(self, text: str) -> None:
        """Store a note in the file that is being written, or else in the next."""
        self._notes.append(text)

    def stop(self) -> None:
        """Ask `run` to save what has been read, and return."""
        self._stopping.set()

    # The screen too is kept on, since a laptop with Modern Standby sleeps when it goes off.
    @keep.presenting(on_fail="pass")
    def run(self, stop: Callable[[], bool] = lambda: False) -> list[Recorded]:
        """Record from the stream's next sample. Whatever ends it, what was read is kept."""
        self._origin = self._stream.position
        try:
            if self._plan.lead_in is None:
                self._begin(self._path)
            self.state = "recording" if self._contact is None else "armed"
            for chunk in self._stream.chunks(self._plan.duration, lambda: self._tend() or stop()):
                self._handle(chunk)
                if self.saved and self._plan.lead_in is None:
                    break
            if self._stream.lost and self.take and self.take.ends_in_a_gap:
                raise self._stream.lost
            self._save()
        except BaseException as error:
            kept = self._rescue(error)
            if kept and isinstance(error, HoistlabError):
                raise (DeviceError if isinstance(error, DeviceError) else InputError)(
                    f"{error} {kept}"
                ) from error
            raise
        finally:
            self.state = "saved" if self.saved else "idle"
        return self.saved

    def _tend(self) -> bool:
        """Store the news, which must not wait for samples, and tell whether to stop."""
        if self.take:
            self.take.annotate([self._notes.popleft() for _ in range(len(self._notes))])
        return self._stopping.is_set()

    def _handle(self, chunk: Array) -> None:
        plan, first = self._plan, self._taken
        if self._contact is not None and (found := self._trigger.feed(first, chunk[self._contact])):
            if not self.take:
                self._begin_with_lead_in(found[0])
            self.state, self.switched_at = "recording", found[-1] / self._rate
            self._ends = max(found[-1] + round((plan.after or 0) * self._rate), first)
        self._taken += chunk.shape[1]
        if self.take:
            self.take.add(chunk[:, : int(min(self._ends - first, chunk.shape[1]))])
            if self._taken >= self._ends:
                self._save()
                self.state, self._ends = "saved" if plan.lead_in is None else "armed", math.inf
        if plan.lead_in is not None:
            self._lead_in.append(chunk)
            self._led += chunk.shape[1]
            while self._led - self._lead_in[0].shape[1] > (plan.lead_in + 1) * self._rate:
                self._led -= self._lead_in.popleft().shape[1]

    def _begin(self, path: Path, first: int = 0) -> Take:
        self.take = Take(self._stream, path, self._attachments, self._origin + first / self._rate)
        self.take.annotate(self._standing_notes)
        return self.take

    def _begin_with_lead_in(self, switched: int) -> None:
        position = self._taken - self._led
        wanted = switched - round((self._plan.lead_in or 0) * self._rate)
        first = min(max(wanted, position), self._taken)
        names = (self._path.with_stem(f"{self._path.stem}-{n:03}") for n in count(1))
        take = self._begin(next(name for name in names if not name.exists()), first)
        for chunk in self._lead_in:
            take.add(chunk[:, max(first - position, 0) :])
            position += chunk.shape[1]

    def _save(self) -> None:
        if self.take:
            self._tend()
            self.saved.append(self.take.close())
            self.take = None

    def _rescue(self, error: BaseException) -> str:
        """Close the file as well as can be, without hiding what went wrong. Say what is kept."""
        take, self.take = self.take, None
        if take is None:
            return ""
        self.saved.append(kept := take.abandon(notice("ended_early", why=str(error))))
        return f"The {kept.samples / kept.rate:.1f} s recorded so far are kept in {kept.path}."

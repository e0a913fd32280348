"""What a file reader is, the options that overrule its guesses, and the limits on any file."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..notices import Notice, of_severity
from ..recording import Array, Channel, Recording
from ..wording import notice

MAX_BYTES = 32 << 30
MAX_UNPACKED_BYTES = 1 << 30
MAX_CHANNELS = 4096
_MAX_PACKING = 100  # times; tables of measurements pack some 3 to 20 times
_OVERLOAD = 9e37  # instruments write 9.9E+37 for a reading beyond their range

_TIME_UNITS = {
    word: seconds
    for seconds, words in {
        1.0: "s sec secs second seconds sek sekundy sekunden с сек секунды",
        1e-3: "ms msec millis millisec millitm millisecond milliseconds millisekunden мс мсек",
        1e-6: "us μs usec μsec micros microsec microsecond microseconds mikrosekunden мкс",
        1e-9: "ns nsec nanos nanosecond nanoseconds нс",
        60.0: "min mins minute minutes мин",
        3600.0: "h hr hour hours godz ч",
    }.items()
    for word in words.split()
}
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def seconds_in(unit: str) -> float | None:
    """Return the seconds in a unit of time, in any letter case. None for any other text."""
    return _TIME_UNITS.get(unit.strip(" .").casefold())


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user knows of a file. `read` describes each."""

    rate: float | None = None
    time_unit: str | None = None
    time_column: str | int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    names_row: int | None = None
    units_row: int | None = None
    data_row: int | None = None
    sheet: str | int | None = None
    units: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.rate is not None and not 1e-9 < self.rate < math.inf:
            raise InputError(f"the rate must be above zero, not {self.rate:g}.")
        if self.time_unit is not None and not seconds_in(self.time_unit):
            raise InputError(f"{self.time_unit!r} is not a unit of time. Use s, ms or us.")
        if self.decimal_mark not in (None, ".", ","):
            raise InputError(notice("bad_decimal", given=self.decimal))
        if (mark := self.separator_mark) is not None and mark not in tuple("\t ,;|:~"):
            raise InputError(notice("bad_separator", given=mark))
        if min(self.names_row or 0, self.units_row or 0) < 0 or (self.data_row or 0) < 0:
            raise InputError("rows are counted from 1.")
        try:
            b"time".decode(self.encoding or "ascii", "replace")
        except (LookupError, ValueError):
            raise InputError(f"{self.encoding!r} is not an encoding, such as cp1250.") from None

    @property
    def separator_mark(self) -> str | None:
        return self.separator and _SEPARATORS.get(self.separator.lower(), self.separator)

    @property
    def decimal_mark(self) -> str | None:
        return self.decimal and {"point": ".", "comma": ","}.get(self.decimal.lower(), self.decimal)


@dataclass
class Reading:
    """One file being read, and what its user must be told afterwards."""

    path: Path
    options: ReadOptions
    notices: list[Notice] = field(default_factory=list)
    unpacked_from: str = ""
    """Where the user has the file, if `path` is only a copy out of an archive."""

    @property
    def name(self) -> str:
        """What to call the file in a refusal."""
        return self.unpacked_from or str(self.path)

    def head(self) -> bytes:
        """Return the first few kilobytes, by which a format is recognised."""
        path = self.path
        if path.exists() and not (path.is_file() or path.is_dir()):  # opening it may never end
            raise InputError(f"{path} is a pipe or a device, not a file. Save its content first.")
        with path.open("rb") as file:
            head = file.read(4096)
        if not head:
            raise InputError(f"{path} is empty.")
        if path.stat().st_size > MAX_BYTES:
            limit = f"{MAX_BYTES >> 30} GB"
            raise InputError(f"{path} is over the limit of {limit}. Export a part of it.")
        return head

    def tell(self, code: str, **values: Any) -> None:
        self.notices.append(notice(code, **values))

    def cut(self, how: str) -> None:
        self.tell("file_cut", name=self.path.name, how=how)

    def refusal(self, trouble: str) -> InputError:
        return InputError(Notice.of(trouble, "bad_file", "error").framed(f"{self.name}: "))

    def check_channels(self, count: int) -> None:
        if count > MAX_CHANNELS:
            raise self.refusal(
                f"it has {count} columns or channels, and the limit is {MAX_CHANNELS}. "
                "Export fewer, with a column for each channel."
            )

    def check_unpacked(self, size: int) -> None:
        if size > MAX_UNPACKED_BYTES:
            raise self.refusal(
                f"it unpacks to {size >> 20} MB, and the limit is {MAX_UNPACKED_BYTES >> 20} MB. "
                "If it is a real record, export it as CSV or TDMS."
            )

    def check_packing(self, size: int) -> None:
        """Refuse a zip archive of tables that unpacks to `size`, if that is out of proportion."""
        self.check_unpacked(size)
        if size > max(_MAX_PACKING * self.path.stat().st_size, 1 << 24):
            raise self.refusal(
                f"it unpacks to over {_MAX_PACKING} times its size, which no measurement does. "
                "If it is a real record, save it as CSV."
            )

    def recording(self, channels: list[Channel], **facts: Any) -> Recording:
        return Recording(
            channels=tuple(channels),
            path=self.path,
            guesses=of_severity(self.notices, "info"),
            warnings=of_severity(self.notices, "warning"),
            **facts,
        )


@dataclass(frozen=True)
class Reader:
    """One file format."""

    recognises: Callable[[bytes], bool]
    """Tells from a file's first few kilobytes whether it is of this format."""
    read: Callable[[Reading], Recording]
    suffixes: tuple[str, ...] = ()
    """Endings that mark a file as one of these when no reader recognises its content."""


def as_samples(data: Any) -> Array:
    """Return numbers as floats, with a gap for an infinity or an instrument's mark of overload.

    A long float32 channel stays so, since widening it would double the memory for nothing.
    """
    data = np.asarray(data)
    keep = data.dtype == np.float32 and data.size > 10_000_000
    values = data if keep else data.astype(np.float64, copy=False)
    least, most = (each.reduce(values, None, initial=0) for each in (np.fmin, np.fmax))
    if max(-least, most) <= _OVERLOAD:
        return values
    return np.where(abs(values) > _OVERLOAD, np.nan, values)

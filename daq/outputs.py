"""The one rule for every file that hoistlab writes: nothing that was at its path is lost.

An earlier file of the same sort is moved aside under a dated name. Any other file is refused.
"""

import json
import os
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from .errors import InputError
from .files import drafting, free_name, plain_errors, read_text
from .notices import Notice
from .wording import notice

_MAX_SEARCHED = 64 << 20  # bytes of a file in which its marks are looked for
_DATED = "%Y-%m-%d_%H%M%S"


@dataclass(frozen=True)
class Output:
    """A sort of file that hoistlab writes."""

    noun: str
    suffixes: Collection[str] = ()
    """Those that its name may end in. With none, any will do."""
    recognises: Callable[[Path], bool] | None = None
    """Tells an earlier one from other files. A sort that has no such test needs a new name: data
    and what people type stay where others expect them."""

    def check(self, path: Path, *inputs: Path | None) -> None:
        """Refuse a path before any work is spent on the file, which is made from these `inputs`."""
        for each in filter(None, inputs):
            with suppress(OSError):
                if path.samefile(each):
                    raise InputError(notice("output_is_input", path=str(path), noun=self.noun))
        self._check_name(path)
        with drafting(path):
            pass

    def create(self, path: Path, buffering: int = -1) -> BinaryIO:
        """Open a new file, for what is written bit by bit."""
        self._check_name(path)
        with plain_errors("write", path):
            return path.open("xb", buffering)

    def write(self, path: Path, content: str | bytes, *, extends: str | None = None) -> Notice:
        """Write a whole file or nothing, and return what to tell the user.

        `extends` is a text of which the content holds all. A file with just that is not kept.
        """
        replaced = _holds_text(path, extends)
        if not replaced:
            self._check_name(path)
        data = content.replace("\n", os.linesep).encode() if isinstance(content, str) else content
        with drafting(path) as draft:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if replaced or not _has_content(path):
                draft.replace(path)
                return notice("written", path=str(path))
            aside = _swap(draft, path)
        return notice("moved_aside", path=str(path), noun=self.noun, aside=str(aside))

    def is_at(self, path: Path) -> bool:
        """Whether a file is of this sort. A pipe is not opened, as that may never end."""
        regular = os.path.isfile(path)  # noqa: PTH113 (Path.is_file raises where access is denied)
        return regular and self.recognises is not None and self.recognises(path)

    def _check_name(self, path: Path) -> None:
        if self.suffixes and path.suffix.lower() not in self.suffixes:
            endings = " or ".join(self.suffixes)
            raise InputError(notice("other_suffix", path=str(path), endings=endings))
        with plain_errors("write", path):
            if not path.exists():
                return
            if path.is_dir():
                raise InputError(notice("output_is_folder", path=str(path), noun=self.noun))
            about = {"path": str(path), "noun": self.noun, "free": free_name(path).name}
            if self.recognises is None:
                raise InputError(notice("name_taken", **about))
            if _has_content(path) and not self.is_at(path):
                raise InputError(notice("other_sort", **about))
            if os.access(path, os.W_OK):
                path.open("r+b").close()  # which fails while another program holds it


def has_marks(path: Path, start: bytes, *marks: bytes) -> bool:
    """Whether a file starts so, blanks aside, and holds each of the marks."""
    with path.open("rb") as file:
        content = file.read(_MAX_SEARCHED)
    return content.lstrip().startswith(start) and all(mark in content for mark in marks)


def has_keys(path: Path, *keys: str) -> bool | None:
    """Whether a JSON file has each of the keys. None, if it is no JSON."""
    try:
        content = json.loads(read_text(path))
    except (ValueError, RecursionError):
        return None
    return isinstance(content, dict) and content.keys() >= set(keys)


def moved_aside(path: Path) -> list[Path]:
    """Return the files that were moved aside from a path, the latest first."""
    start, found = f"{path.stem}.", {}
    with suppress(OSError):
        for each in path.parent.iterdir():
            if each.name.startswith(start) and each.suffix == path.suffix:
                with suppress(ValueError):
                    day, _, time = each.stem.removeprefix(start).partition("_")
                    time, _, number = time.partition("-")
                    found[each] = datetime.strptime(f"{day}_{time}", _DATED), int(number or 1)
    return sorted(found, key=found.__getitem__, reverse=True)


def _swap(draft: Path, path: Path) -> Path:
    """Put the draft at the path. Return the earlier file's new name: when it was written."""
    written = datetime.fromtimestamp(max(path.stat().st_mtime, 0))
    aside = free_name(path.with_stem(f"{path.stem}.{written:{_DATED}}"))
    path.rename(aside)
    try:
        draft.replace(path)
    except BaseException:
        if not path.exists():
            aside.rename(path)
        raise
    return aside


def _has_content(path: Path) -> bool:
    """An empty file, such as a script's temporary one, holds nothing to lose."""
    return path.exists() and not (path.is_file() and path.stat().st_size == 0)


def _holds_text(path: Path, text: str | None) -> bool:
    with suppress(InputError, OSError):
        return text is not None and path.is_file() and read_text(path) == text
    return False

"""Text files as users' editors save them, drafts, and the system's refusals in plain words."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .encodings import STRAY_BYTES, find_encoding
from .errors import InputError
from .wording import notice

_MAX_TEXT = 64 << 20  # bytes of a rig file or its like, which is read whole


@contextmanager
def plain_errors(verb: str, path: Path) -> Iterator[None]:
    """Turn the operating system's refusal to `verb` a file into a message for the user."""
    try:
        yield
    except FileNotFoundError as error:
        missing = "no such file" if path.parent.is_dir() else f"there is no folder {path.parent}"
        raise InputError(f"cannot {verb} {path}: {missing}. Check the name.") from error
    except OSError as error:
        if _is_locked(path, error):
            raise InputError(notice("file_in_use", verb=verb, path=str(path))) from error
        raise InputError(f"cannot {verb} {path}: {error.strerror or error}.") from error


def _is_locked(path: Path, error: OSError) -> bool:
    """Windows denies access to a file that another program holds, though its rights allow it."""
    names = str(error.filename), str(error.filename2)
    denied = error.errno == errno.EACCES and str(path) in names
    return denied and os.access(path, os.R_OK | os.W_OK) and path.is_file()


def decode(data: bytes, encoding: str | None = None) -> str:
    """Return bytes as text with plain line ends, whatever Windows encoding they are in."""
    text = data.decode(encoding or find_encoding(data), STRAY_BYTES).lstrip("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path) -> str:
    """Return a small text file's content."""
    with plain_errors("read", path), path.open("rb") as file:
        data = file.read(_MAX_TEXT + 1)
    if len(data) > _MAX_TEXT:
        raise InputError(f"{path} is over {_MAX_TEXT >> 20} MB. Is it the right file?")
    text = decode(data)
    if "\0" in text[:4096]:
        raise InputError(f"{path} is not a text file.")
    return text


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """Yield an empty draft beside a path. It is deleted at the end, unless it has been renamed."""
    draft = path.with_name(f"{path.name}.{os.getpid()}.part")
    with plain_errors("write", path):
        draft.touch()
        try:
            yield draft
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft in which to rewrite a file. It takes its place only if the block ends well."""
    with drafting(path) as draft:
        yield draft
        draft.replace(path)


def free_name(path: Path) -> Path:
    """Return the path if nothing has it, or else the first of name-2, name-3... that is free."""
    candidate, number = path, 1
    while candidate.exists():
        number += 1
        candidate = path.with_stem(f"{path.stem}-{number}")
    return candidate

"""Text files as users' editors save them, and writing that cannot spoil an earlier file."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1252"]


@contextmanager
def plain_errors(verb: str, path: Path) -> Iterator[None]:
    """Turn the operating system's refusal to `verb` a file into a message for the user."""
    try:
        yield
    except FileNotFoundError as error:
        missing = "no such file" if path.parent.is_dir() else f"there is no folder {path.parent}"
        raise InputError(f"cannot {verb} {path}: {missing}. Check the name.") from error
    except OSError as error:
        raise InputError(f"cannot {verb} {path}: {error.strerror or error}.") from error


def decode(data: bytes) -> str:
    """Return bytes as text with plain line ends, whatever Windows encoding they are in."""
    return data.decode(_encoding(data), "replace").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)  # allows a cut last character
    except UnicodeDecodeError:
        from charset_normalizer import from_bytes

        wording = b"\n".join(line for line in data[:65536].splitlines() if not line.isascii())
        guess = from_bytes(wording, cp_isolation=_CODE_PAGES).best()
        return guess.encoding if guess else "cp1252"
    return "utf-8"


def read_text(path: Path) -> str:
    """Return a text file's content."""
    with plain_errors("read", path):
        text = decode(path.read_bytes())
    if "\0" in text[:4096]:
        raise InputError(f"{path} is not a text file.")
    return text


def replace_text(path: Path, text: str) -> None:
    """Write a text file so that an earlier one of that name stays whole until this one is."""
    draft = path.with_name(f"{path.name}.{os.getpid()}.part")
    with plain_errors("write", path):
        try:
            with draft.open("w", encoding="utf-8") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def check_replaceable(path: Path, *suffixes: str) -> None:
    """Refuse an output's name if it has another suffix, or belongs to a recording.

    A slip on the command line must not put a report where a record was.
    """
    if path.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {path}: the name must end in {suffixes[0]}.")
    with plain_errors("write", path):
        path.parent.stat()
        if path.exists():
            with path.open("rb") as file:
                if file.read(4) == b"TDSm":
                    raise InputError(f"{path} is a recording, and is never overwritten.")


def free_name(path: Path) -> Path:
    """Return the path if nothing has it, or else the first of name-2, name-3... that is free."""
    candidate, number = path, 1
    while candidate.exists():
        number += 1
        candidate = path.with_stem(f"{path.stem}-{number}")
    return candidate

"""What `analyse` writes of many files: the table, and a report and JSON for each."""

import json
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...analysis.result import Result
from ...daq.errors import InputError
from ...daq.files import check_replaceable, free_name, plain_errors
from ...daq.writers.rows import SUFFIXES
from ...rigs.archive.files import is_table, short_names

_NAME = "{name}"


@dataclass(frozen=True)
class Kept:
    json: str = ""
    """The result as one line, which takes a fraction of the memory that its dict would."""
    trouble: str = ""
    """Why its report was not written."""


@dataclass(frozen=True, kw_only=True)
class Finish:
    """What a worker does with a whole result, so that its charts need never leave the worker."""

    as_json: bool
    reports: Mapping[str, str]
    """Each report's path, by its record's."""
    options: Mapping[str, str | None]

    def __call__(self, file: Path, result: Result) -> Kept:
        text = json.dumps(result.as_dict(), allow_nan=False) if self.as_json else ""
        if report := self.reports.get(str(file)):
            try:
                write_named_report(result, Path(report), **self.options)
            except InputError as error:
                return Kept(text, str(error))
        return Kept(text)


def write_named_report(result: Result, path: Path, **options: str | None) -> None:
    """Write a report under a name that the user never typed, and so may not know to be taken."""
    from ..report import is_unsigned_report, write_report

    if path.exists() and not is_unsigned_report(path, result):
        raise InputError(
            f"{path} is not overwritten: it is signed, or no report of {result.provenance.path}. "
            "Move it, or give --report another folder."
        )
    write_report(result, path, **options)


def names_each_report(out: Path) -> bool:
    """Whether --report is a pattern or a folder, and not the name of one file."""
    return _NAME in str(out) or os.path.isdir(out)  # noqa: PTH112 (Path.is_dir may raise)


def check_one_report(path: Path, record: Path) -> None:
    """Refuse a bad name. A record is read by its content, so it too may end in .htm."""
    from ..report import check_report_path

    check_report_path(path)
    with suppress(OSError):
        if path.samefile(record):
            raise InputError(f"{path} is the record, and is never overwritten. Use another name.")


def check_table_path(path: Path) -> None:
    """Refuse a name that is taken by anything but an earlier table: a record may be a CSV too."""
    check_replaceable(path, *SUFFIXES)
    _check_writable(path)
    if path.exists() and not is_table(path):
        raise InputError(
            f"{path} exists and is no earlier table of results, so it is not overwritten. "
            f"Use another name, such as {free_name(path)}."
        )


def _check_writable(path: Path) -> None:
    """Find a read-only folder before an archive is analysed, not after."""
    probe = path.with_name(f".{os.getpid()}.part")
    with plain_errors("write", path):
        probe.touch()
        probe.unlink()


def report_paths(out: Path, files: Sequence[Path]) -> dict[str, str]:
    """Return a report's path for each file, from a folder or a pattern, and make the folders."""
    from ..report import check_report_path

    if _NAME not in str(out):
        if out.suffix[1:].isalpha() and not out.is_dir():
            raise InputError(
                f"--report {out} is one file, and there is a report for each record. Give a "
                f'folder, or a pattern such as "reports/{_NAME}.pdf".'
            )
        out /= f"{_NAME}.html"
    named = zip(files, _distinct_names(files), strict=True)
    paths = {file: Path(str(out).replace(_NAME, name)) for file, name in named}
    for path in paths.values():
        with plain_errors("make the folder", path.parent):
            path.parent.mkdir(parents=True, exist_ok=True)
        check_report_path(path)
        _check_writable(path)
    return {str(file): str(path) for file, path in paths.items()}


def _distinct_names(files: Sequence[Path]) -> list[str]:
    """Name each file by its path below the folder that they share: 2024/a.tdms gives 2024-a."""
    whole = [Path("-".join(each.parts)) for each in short_names(files)]
    stems = Counter(each.stem.casefold() for each in whole)
    names, taken = [], set()
    for each in whole:
        name = each.stem if stems[each.stem.casefold()] == 1 else each.name
        while name.casefold() in taken:
            name += "_"
        taken.add(name.casefold())
        names.append(name)
    return names

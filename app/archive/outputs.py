"""What `analyse` writes of many files: a report and JSON for each."""

import json
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...analysis.result import Result
from ...daq.errors import InputError
from ...daq.files import plain_errors
from ...daq.notices import Notice
from ...rigs.archive.files import short_names
from ..report import REPORT, write_report

_NAME = "{name}"


@dataclass(frozen=True)
class Kept:
    json: str = ""
    """The result as one line, which takes a fraction of the memory that its dict would."""
    written: Notice | None = None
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
                return Kept(text, write_report(result, report, **self.options))
            except InputError as error:
                return Kept(text, trouble=str(error))
        return Kept(text)


def names_each_report(out: Path) -> bool:
    """Whether --report is a pattern or a folder, and not the name of one file."""
    return _NAME in str(out) or os.path.isdir(out)  # noqa: PTH112 (Path.is_dir may raise)


def report_paths(out: Path, files: Sequence[Path]) -> dict[str, str]:
    """Return a report's path for each file, from a folder or a pattern, and make the folders."""
    if _NAME not in str(out):
        if out.suffix[1:].isalpha() and not out.is_dir():
            raise InputError(
                f"--report {out} is one file, and there is a report for each record. Give a "
                f'folder, or a pattern such as "reports/{_NAME}.pdf".'
            )
        out /= f"{_NAME}.html"
    named = zip(files, _distinct_names(files), strict=True)
    paths = {file: Path(str(out).replace(_NAME, name)) for file, name in named}
    for file, path in paths.items():
        with plain_errors("make the folder", path.parent):
            path.parent.mkdir(parents=True, exist_ok=True)
        REPORT.check(path, file)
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

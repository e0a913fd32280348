"""Working through many files while the user watches."""

from collections.abc import Sequence
from contextlib import closing, suppress

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from ...daq.errors import InputError
from ...daq.units import convert
from ...rigs.archive.batch import Job, entries, gather
from ...rigs.archive.files import Found
from ...rigs.archive.runs import Archive, Entry, Run
from .. import console

_MAX_NAMED = 3


def analyse_all(job: Job, found: Found, jobs: int | None, units: str | None) -> Archive:
    """Analyse the files, and give their warnings. After Ctrl-C, return what was finished."""
    if found.skipped:
        console.say(f"Passed over, as no records: {some([str(each) for each in found.skipped])}.")
    finished: list[Entry] = []
    remaining = TimeRemainingColumn(elapsed_when_finished=True)
    columns = ("Analysing", BarColumn(), MofNCompleteColumn(), remaining)
    bar = Progress(*columns, console=Console(stderr=True), refresh_per_second=2)
    with suppress(KeyboardInterrupt), bar, closing(entries(job, found.files, count=jobs)) as each:
        files = bar.add_task("", total=len(found.files))
        for entry in each:
            finished.append(entry)
            bar.advance(files)
            convert(1, "kN", "N")  # the tables' units load slowly: let no idle core wait for that
    archive = gather(found.files, finished).shown(units)
    _warn(archive.runs)
    return archive


def check_ending(archive: Archive, found: Found) -> None:
    """Go on only if every file was tried, and some file gave a result."""
    if len(archive.entries) < len(found.files):
        console.say(f"Stopped after {len(archive.entries)} of {len(found.files)} files.")
        raise KeyboardInterrupt
    if not archive.runs:
        causes = "\n".join(f"  {entry.complaint}" for entry in archive.failed)
        raise InputError(f"no file could be analysed.\n{causes}")
    if archive.failed:
        console.warn([f"{len(archive.failed)} of {len(found.files)} files could not be analysed."])


def _warn(runs: Sequence[Run]) -> None:
    """Give each warning once, however many files draw it."""
    names: dict[str, dict[str, None]] = {}
    for run in runs:
        for warning in run.warnings:
            names.setdefault(warning, {}).setdefault(run.name)
    console.warn(f"{some(list(each))}: {warning}" for warning, each in names.items())


def some(names: Sequence[str]) -> str:
    more = len(names) - _MAX_NAMED
    return ", ".join(names[:_MAX_NAMED]) + (f" and {more} more" if more > 0 else "")

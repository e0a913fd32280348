"""The two forms of `analyse`: one record in full, and many as a table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...daq.errors import InputError
from ...rigs.archive.batch import Job, gather
from ...rigs.archive.files import find_records
from ...rigs.archive.runs import Archive, Entry
from ...rigs.archive.table import write_table
from .. import console
from . import printing, progress
from .outputs import Finish, check_one_report, names_each_report, report_paths, write_named_report


@dataclass(frozen=True, kw_only=True)
class Request:
    """What the user wants printed and written."""

    report: Path | None
    table: Path | None
    operator: str | None
    date: str | None
    units: str | None
    as_json: bool

    @property
    def report_options(self) -> dict[str, str | None]:
        return {"units": self.units, "operator": self.operator, "date": self.date}


def analyse_one(job: Job, file: Path, request: Request) -> Archive:
    report = request.report
    named = report is not None and names_each_report(report)
    if report and named:
        report = Path(report_paths(report, [file])[str(file)])
    elif report:
        check_one_report(report, file)
    result, runs = job.analyse(file)
    archive = gather([file], [Entry(file, runs)]).shown(request.units)
    if report:
        from ..report import write_report

        write = write_named_report if named else write_report
        write(result, report, **request.report_options)
        console.say(f"Wrote {report}")
    _write_table(archive, request.table)
    console.warn(result.warnings)
    for number, stop in enumerate(result.further_stops, 2):
        console.warn(f"stop {number}: {w}" for w in stop.warnings if w not in result.warnings)
    if request.as_json:
        console.print_json(result.as_dict())
    else:
        console.print_result(result.shown(request.units))
    return archive


def analyse_files(job: Job, names: Sequence[Path], request: Request, jobs: int | None) -> Archive:
    """Print before writing, so that a table which cannot be written does not lose the work."""
    found = find_records(names)
    reports = report_paths(request.report, found.files) if request.report else {}
    finish = Finish(as_json=request.as_json, reports=reports, options=request.report_options)
    archive = progress.analyse_all(replace(job, finish=finish), found, jobs, request.units)
    if archive.runs and request.as_json:
        console.print_json(printing.archive_as_dict(archive, found))
    elif archive.runs:
        printing.print_archive(archive)
    progress.check_ending(archive, found)
    _write_table(archive, request.table)
    if reports:
        _account_for_reports([each for each in archive.entries if each.runs], reports)
    return archive


def _write_table(archive: Archive, path: Path | None) -> None:
    if path:
        write_table(archive, path)
        console.say(f"Wrote {path}")


def _account_for_reports(analysed: Sequence[Entry], reports: dict[str, str]) -> None:
    if written := [reports[str(each.file)] for each in analysed if not each.kept.trouble]:
        console.say(f"Wrote {progress.some(written)}")
    if troubles := [each.kept.trouble for each in analysed if each.kept.trouble]:
        raise InputError("\n".join(troubles))

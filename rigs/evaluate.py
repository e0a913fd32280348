"""Analysing a recording, for any kind of rig."""

from collections.abc import Mapping
from dataclasses import replace

from ..analysis.charts import with_tolerance
from ..analysis.figures import Estimate
from ..analysis.provenance import Provenance, quality_of, sha256_of
from ..analysis.result import Result
from ..analysis.rules import check_rules
from ..analysis.uncertainty import with_uncertainty
from ..analysis.verdicts import Comparison, Outcome
from ..calibration.calibrated import Calibrated
from ..daq.errors import InputError
from ..daq.readers import read
from ..daq.recording import Recording, Span
from .in_units import calibrate, overruled, rig_for
from .kind import Findings
from .registry import KINDS
from .rigfile import File, Rig
from .tolerances import with_tolerances
from .traceability import calibration_notes, lines_chart


def analyse(
    recording: Recording | File,
    rig: Rig | File | None = None,
    *,
    zero: Span | None = None,
    static: Span | None = None,
    closing: Span | None = None,
    tare: File | None = None,
    columns: Mapping[str, str] | None = None,
) -> Result:
    """Take a test's figures from a recording, and hold them against the theory and the rules.

    Without `rig`, the one stored in the recording is used. Raw bridges are tared by `zero` and
    `static`, the times (s) of those lines in the recording, or by the file `tare`, or by the
    tare stored in the recording, or by lines that are found in it. `closing` is the time of a
    closing zero. `columns` maps a role to a column's name, or to "none".

    Of several stops in the record the result is that of the first, and holds the others in
    `further_stops`.
    """
    recording = recording if isinstance(recording, Recording) else read(recording)
    rig = rig_for(recording, rig)
    calibrated = calibrate(recording, rig, (zero, static, closing), tare, columns)
    try:
        findings = KINDS[rig.kind].examine(rig, calibrated.channels)
    except InputError as error:
        if not recording.warnings:
            raise
        # What was amiss in the file, such as a cut or a coarse clock, is often the true cause.
        raise InputError(f"{error} Note also: {' '.join(recording.warnings)}") from error
    source = _provenance(recording, rig, calibrated)
    first, *further = (
        _judged(recording, rig, calibrated, source, each) for each in (findings, *findings.further)
    )
    return replace(
        first,
        further_stops=tuple(further),
        charts=(*first.charts, *lines_chart(calibrated)),
        warnings=(*_several(first, further), *first.warnings),
    )


def _several(first: Result, further: list[Result]) -> list[str]:
    """Keep the first stop's verdicts from being taken for those of the whole record."""
    if not further:
        return []
    each = "; ".join(
        f"at {stop.time:.1f} s, theory {stop.theory_verdict} and rules {stop.rules_verdict}"
        for stop in (first, *further)
    )
    return [f"the record holds {1 + len(further)} stops, each judged apart: {each}."]


def _provenance(recording: Recording, rig: Rig, calibrated: Calibrated) -> Provenance:
    trails = calibrated.trails
    return Provenance(
        path=recording.path,
        sha256=sha256_of(recording.path),
        format=recording.format,
        started=recording.started,
        operator=recording.attachments.get("operator") or rig.report.operator,
        simulated=recording.simulated,
        device=recording.device,
        guesses=recording.guesses,
        quality=tuple(quality_of(trails[n].role, each) for n, each in calibrated.channels.items()),
        rig_text=rig.text,
        calibration=trails,
    )


def _judged(
    recording: Recording, rig: Rig, calibrated: Calibrated, source: Provenance, findings: Findings
) -> Result:
    kind, rules = KINDS[rig.kind], rig.rule_set
    figures, at_rest = (*kind.figures, *rules.further_figures), kind.references(rig).static_loads
    measured = with_uncertainty(figures, findings.measured, calibrated.trails, at_rest)
    measured = _with_clock_doubt(recording, measured)
    predict = findings.predict or (lambda varied: kind.predict(varied).estimates)
    predicted = with_tolerances(rig, findings.predicted, predict)
    comparisons = _compare(rig, replace(findings, measured=measured, predicted=predicted))
    failed = {c.figure.name for c in comparisons if c.counted and c.verdict.outcome is Outcome.FAIL}
    typed = recording.attachments.get("notes", "").splitlines()
    notes = (
        *(f"Operator's note, {each}" for each in typed),
        *findings.notes,
        *calibration_notes(calibrated.trails),
    )
    checks = check_rules(rules, kind.figures, _for_rules(measured, findings), findings.conditions)
    shown = [*(measured[each.name] for each in kind.figures), *(each.estimate for each in checks)]
    doubts = [doubt for each in shown for doubt in each.doubts] + list(findings.spoiled)
    warnings = [*overruled(recording, rig), *recording.warnings]
    warnings += [*calibrated.warnings, *findings.warnings]
    warnings += [doubt if doubt.endswith("?") else f"{doubt}." for doubt in doubts]
    return Result(
        kind=rig.kind,
        machine=rig.name,
        conditions=findings.conditions,
        provenance=source,
        comparisons=comparisons,
        rule_set=rules.title,
        rule_checks=checks,
        from_record=findings.from_record,
        details=findings.details,
        charts=tuple(with_tolerance(chart, rig.test.tolerance) for chart in findings.charts),
        notes=(rig.note, *notes) if rig.note else notes,
        warnings=tuple(dict.fromkeys(warnings)),
        time=findings.time,
        spoiled=findings.spoiled,
        causes=tuple(cause for cause in findings.causes if failed.intersection(cause.explains)),
        units=rig.report.units,
    )


def _for_rules(measured: Mapping[str, Estimate], findings: Findings) -> dict[str, Estimate]:
    return dict(measured) | {
        name: replace(measured[name], doubts=(*measured[name].doubts, why))
        for name, why in findings.unfit_for_rules.items()
    }


def _with_clock_doubt(
    recording: Recording, measured: Mapping[str, Estimate]
) -> Mapping[str, Estimate]:
    """Doubt every figure of a recording whose device did not keep its stated rate."""
    if (rate := recording.device.get("measured_rate")) is None:
        return measured
    doubt = f"the samples came at {rate:.4g} a second, not at the stated rate, so all times are off"
    return {name: replace(each, doubts=(*each.doubts, doubt)) for name, each in measured.items()}


def _compare(rig: Rig, findings: Findings) -> tuple[Comparison, ...]:
    chosen = rig.test.counted
    fed = {figure.name for figure, _ in findings.from_record}
    return tuple(
        Comparison(
            figure=figure,
            measured=findings.measured[figure.name],
            predicted=findings.predicted[figure.name],
            tolerance=rig.test.tolerance,
            counted=(figure.counted if chosen is None else figure.name in chosen)
            and figure.name not in fed,
            fed_to_theory=figure.name in fed,
        )
        for figure in KINDS[rig.kind].figures
    )

"""Analysing a recording, for any kind of rig."""

from collections.abc import Mapping
from pathlib import Path

from ..analysis.result import Provenance, Result
from ..analysis.rules import check_rules
from ..analysis.verdicts import Comparison
from ..calibration.calibrated import calibrate_recording
from ..calibration.tare import load_tare
from ..daq.errors import InputError
from ..daq.readers import read
from ..daq.recording import Recording, Span
from .kind import Findings
from .registry import KINDS
from .rigfile import File, Rig, load_rig, stored_rig
from .rulesets import load_rules


def analyse(
    recording: Recording | File,
    rig: Rig | File | None = None,
    *,
    zero: Span | None = None,
    static: Span | None = None,
    tare: File | None = None,
    columns: Mapping[str, str] | None = None,
) -> Result:
    """Take a test's figures from a recording, and hold them against the theory and the rules.

    Without `rig`, the one stored in the recording is used. Raw bridges are tared by `zero` and
    `static`, the times (s) of those lines in the recording, or by the file `tare`, or by the
    tare stored in the recording. `columns` maps a role to a column's name, or to "none".
    """
    if (zero is None) != (static is None):
        raise InputError("a tare needs both of its lines: give --zero and --static together.")
    recording = recording if isinstance(recording, Recording) else read(recording)
    rig = _rig_for(recording, rig)
    kind, rules = KINDS[rig.kind], load_rules(rig)
    calibrated = calibrate_recording(
        recording,
        kind.roles,
        rig.sensors,
        kind.references(rig),
        columns=columns or {},
        tare=load_tare(Path(tare)) if tare else None,
        lines=(zero, static) if zero and static else None,
    )
    findings = kind.examine(rig, calibrated.channels)
    doubts = [doubt for each in findings.measured.values() for doubt in each.doubts]
    warnings = (*recording.warnings, *calibrated.warnings, *findings.warnings)
    return Result(
        kind=rig.kind,
        machine=rig.name,
        conditions=findings.conditions,
        provenance=Provenance(
            path=recording.path,
            started=recording.started,
            simulated=recording.simulated,
            rig_text=rig.text,
            calibration={
                role: f"column {scale.column!r}; {scale.method}"
                for role, scale in calibrated.scales.items()
            },
        ),
        comparisons=_compare(rig, findings),
        rule_set=rules.title,
        rule_checks=check_rules(rules, kind.figures, findings.measured, findings.conditions),
        from_record=findings.from_record,
        details=findings.details,
        charts=findings.charts,
        notes=(rig.note, *findings.notes) if rig.note else findings.notes,
        warnings=tuple(dict.fromkeys([*warnings, *(f"{doubt}." for doubt in doubts)])),
    )


def _rig_for(recording: Recording, rig: Rig | File | None) -> Rig:
    if rig is not None:
        return rig if isinstance(rig, Rig) else load_rig(rig)
    if "rig" not in recording.attachments:
        raise InputError(
            f"{recording.name} has no rig file inside. Give one with --rig; "
            "`hoistlab init KIND` writes one to fill in."
        )
    return stored_rig(recording)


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

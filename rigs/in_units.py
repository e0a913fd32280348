"""A recording in physical units, as an analysis of it would see them."""

from collections.abc import Mapping
from dataclasses import replace

from ..calibration.calibrated import calibrate_recording
from ..daq.recording import Recording, Span
from .evaluate import _line_times, _rig_for, _tare_for
from .registry import KINDS
from .rigfile import File, Rig


def in_units(
    recording: Recording,
    rig: Rig | File | None = None,
    *,
    zero: Span | None = None,
    static: Span | None = None,
    closing: Span | None = None,
    tare: File | None = None,
    columns: Mapping[str, str] | None = None,
) -> Recording:
    """Return a channel for each role, in SI units. The arguments are those of `analyse`."""
    rig = _rig_for(recording, rig)
    kind, lines = KINDS[rig.kind], _line_times(rig, zero, static, closing)
    calibrated = calibrate_recording(
        recording,
        kind.roles,
        rig.sensors,
        kind.references(rig),
        columns=columns or {},
        tare=None if lines else _tare_for(recording, rig, tare),
        lines=lines,
    )
    return replace(
        recording,
        channels=tuple(replace(each, name=role) for role, each in calibrated.channels.items()),
        attachments=rig.attachments,
        warnings=(*recording.warnings, *calibrated.warnings),
    )

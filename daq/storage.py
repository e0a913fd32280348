"""hoistlab's own recordings: how they are laid out in TDMS. docs/recording.md describes it."""

import io
import json
import os
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import ChannelObject, GroupObject, RootObject, TdmsFile, TdmsWriter

from .dates import posix_time
from .drivers.base import DeviceInfo
from .errors import InputError
from .files import plain_errors, replacing
from .notices import Notice
from .outputs import Output
from .recording import Array, Recording, Span
from .wording import notice

FORMAT_VERSION = 1
RECORDING = Output("recording")
_GROUP = "raw"
_ATTACHMENT = "hoistlab_attachment_"
_SYNC_INTERVAL = 0.5  # s
_FRAGMENTED = 1000  # segments, beyond which a file is slow to open
_SMALL_SEGMENT = 100_000  # bytes: larger ones take longer to read than to find


class RecordingFile:
    """A recording being written. It is a valid TDMS file after every call, even one that fails."""

    def __init__(
        self, path: Path, info: DeviceInfo, attachments: Mapping[str, str], age: float = 0.0
    ) -> None:
        """`age` is how many seconds ago its first sample was taken."""
        started = datetime.now().astimezone() - timedelta(seconds=age)
        self._path = path
        self._names = [each.name for each in info.inputs]
        self._rate = info.rate
        self._synced = time.monotonic()
        self._length = self._segments = 0
        self._buffer = io.BytesIO()
        self._writer = TdmsWriter(self._buffer)
        self._file = RECORDING.create(path, buffering=0)
        channels = []
        for each in info.inputs:
            properties = channel_properties(each.unit or "", each.limits)
            properties |= waveform_properties(1 / info.rate, started)
            channels.append(ChannelObject(_GROUP, each.name, np.empty(0), properties))
        try:
            self._write(
                [RootObject(_header(info, attachments, started)), GroupObject(_GROUP), *channels]
            )
        except InputError:
            self._file.close()
            path.unlink()
            raise
        self._syncer = ThreadPoolExecutor(1, "disk")
        self._syncing = self._syncer.submit(os.fsync, self._file.fileno())

    def append(self, samples: Array) -> None:
        """Add samples, a row for each input."""
        rows = np.ascontiguousarray(samples, dtype=np.float64)
        self._write([ChannelObject(_GROUP, n, r) for n, r in zip(self._names, rows, strict=True)])
        self._sync()

    def annotate(self, warnings: Sequence[str], notes: Sequence[str]) -> None:
        """Store the warnings and the operator's notes so far, so that a crash cannot lose them."""
        text = {_ATTACHMENT + "notes": "\n".join(notes)} if notes else {}
        self._write([RootObject(text | _warning_properties(warnings))])

    def note_measured_rate(self, measured_rate: float) -> None:
        """Store the rate at which samples really came, when it is not the stated one."""
        self._write([RootObject({"hoistlab_measured_rate": measured_rate})])

    def close(self, warnings: Sequence[str]) -> None:
        """Mark the file as whole, with everything that its reader should be warned of."""
        if self._file.closed:
            return
        self._syncer.shutdown()
        with plain_errors("write", self._path), self._file:
            try:
                self._write([RootObject(_ending(_warning_properties(warnings)))])
            finally:
                os.fsync(self._file.fileno())
        if self._segments > _FRAGMENTED and self._length / self._segments < _SMALL_SEGMENT:
            with suppress(InputError):  # the file is whole as it is, and only slower to open
                _defragment(self._path, round(self._rate))

    def _write(self, objects: list[Any]) -> None:
        if self._file.closed:
            raise InputError(f"cannot write {self._path}: it is closed.")
        self._buffer.truncate(self._buffer.seek(0))
        self._writer.write_segment(objects)
        data = self._buffer.getvalue()
        with plain_errors("write", self._path):
            try:
                written = 0
                while written < len(data):
                    written += self._file.write(data[written:])
            except OSError:
                with suppress(OSError):
                    self._file.truncate(self._file.seek(self._length))
                raise
            self._length += len(data)
            self._segments += 1

    def _sync(self) -> None:
        """Force the file to the disk now and then, on a thread, so that writing goes on."""
        if self._syncing.done() and time.monotonic() - self._synced >= _SYNC_INTERVAL:
            with plain_errors("write", self._path):
                self._syncing.result()
            self._syncing = self._syncer.submit(os.fsync, self._file.fileno())
            self._synced = time.monotonic()


def _header(info: DeviceInfo, attachments: Mapping[str, str], started: datetime) -> dict[str, Any]:
    return {
        "datetime": tdms_time(started),
        "hoistlab_format": FORMAT_VERSION,
        "hoistlab_version": version("hoistlab"),
        "hoistlab_started": started.isoformat(timespec="seconds"),
        "hoistlab_simulated": info.simulated,
        "hoistlab_device": json.dumps(dict(info.details)),
        **_warning_properties(info.warnings),
        **{_ATTACHMENT + name: text for name, text in attachments.items()},
    }


def _warning_properties(warnings: Sequence[str]) -> dict[str, Any]:
    notices = [Notice.of(each, "stored", "warning") for each in warnings]
    codes = [{"code": each.code, "role": each.role} for each in notices]
    return {"hoistlab_warning_codes": json.dumps(codes), "hoistlab_warnings": json.dumps(warnings)}


def _stored_warnings(root: Mapping[str, Any]) -> list[Notice]:
    """Return a recording's warnings. Older files hold no codes."""
    texts = json.loads(root["hoistlab_warnings"])
    notices = [Notice.of(each, "stored", "warning") for each in texts]
    codes = json.loads(root.get("hoistlab_warning_codes", "[]"))
    for each, about in zip(notices, codes, strict=False):
        each.code, each.role = about["code"], about["role"]
    return notices


def _ending(warnings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the last segment's properties. A text comes last, so a tail of zeros shows."""
    return {"hoistlab_closed": True, **warnings}


def _defragment(path: Path, count: int) -> None:
    """Rewrite a closed recording with `count` samples to a segment, and swap it in when whole."""
    with (
        replacing(path) as draft,
        path.open("rb") as source,
        TdmsFile.open(source) as old,
        draft.open("wb") as target,
    ):
        writer, channels = TdmsWriter(target), old[_GROUP].channels()
        root = {k: v for k, v in old.properties.items() if k != "hoistlab_closed"}
        heads = [ChannelObject(_GROUP, c.name, np.empty(0), c.properties) for c in channels]
        writer.write_segment([RootObject(root), GroupObject(_GROUP), *heads])
        for rows in _regrouped(old, count):
            pairs = zip(channels, rows, strict=True)
            writer.write_segment([ChannelObject(_GROUP, c.name, row) for c, row in pairs])
        writer.write_segment(
            [RootObject(_ending({"hoistlab_warnings": root["hoistlab_warnings"]}))]
        )
        target.flush()
        os.fsync(target.fileno())


def _regrouped(tdms: TdmsFile, count: int) -> Iterator[Array]:
    parts: list[Array] = []
    for chunk in tdms.data_chunks():
        parts.append(np.array([channel[:] for channel in chunk[_GROUP].channels()]))
        if sum(part.shape[1] for part in parts) >= count:
            yield np.hstack(parts)
            parts = []
    if parts:
        yield np.hstack(parts)


def tdms_time(moment: datetime | None) -> np.datetime64:
    """Return a moment as TDMS holds it, in UTC. LabVIEW's zero stands for none."""
    if moment is None:
        return np.datetime64("1904-01-01", "us")
    return np.datetime64(round(1e6 * posix_time(moment)), "us")


def waveform_properties(
    step: float, started: datetime | None, offset: float = 0.0, samples: int = 1
) -> dict[str, Any]:
    """Return the properties by which LabVIEW and DIAdem find a channel's time axis.

    While the number of samples is not yet known it is 1, as in DAQmx's own logs.
    """
    return {
        "wf_xname": "Time",
        "wf_xunit_string": "s",
        "wf_start_time": tdms_time(started),
        "wf_start_offset": float(offset),
        "wf_samples": max(samples, 1),
        "wf_increment": float(step),
    }


def channel_properties(unit: str, limits: Span | None) -> dict[str, Any]:
    """Return a channel's TDMS properties, in a recording or an export."""
    properties: dict[str, Any] = {"unit_string": unit}
    if limits:
        properties |= {"hoistlab_low": float(limits[0]), "hoistlab_high": float(limits[1])}
    return properties


def stored_limits(properties: Mapping[str, Any]) -> Span | None:
    """Return a channel's saturation limits from its TDMS properties, if we wrote them."""
    if "hoistlab_low" not in properties:
        return None
    return float(properties["hoistlab_low"]), float(properties["hoistlab_high"])


def with_stored_facts(recording: Recording, root: Mapping[str, Any]) -> Recording:
    """Add what a TDMS file's root properties say, if the file is one of ours."""
    if "hoistlab_format" not in root:
        return recording
    if root["hoistlab_format"] > FORMAT_VERSION:
        raise InputError(
            f"{recording.name} was written by hoistlab {root.get('hoistlab_version')}, in a newer "
            "format than this version reads. Upgrade hoistlab."
        )
    warnings = [*recording.warnings, *_stored_warnings(root)]
    if not root.get("hoistlab_closed") and not recording.warnings:  # the reader saw no cut
        how = "the recorder did not get to close it"
        warnings.append(notice("file_cut", name=recording.name, how=how))
    device = json.loads(root["hoistlab_device"])
    if "hoistlab_measured_rate" in root:
        device["measured_rate"] = float(root["hoistlab_measured_rate"])
    return replace(
        recording,
        format="hoistlab recording (TDMS)",
        started=datetime.fromisoformat(root["hoistlab_started"]),
        simulated=bool(root["hoistlab_simulated"]),
        device=device,
        attachments={
            key.removeprefix(_ATTACHMENT): text
            for key, text in root.items()
            if key.startswith(_ATTACHMENT)
        },
        warnings=tuple(warnings),
    )

"""NI TDMS files: hoistlab's own recordings and exports, and other programs' channels."""

import json
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from ..errors import InputError, refuse_newer
from ..notices import Notice
from ..recording import Array, Channel, Recording
from ..skimming import current_skim, expect
from .base import Reader, Reading, as_samples, seconds_in
from .groups import grouped_channels
from .tables.column import Column
from .tables.facts import Stated, interpret, rates_in
from .tables.names import split_heading
from .tables.stamps import Clock

EXPORT_KEY, EXPORT_VERSION = "hoistlab_export", 1
_EPOCH = np.datetime64("1970-01-01", "us")


def _read(reading: Reading) -> Recording:
    from ..storage import with_stored_facts
    from . import tdms_types  # noqa: F401 (npTDMS must know them before it opens a file)
    from .tdms_damage import open_tdms

    cuts = ()
    try:
        with open_tdms(reading.path) as (tdms, cuts):
            reading.notices += cuts
            sources = _sources(tdms, reading)
            expect(sum(len(source) for source in sources))
            if "hoistlab_format" in tdms.properties:
                channels = [_own_channel(source, reading) for source in sources]
                return with_stored_facts(reading.recording(channels), tdms.properties)
            if EXPORT_KEY in tdms.properties:
                return _export(tdms, sources, reading)
            return _foreign(tdms, sources, reading)
    except InputError as error:  # the cut may be the true cause
        raise InputError(error.notice.framed("".join(f"{cut} " for cut in cuts))) from error
    except MemoryError:
        raise
    except Exception as error:  # npTDMS raises bare Exception among others
        unknown = ", or has a type that is not read, such as fixed point"
        cause = f"a damaged TDMS file{unknown if isinstance(error, KeyError) else ''}"
        raise InputError(f"{reading.path} is {cause}: {error}") from error


def _sources(tdms: Any, reading: Reading) -> list[Any]:
    """Return the channels of numbers or times, but for SignalExpress's decimated previews."""
    from .tdms_types import holds_samples

    groups = [group for group in tdms.groups() if not group.properties.get("DecimationLevel")]
    sources = []
    for source in (each for group in groups for each in group.channels() if len(each)):
        if holds_samples(source):
            sources.append(source)
        elif "hoistlab_format" not in tdms.properties:
            reading.tell("not_a_signal", name=source.name)
    reading.check_channels(len(sources))
    if any(len(source) > 8 * reading.path.stat().st_size for source in sources):
        raise reading.refusal("it is damaged: it claims more samples than it can hold.")
    return sources


def _samples(source: Any, *, may_skim: bool = True) -> Array:
    from .tdms_types import all_values

    skim = current_skim() if may_skim and source.dtype.kind != "V" else None
    # A channel that starts by rising may be a column of times, which need all their digits.
    if skim and not (np.diff(source[:100].astype(float)) > 0).all():
        return skim.gather((chunk[:] for chunk in source.data_chunks()), len(source))
    return as_samples(all_values(source))


def _own_channel(source: Any, reading: Reading, stamps: Any = None) -> Channel:
    from ..storage import stored_limits

    about, rate = source.properties, reading.options.rate
    return Channel(
        name=source.name,
        unit=about.get("unit_string", ""),
        values=_samples(source),
        start=about.get("wf_start_offset", 0.0),
        step=1 / rate if rate else about.get("wf_increment"),
        stamps=None if rate else stamps,
        limits=stored_limits(about),
    )


def _export(tdms: Any, sources: list[Any], reading: Reading) -> Recording:
    about = json.loads(tdms.properties[EXPORT_KEY])
    refuse_newer(about["format"], EXPORT_VERSION, reading.path)
    clocks = {s.group_name: s[:] for s in sources if s.properties.get("hoistlab_clock")}
    signals = [source for source in sources if not source.properties.get("hoistlab_clock")]
    reading.notices += [Notice.of(each, "stored", "warning") for each in about["warnings"]]
    return reading.recording(
        [_own_channel(source, reading, clocks.get(source.group_name)) for source in signals],
        format="hoistlab export (TDMS)",
        started=about["started"] and datetime.fromisoformat(about["started"]),
        simulated=about["simulated"],
        device=about["device"],
        attachments=about["attachments"],
    )


def _foreign(tdms: Any, sources: list[Any], reading: Reading) -> Recording:
    groups: dict[str, list[Column]] = {}
    for number, source in enumerate(sources, 1):
        if not seconds_in(source.properties.get("wf_xunit_string") or "s"):
            reading.tell("not_a_signal", name=source.name)
            continue
        stated = replace(_stated(tdms, source, reading), started=_started(source))
        groups.setdefault(source.group_name, []).append(_column(source, number, stated))
    channels, started = grouped_channels(groups, reading)
    started = started or min(filter(None, map(_started, sources)), default=None)
    return reading.recording(
        channels, format="TDMS", started=started and started.replace(tzinfo=UTC)
    )


def _started(source: Any) -> datetime | None:
    # LabVIEW writes a time of zero, in 1904, for a waveform that has none.
    start = source.properties.get("wf_start_time")
    is_set = isinstance(start, np.datetime64) and start > _EPOCH
    return start.astype("M8[us]").item() if is_set else None


def _stated(tdms: Any, source: Any, reading: Reading) -> Stated:
    about = source.properties
    own = interpret(((key, str(value)) for key, value in about.items()), reading)
    unit = str(about.get("unit_string") or about.get("NI_UnitDescription") or own.unit)
    shared = [*tdms[source.group_name].properties.items(), *tdms.properties.items()]
    facts = [*((key, str(value)) for key, value in shared), *rates_in(source.group_name)]
    other = own if own.step else interpret(facts, reading)
    seconds = seconds_in(about.get("wf_xunit_string") or "s") or 1.0
    step = float(about.get("wf_increment", 0)) * seconds
    start = float(about.get("wf_start_offset", 0)) * seconds
    if step == 1 and not other.step:  # what LabVIEW writes when it was given no clock
        return Stated(step, start, "wf_increment 1", sure=False, unit=unit)
    if step > 0 and step != 1:
        return Stated(step, start, unit=unit, steps=(step,))
    return replace(other, unit=unit, name="")


def _column(source: Any, number: int, stated: Stated) -> Column:
    if source.dtype.kind == "M":
        data = source[:]
        day = data[0].astype("M8[D]")
        seconds = (data - day) / np.timedelta64(1, "s")
        clock = Clock(seconds, day.item(), day_is_sure=True, lacks_a_field=False)
        return Column(source.name, "", seconds, number, stated, clock)
    name, unit = (source.name, stated.unit) if stated.unit else split_heading(source.name)
    values = _samples(source, may_skim=bool(stated.step and stated.sure))
    return Column(name, unit, values, number, stated)


READER = Reader(recognises=lambda head: head.startswith(b"TDSm"), read=_read)

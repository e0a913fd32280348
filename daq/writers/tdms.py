"""Export as TDMS, with all that the recording knows of itself."""

import json
from typing import Any, BinaryIO

from nptdms import ChannelObject, RootObject, TdmsWriter

from ..readers.tdms import EXPORT_KEY, EXPORT_VERSION
from ..recording import Recording, distinct_names
from ..storage import channel_properties, tdms_time, waveform_properties
from .table import by_axis


def write(recording: Recording, file: BinaryIO) -> None:
    about = {
        "format": EXPORT_VERSION,
        "started": recording.started.isoformat() if recording.started else None,
        "simulated": recording.simulated,
        "device": dict(recording.device),
        "attachments": dict(recording.attachments),
        "warnings": recording.warnings,
    }
    # The description is what other programs show.
    shown: dict[str, Any] = {"description": "Simulated signals"} if recording.simulated else {}
    if recording.started:
        shown["datetime"] = tdms_time(recording.started)
    writer = TdmsWriter(file)
    writer.write_segment([RootObject({**shown, EXPORT_KEY: json.dumps(about)})])
    for number, channels in enumerate(by_axis(recording.channels), 1):
        group, step = "data" if number == 1 else f"data {number}", channels[0].even_step
        if not step:
            clock = {"unit_string": "s", "hoistlab_clock": True}
            writer.write_segment([ChannelObject(group, "time", channels[0].time, clock)])
        names = distinct_names([channel.name for channel in channels], taken=["time"])
        for name, channel in zip(names, channels, strict=True):
            properties = channel_properties(channel.unit, channel.limits)
            if step:
                offset, samples = channel.span[0], len(channel.values)
                properties |= waveform_properties(step, recording.started, offset, samples)
            writer.write_segment([ChannelObject(group, name, channel.values, properties)])

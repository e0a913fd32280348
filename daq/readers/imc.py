"""imc files (.raw, .dat), through IMCtermite."""

from typing import Any

from ..recording import Recording
from .base import Reader, Reading, seconds_in
from .isolated import isolated, timed_channel


def _read(reading: Reading) -> Recording:
    from imctermite import ImcTermite

    file = ImcTermite(str(reading.path))
    channels = []
    for about in file.get_channels_metadata():
        data: Any = file.get_channel_data(about.uuid)
        time_unit = reading.options.time_unit or about.x_unit or "s"
        if seconds_in(time_unit) and "y" in data:
            channels += timed_channel(
                about.name, about.y_unit, data["y"], data["x"], time_unit, reading
            )
        else:
            reading.warnings.append(f"{about.name!r} is not one record in time, and is left out.")
    return reading.recording(channels, format="imc")


READER = Reader(
    lambda head: head.startswith((b"|CF,", b"|imc3,")),
    isolated(_read, "imc", module="imctermite", package="imctermite3"),
)

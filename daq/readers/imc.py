"""imc files (.raw, .dat), through IMCtermite."""

import mmap
import re
from typing import Any

from ..recording import Recording
from ..wording import notice
from .base import Reader, Reading, seconds_in
from .isolated import isolated, timed_channel

_SAMPLES_KEY = re.compile(rb"\|CS,\d, *(\d{1,18}),")  # with the length of what follows


def _read(reading: Reading) -> Recording:
    from imctermite import ImcTermite

    _check_whole(reading)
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
            reading.notices.append(notice("not_a_signal", name=about.name).but(severity="warning"))
    return reading.recording(channels, format="imc")


def _check_whole(reading: Reading) -> None:
    """Refuse a file whose block of samples is unfinished: the library would make up the rest."""
    with (
        reading.path.open("rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data,
    ):
        ends = [key.end() + int(key[1]) for key in _SAMPLES_KEY.finditer(data)]
        if any(data[end : end + 1] in (b"", b"\0") for end in ends):  # a semicolon is due
            raise ValueError("it holds fewer samples than it declares")


READER = Reader(
    lambda head: head.startswith((b"|CF,", b"|imc3,")),
    isolated(_read, "imc", module="imctermite", package="imctermite3"),
)

"""Dewesoft files (.dxd, .d7d, .dxz), through the maker's library in dwdatareader."""

from ..recording import Recording
from .base import Reader, Reading
from .isolated import isolated, timed_channel


def _read(reading: Reading) -> Recording:
    import dwdatareader

    channels = []
    with dwdatareader.DWFile(str(reading.path)) as file:
        reading.check_channels(len(file))
        for source in file.values():
            if type(source) is dwdatareader.DWChannel:
                times, values = source.scaled()
                channels += timed_channel(source.name, source.unit, values, times, "s", reading)
            else:
                reading.tell("not_a_signal", name=source.name)
        return reading.recording(channels, format="Dewesoft", started=file.info.start_store_time)


READER = Reader(
    lambda head: head.startswith(b"MULTI_STREAM_FILE"),
    isolated(_read, "Dewesoft", module="dwdatareader", package="dwdatareader"),
    suffixes=(".dxd", ".d7d", ".dxz", ".d7z"),
)

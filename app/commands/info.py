"""hoistlab info"""

from typing import TYPE_CHECKING, Any

from .options import DataFile, Json
from .reading import OpenFile, reads_files

if TYPE_CHECKING:
    from ...daq.recording import Channel


@reads_files
def info(read: OpenFile, file: DataFile, as_json: Json = False) -> None:
    """List what a file holds, and what was guessed in reading it.

    Example: hoistlab info stop.tdms
    """
    recording = read(file)  # first, so that a refusal waits for no import

    from .. import console, tables
    from ..ways_out import with_flags

    channels = [_summary(channel) for channel in recording.channels]
    guesses = [with_flags(each) for each in recording.guesses]
    console.warn(recording.warnings)
    if as_json:
        console.print_json(
            {
                "format": recording.format,
                "started": recording.started.isoformat() if recording.started else None,
                "simulated": recording.simulated,
                "device": dict(recording.device),
                "attachments": list(recording.attachments),
                "channels": channels,
                "guesses": guesses,
                "warnings": list(recording.warnings),
            }
        )
        return
    facts = [recording.format]
    facts += [f"started {recording.started:%Y-%m-%d %H:%M:%S}"] if recording.started else []
    facts += ["simulated"] if recording.simulated else []
    facts += [f"with its {' and '.join(recording.attachments)}"] if recording.attachments else []
    keys = ("name", "unit", "samples", "missing", "rate", "start", "end", "first", "last", "mean")
    with_unit = {"rate": "rate (Hz)", "start": "start (s)", "end": "end (s)"}
    heads = ("#", *(with_unit.get(key, key) for key in keys))
    rows = [(str(n), *(tables.cell(each[k]) for k in keys)) for n, each in enumerate(channels, 1)]
    title = f"{recording.name}: {', '.join(facts)}"
    console.print_table(tables.Table(title, heads, rows, text_columns=(1, 2)))
    if guesses:
        heading = "Guessed, with the option that overrules each:"
        console.print_lines(["\n  ".join([heading, *guesses])])


def _summary(channel: "Channel") -> dict[str, Any]:
    import numpy as np

    there = np.isfinite(channel.values)
    read = channel.values if there.all() else channel.values[there]
    return {
        "name": channel.name,
        "unit": channel.unit,
        "samples": len(read),
        "missing": len(channel.values) - len(read),
        "rate": channel.rate,
        "start": channel.span[0],
        "end": channel.span[1],
        "first": float(read[0]) if read.size else None,
        "last": float(read[-1]) if read.size else None,
        "mean": float(read.mean(dtype=float)) if read.size else None,
    }

"""What a board printed, saved from a serial monitor: `label:value` fields, or the monitor's stamps.

The lines are parsed as the `lines` driver would have parsed them on the wire.
"""

import re
from collections.abc import Iterator

import numpy as np

from ..files import decode
from ..recording import Recording
from .base import Reader, Reading, as_samples
from .dialect import split
from .tables.clock import timed_signals, to_channels
from .tables.column import Column
from .tables.names import split_heading
from .text import TextFile, is_text

# The time at which a line arrived is no sample clock, so it is dropped.
_ARRIVAL = re.compile(r"^\d\d:\d\d:\d\d\.\d{3} -> ", re.MULTILINE)
_LABELLED = re.compile(r"(?:[A-Za-z_][^,;:=\t]*+[:=] *+[-+]?\d[\d.]*+[\s,;]*+)++")
_LEAST_LINES = 20
_LINES_TO_LEARN = 200


def _recognises(head: bytes) -> bool:
    lines = decode(head).splitlines()
    fitting = [line for line in lines if _ARRIVAL.match(line) or _LABELLED.fullmatch(line)]
    # A table's header may be all keys and numbers too, but its keys do not repeat.
    keys = {re.sub(r"[-+]?\d[\d.]*\s*(?![\d.]*\s*[:=])", "", line) for line in fitting}
    repeating = len(fitting) >= max(_LEAST_LINES, 4 * len(keys), 0.7 * len(lines))
    return repeating and is_text(head)


def _read(reading: Reading) -> Recording:
    from ..drivers.lines_layout import learn

    text = TextFile(reading)
    first = _lines("\n".join(text.first_lines[:_LINES_TO_LEARN]))
    layout = learn(first)
    if layout is None:
        raise reading.refusal("its first lines do not repeat one pattern of numbers.")
    places = [place for place, word in enumerate(layout.words) if not word]
    reading.check_channels(len(places))
    parts = [(len(lines), layout.parse(lines, places)) for lines in _blocks(text, reading)]
    rows = np.vstack([part for _, part in parts])
    if (skipped := sum(count for count, _ in parts) - len(rows)) > 10 + len(rows) / 10:
        reading.tell("other_lines", count=skipped, example=layout.example)
    rows = rows[np.isfinite(rows).any(axis=1).argmax() :]  # the first line may be a fragment
    if damaged := int(np.isnan(rows).any(axis=1).sum()):
        reading.tell("damaged_lines", count=damaged)
    names = layout.labels
    if not any(names):  # a sketch may print its headings once, before the first sample
        above = first[: next(n for n, line in enumerate(first) if layout.is_whole(line))]
        headings = (split(line, mark) for line in reversed(above) for mark in "\t;,")
        names = next((cells for cells in headings if len(cells) == len(names) > 1), names)
    columns = [
        Column(*split_heading(names[place]), as_samples(values), place + 1)
        for place, values in zip(places, rows.T, strict=True)
    ]
    channels, _ = to_channels(timed_signals(columns, reading), reading)
    return reading.recording(channels, format="serial monitor log")


def _lines(text: str) -> list[str]:
    return list(filter(None, map(str.strip, _ARRIVAL.sub("", text).split("\n"))))


def _blocks(text: TextFile, reading: Reading) -> Iterator[list[str]]:
    for block in text.blocks():
        whole, _, rest = decode(block, "utf-8").rpartition("\n")
        if rest.strip():
            reading.tell("unended_line")
        yield _lines(whole)


READER = Reader(_recognises, _read)

"""The table in a workbook's sheets. Its layout is found as that of text is."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from itertools import chain, islice
from typing import Any

import numpy as np

from ..errors import InputError, suggest
from ..recording import Recording
from ..wording import notice
from .base import Reading
from .tables.cells import Row
from .tables.collect import collectors, to_recording
from .tables.layout import LONGEST_FOOTER, ROWS_TO_LEARN, Layout, find_layout, footer_length


@dataclass(frozen=True)
class Sheet:
    title: str
    rows: Callable[[], Iterable[Sequence[Any]]]
    """Gives its rows from the top: numbers, texts, dates and times, and None."""


def read_book(sheets: list[Sheet], reading: Reading) -> Recording:
    wanted = reading.options.sheet
    if wanted is not None:
        key, titles = str(wanted).casefold(), [sheet.title for sheet in sheets]
        named = [sheet for sheet in sheets if sheet.title.casefold() == key]
        sheets = named or [sheet for n, sheet in enumerate(sheets, 1) if str(n) == key]
        if not sheets:
            raise reading.refusal(f"it has no sheet {wanted!r}. {suggest(key, titles)}")
    tables, refusals = [], []
    for sheet in sheets:
        own = replace(reading, notices=[])
        head = list(islice(sheet.rows(), ROWS_TO_LEARN + (own.options.data_row or 0)))
        try:
            if layout := find_layout(list(map(as_texts, head)), own):
                tables.append((sheet, own, head, layout))
        except InputError as refusal:
            refusals.append(refusal)
    if not tables:
        raise refusals[0] if refusals else reading.refusal("no sheet holds rows of numbers.")
    sheet, own, head, layout = max(tables, key=lambda table: len(table[2]) - table[3].first_row)
    if len(sheets) > 1:
        own.notices.insert(0, notice("guessed_sheet", sheet=sheet.title))
    if others := [repr(each.title) for each, *_ in tables if each is not sheet]:
        own.tell("other_sheets", sheet=sheet.title, others=others)
    return _read_sheet(sheet, head, layout, own)


def _read_sheet(sheet: Sheet, head: list[Any], layout: Layout, reading: Reading) -> Recording:
    texts = [[c.strip() if isinstance(c, str) else "" for c in r] for r in head[layout.first_row :]]
    gathered = collectors(layout, [row for row in texts if any(row)], "", reading)
    rows, width = islice(sheet.rows(), layout.first_row, None), layout.width
    seen = kept = last = 0
    at_once = 1 + 200_000 // width
    while block := list(islice(rows, at_once)):
        filled = [n for n, row in enumerate(block) if any(cell not in (None, "") for cell in row)]
        if len(block) < at_once:
            tail = [as_texts(block[n]) for n in filled[-LONGEST_FOOTER:]]
            filled = filled[: len(filled) - footer_length(tail, layout, reading)]
        cells = [list(islice(chain(map(_value, block[n]), [None] * width), width)) for n in filled]
        table = np.array(cells, dtype=object).reshape(-1, width)
        for each in gathered:
            each.add(table[:, each.heading.index])
        last = seen + filled[-1] + 1 if filled else last
        seen, kept = seen + len(block), kept + len(filled)
    return to_recording(gathered, last - kept, reading, "Excel workbook")


def _value(cell: Any) -> Any:
    """Return a cell with any date or time in it as text."""
    if isinstance(cell, datetime) and cell.year <= 1900:  # a time of day that passed midnight
        cell = cell - datetime(1899, 12, 31)
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return cell.isoformat() if isinstance(cell, date | time) else cell


def as_texts(row: Sequence[Any]) -> Row:
    return ["" if cell is None else str(_value(cell)).strip() for cell in row]

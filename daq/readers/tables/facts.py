"""What a header's keys and values say of a column: its clock, its unit and its name."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

from ..base import Reading, seconds_in
from .cells import parse_number
from .names import bare_unit, split_heading, stated_unit, words

_SAMPLING = r"(?:sampl(?:e|es|ing)|scan|data|acquisition|acq|log(?:ging)?|measur\w+|record\w*)"
_OF_SAMPLING = r"(?:pr[óo]bkowania|pomiar(?:u|ów)|дискретизации|опроса|выборки|записи|измерени[йя])"
_KEYS = {
    "rate": rf"(?:{_SAMPLING})?rate|{_SAMPLING}freq(?:uency)?|fs|srate|sps|samplespersec(?:ond)?|"
    rf"(?:cz[eę]stotliwo[sś][cć]|частота){_OF_SAMPLING}|próbkowanie|(?:abtast|mess)(?:rate|frequenz)",
    "maybe rate": r"speed|freq(?:uency)?|częstotliwość|частота",
    "step": rf"(?:{_SAMPLING}|time|[xt])?(?:interval|incr?|increment)|(?:{_SAMPLING}|time)"
    r"(?:period|step)|sampl(?:e|ing)time|step|d[tx]|δt|delta[tx]|hresolution|abtastintervall|"
    rf"(?:krok|okres|interwał|шаг|период|интервал)(?:{_OF_SAMPLING}|czasu|czasowy|повремени)?",
    "start": r"hoffset|xzero|[xt]start|start|x0|t0",
    "time unit": r"(?:time|[hx])units?",
    "screen unit": r"horizontalunits?",
    "unit": r"(?:vertical|[vy]|eng(?:ineering)?)?units?(?:label|string)?|jednostk[ai]|einheit|"
    r"ед(?:иниц[аы])?(?:изм(?:ерения)?)?",
    "name": r"source|(?:trace|channel|signal)?names?|channel|nazwa|kanał|канал",
}
_RATE_UNITS = {"": 1.0, "hz": 1.0, "гц": 1.0, "1/s": 1.0, "sps": 1.0, "s/s": 1.0, "sa/s": 1.0}
_RATE_UNITS |= {"samples/s": 1.0, "samples/sec": 1.0, "mhz": 1e6, "ms/s": 1e6, "msa/s": 1e6}
_RATE_UNITS |= dict.fromkeys(("khz", "кгц", "ks/s", "ksa/s", "ksps"), 1e3)
_VALUE = re.compile(
    r"(?:[^\W\d]\w*:\s*)?"  # an oscilloscope writes Analog:1E-4
    r"([-+]?[\d.][\d.,]*(?:[ \xa0']\d{3}(?!\d)[\d.,]*)*(?:[eE][-+]?\d+)?)\s*(\D*|1/s)"
)
_RATE_IN_TEXT = re.compile(r"(?<![\w.,])\d[\d.,]*(?: \d{3})* ?(?:k?Hz|k?S/s|к?Гц)(?!\w)", re.I)

Fact = tuple[str, str]


@dataclass(frozen=True)
class Stated:
    """What a header says of one column."""

    step: float | None = None
    start: float = 0.0
    source: str = ""
    """The header's words for the step."""
    sure: bool = True
    """False if those words might mean something else."""
    conflict: str = ""
    """Other words of the header that give another step."""
    time_unit: str = ""
    unit: str = ""
    name: str = ""
    screen_unit: str = ""
    """An oscilloscope's unit of time, which may be that of its screen alone."""
    steps: tuple[float, ...] = ()
    """Every step that the header gives with a unit, or as a rate."""
    bare_steps: tuple[float, ...] = ()
    """Those that it gives with no unit."""
    started: datetime | None = None

    def contradicts(self, step: float, seconds_per_unit: float) -> bool:
        """Tell whether the header gives steps, and a time column's `step` (s) is none of them."""
        steps = (*self.steps, *self.bare_steps, *(n * seconds_per_unit for n in self.bare_steps))
        return bool(steps) and not any(is_near(step, each) for each in steps)


class _Step(NamedTuple):
    seconds: float
    source: str
    sure: bool
    bare: bool = False
    may_be_other: bool = False
    """Whether its key may be that of a filter's frequency or a machine's speed."""


def is_near(step: float, stated: float) -> bool:
    """Tell whether a step is the stated one, as nearly as a logger keeps to its rate."""
    return abs(step / stated - 1) < 0.05


def meaning(key: str) -> str | None:
    """Return which of the known facts a key stands for."""
    if len(key) > 60 or re.search(r"[=:]\s*\S", key):
        return None
    name = split_heading(key.strip("#%;/ :="))[0]
    parts = words(name)
    if len(parts) > 1 and (parts[-1] == "hz" or seconds_in(parts[-1])):
        parts.pop()
    joined = "".join(parts) + ("0" if name.endswith("0") else "")
    return next((fact for fact, keys in _KEYS.items() if re.fullmatch(keys, joined)), None)


def rates_in(text: str) -> list[Fact]:
    """Return the rates in a free text such as "Data (2000 Hz)". They may be a filter's."""
    return [("frequency", found) for found in _RATE_IN_TEXT.findall(text[:300])]


def interpret(facts: Iterable[Fact], reading: Reading, decimal: str = ".") -> Stated:
    """Return what keys and values state. `decimal` settles a number such as 1,000."""
    known = [(meaning(key), key.strip("#%;/ :="), value.strip()) for key, value in facts]
    texts = {fact: value for fact, _, value in reversed(known) if not parse_number(value)}
    time_unit, screen_unit = (bare_unit(texts.get(f"{of} unit", "")) for of in ("time", "screen"))
    usual = seconds_in(reading.options.time_unit or time_unit)
    on_screen = seconds_in(screen_unit) or 1.0
    steps: list[_Step] = []
    start = 0.0
    for fact, key, value in known:
        if fact not in ("rate", "maybe rate", "step", "start"):
            continue
        number, unit, plain = _quantity(key, value, decimal)
        seconds = number * (seconds_in(unit) or (math.nan if unit else usual or 1.0))
        if fact == "start":
            start = seconds if math.isfinite(seconds) else start
        elif number > 0 and (fact == "step" or (fact == "rate" and seconds_in(unit))):
            bare = not (unit or usual)
            sure = not bare or (number < 0.1 and on_screen == 1)
            steps.append(_Step(seconds, f"{key} {value}", sure, bare))
        elif number > 0:
            step = 1 / (number * _RATE_UNITS.get(unit.casefold(), math.nan))
            sure = fact == "rate" and (plain or step <= 1e-3)
            steps.append(_Step(step, f"{key} {value}", sure, may_be_other=fact != "rate"))
    return replace(
        _clock([each for each in steps if 0 < each.seconds < math.inf]),
        start=start,
        time_unit=time_unit,
        screen_unit=screen_unit if on_screen != 1 else "",
        unit=stated_unit(texts.get("unit", "")),
        name=texts.get("name", ""),
    )


def _clock(steps: list[_Step]) -> Stated:
    if not steps:
        return Stated()
    best = max(steps, key=lambda each: each.sure)
    others = (s for s in steps if s.sure == best.sure and abs(s.seconds / best.seconds - 1) > 0.01)
    return Stated(
        step=best.seconds,
        source=best.source,
        sure=best.sure,
        conflict=next((each.source for each in others), ""),
        steps=tuple(each.seconds for each in steps if not (each.bare or each.may_be_other)),
        bare_steps=tuple(each.seconds for each in steps if each.bare),
    )


def _quantity(key: str, value: str, decimal: str) -> tuple[float, str, bool]:
    """Return a value's number and unit, and whether its digits can be read in only one way."""
    both = _VALUE.fullmatch(value) if len(value) < 60 else None
    number = parse_number(both[1].rstrip(",")) if both else None
    if not both or not number:
        return math.nan, "", True
    last = words(key)[1:][-1:]
    in_key = split_heading(key)[1] or next((w for w in last if w == "hz" or seconds_in(w)), "")
    scale = 1000 if number.ambiguous not in ("", decimal) else 1
    return number.value * scale, bare_unit(both[2].strip(" ,;.")) or in_key, not number.ambiguous

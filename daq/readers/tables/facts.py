"""What a header's keys and values say of a column: its clock, its unit and its name."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from ..base import Reading, seconds_in
from .cells import parse_number
from .names import bare_unit, split_heading, words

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
    "time unit": r"(?:horizontal|time|[hx])units?",
    "unit": r"(?:vertical|[vy]|eng(?:ineering)?)?units?(?:label|string)?|jednostk[ai]|einheit|"
    r"ед(?:иниц[аы])?(?:изм(?:ерения)?)?",
    "name": r"source|(?:trace|channel|signal)?names?|channel|nazwa|kanał|канал",
}
_RATE_UNITS = {"": 1.0, "hz": 1.0, "гц": 1.0, "1/s": 1.0, "sps": 1.0, "s/s": 1.0, "sa/s": 1.0}
_RATE_UNITS |= {"samples/s": 1.0, "samples/sec": 1.0, "mhz": 1e6, "ms/s": 1e6, "msa/s": 1e6}
_RATE_UNITS |= dict.fromkeys(("khz", "кгц", "ks/s", "ksa/s", "ksps"), 1e3)
_VALUE = re.compile(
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
    time_unit = bare_unit(texts.get("time unit", ""))
    usual = seconds_in(reading.options.time_unit or time_unit)
    steps, start = [], 0.0
    for fact, key, value in known:
        if fact not in ("rate", "maybe rate", "step", "start"):
            continue
        number, unit, plain = _quantity(key, value, decimal)
        seconds = number * (seconds_in(unit) or (math.nan if unit else usual or 1.0))
        if fact == "start":
            start = seconds if math.isfinite(seconds) else start
        elif number > 0 and (fact == "step" or (fact == "rate" and seconds_in(unit))):
            steps.append((bool(unit or usual or number < 0.1), seconds, f"{key} {value}"))
        elif number > 0:
            step = 1 / (number * _RATE_UNITS.get(unit.casefold(), math.nan))
            steps.append((fact == "rate" and (plain or step <= 1e-3), step, f"{key} {value}"))
    steps = sorted((each for each in steps if 0 < each[1] < math.inf), key=lambda each: not each[0])
    sure, step, source = steps[0] if steps else (True, None, "")
    others = (said for s, other, said in steps if s == sure and abs(other / steps[0][1] - 1) > 0.01)
    unit, name = bare_unit(texts.get("unit", "")), texts.get("name", "")
    return Stated(step, start, source, sure, next(others, ""), time_unit, unit, name)


def _quantity(key: str, value: str, decimal: str) -> tuple[float, str, bool]:
    """Return a value's number and unit, and whether its digits can be read in only one way."""
    both = _VALUE.fullmatch(value) if len(value) < 60 else None
    number = parse_number(both[1].rstrip(",")) if both else None
    if not both or not number:
        return math.nan, "", True
    last = words(key)[1:][-1:]
    in_key = split_heading(key)[1] or next((w for w in last if w == "hz" or seconds_in(w)), "")
    scale = 1000 if number.doubtful not in ("", decimal) else 1
    return number.value * scale, bare_unit(both[2].strip(" ,;.")) or in_key, not number.doubtful

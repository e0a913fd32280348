"""What a column's heading says: its name, its unit, and whether it is a clock."""

import re

from ...units import is_known, respell
from ..base import seconds_in

# The units that can be told from a name at sight. pint would take "a", "b" and "c" for units too.
_BASE = (
    r"[kmµμuncMG]?(?:N|V|A|W|Pa|Hz|g|m|s|Nm|Ohm|Ω|ε|strain|rad|bar|l)|daN|kgf?|kp|tf?|lb[fs]?|psi|"
    r"ft|in|min|h|rpm|obr|rev|deg(?: ?[CF])?|°[CF]?|%|‰|ue|counts?|bits?|digits?|lsb|1|"
    r"(?:kilo|milli|micro)?(?:volt|newton|amp|meter|metre|second|strain)s?|degrees?|percent|"
    r"(?:мк|[кмМсд]|да)?(?:Н|В|А|Па|Гц|г|м|с)|кгс|тс?|об|мин|ч|рад|град"
)
_FACTOR = rf"(?:{_BASE})(?:\^?-?[23]|[²³])?"
_PLAIN_UNIT = re.compile(rf"{_FACTOR}(?:[/*·]{_FACTOR}){{0,2}}", re.IGNORECASE)
_BRACKETED = re.compile(r"(.*?)[\s,_]*[\[{]([^\[\]]*)[\]}]")
_MAYBE_UNIT = tuple(
    re.compile(pattern)
    for pattern in (
        r"(.*?)[\s,_]*\(([^()]*)\)",
        r"(.+?)\s+/\s*(.+)",
        r"(.+),\s*(.+)",
        r"(.+) in (\S+)",
    )
)
_SLASHED = re.compile(r"([^/]+)/(.+)")
_SUFFIX = re.compile(
    r".+?[_ .](kN|daN|kgf|lbf|mV|mm|rpm|mps|mV(?:[/_.]|_per_)V|m(?:[/_.]|_per_)s)\.?|"
    r".*(?:force|load)[_ .]+(N)\.?",
    re.IGNORECASE,
)
_TIME_WORDS = re.compile(
    r"(?:date|rel|abs|run)?time(?:stamps?)?|elapsed|czasu?|godzina|zeit(?:stempel)?|uhrzeit|время|"
    r"времени|час|temps|tiempo|tempo|[čc]as|tijd|seconds?|secs?|millis(?:econds)?|micros(?:econds)?"
)
_COUNTER = re.compile(
    r"(?:samples?|scan|record|point|row|próbk[ai]|pomiar|отсч[её]т|точка|изм)? ?"
    r"(?:n|no|nr|num|number|index|idx|i|l ?p|seq|sequence|номер|п п)?|(?:nr|numer|номер) \w+"
)
_LONGEST = 200  # characters of a heading that is searched for a unit


def words(name: str) -> list[str]:
    """Return the words of a name such as "relativeTime_ms", in lower case."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).casefold())


def is_plain_unit(text: str) -> bool:
    return bool(_PLAIN_UNIT.fullmatch(text) or seconds_in(text))


def bare_unit(cell: str) -> str:
    """Return the unit in a cell of a units row, such as "(kN)". A dash means none."""
    unit = cell[1:-1] if cell[:1] + cell[-1:] in ("()", "[]", "{}") else cell
    return "" if unit.strip() in ("-", "–", "—") else respell(unit)


def stated_unit(cell: str) -> str:
    """Return the unit in a cell that is known to hold one, such as "kN (Force)" or "(None)"."""
    unit = bare_unit(re.sub(r"(?<=\S) \([^\W\d]{4,}\)$", "", cell))
    return "" if unit.casefold() in ("none", "unitless") else unit


def split_heading(heading: str) -> tuple[str, str]:
    """Return the name and the unit in a heading. The unit is "" if there is none."""
    if len(heading) > _LONGEST:
        return heading, ""
    if both := _BRACKETED.fullmatch(heading):
        return both[1], bare_unit(both[2])
    for pattern in _MAYBE_UNIT:
        if (both := pattern.fullmatch(heading)) and is_unit(both[2].strip()):
            return both[1].strip(), bare_unit(both[2])
    both = _SLASHED.fullmatch(heading)
    if both and is_plain_unit(both[2]) and (both[1] == "t" or not is_plain_unit(heading)):
        return both[1], respell(both[2])
    suffix = _SUFFIX.fullmatch(heading)
    unit = (suffix[1] or suffix[2]) if suffix else ""
    return heading, respell(re.sub(r"_per_|[_.]|(?<=^m)p", "/", unit, flags=re.IGNORECASE))


def is_unit(text: str) -> bool:
    return text == "-" or is_plain_unit(text) or (len(text) > 1 and is_known(text))


def names_time(name: str) -> bool:
    """Tell whether a name could be that of a time column."""
    parts = words(name)
    if parts[:1] == ["t"] and (len(parts) == 1 or seconds_in(parts[-1])):
        return True
    parts = parts[1:] if parts[:1] == ["second"] else parts  # as in "second rope"
    return any(_TIME_WORDS.fullmatch(word) for word in parts) or bool(unit_in_name(name, True))


def unit_in_name(name: str, alone: bool = False) -> str:
    """Return the unit of time in a name such as "time_ms". With `alone`, only if that is all."""
    if alone:
        return name if seconds_in(name) and name.lower() not in ("h", "min", "ч") else ""
    return next((word for word in reversed(words(name)) if seconds_in(word)), "")


def names_counter(name: str) -> bool:
    """Tell whether a name could be that of a column of sample numbers."""
    return bool(_COUNTER.fullmatch(" ".join(words(name))))

"""The units that a reader asks for. Values stay SI: only the unit they are shown in changes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any, Self, TypeVar

from ..daq.errors import InputError
from ..daq.units import factor, respell
from .charts import Axis
from .figures import Figure

T = TypeVar("T")

_PRESSURES = ("Pa", "kPa", "MPa", "bar")
_SYSTEMS = {
    "si": {},
    "technical": {"N": "kgf", "kN": "kgf", "kJ": "kgf·m"} | dict.fromkeys(_PRESSURES, "kgf/cm²"),
    "imperial": {
        **{"N": "lbf", "kN": "lbf", "m": "ft", "mm": "in", "kg": "lb", "kJ": "ft·lbf"},
        **dict.fromkeys(_PRESSURES, "psi"),
    },
}
# One unit of each kind that may be chosen by itself. The others are left out because they pass for
# one another: a decay rate for a frequency, or an energy for a torque.
_KINDS = ("m", "m/s", "m/s²", "kg", "Pa", "N/m", "rad/s")


@dataclass(frozen=True)
class Units:
    """A choice of units. With no arguments it leaves every unit as it is."""

    words: Mapping[str, str] = field(default_factory=dict)
    """Each is replaced wherever it stands, so that kN/m follows kN."""
    wholes: tuple[str, ...] = ()
    """Each replaces every unit of its kind."""

    @classmethod
    def parse(cls, text: str | None) -> Self:
        """Read a system's name, units, or both: "imperial", "tf, m/min", "imperial, ft/min"."""
        words, wholes = {}, []
        for name in filter(None, (part.strip() for part in re.split("[,;]", text or ""))):
            unit = re.sub(r"\^?2$", "²", respell(name))
            if name.casefold() in _SYSTEMS:
                words = _SYSTEMS[name.casefold()] | words
            elif factor(unit, "N"):
                words |= {"N": unit, "kN": unit}
            elif any(factor(unit, kind) for kind in _KINDS):
                wholes.insert(0, unit)
            else:
                raise InputError(
                    f"results cannot be shown in {name!r}. Give {', '.join(_SYSTEMS)}, or units of "
                    'force, length, speed, acceleration, mass, pressure or stiffness: "kgf, m/min".'
                )
        return cls(words, tuple(wholes))

    def instead_of(self, unit: str) -> str:
        """Return the chosen unit of the same kind, or this one if none was chosen."""
        by_word = re.sub(r"[A-Za-z]+", lambda word: self.words.get(word[0], word[0]), unit)
        return next((each for each in (*self.wholes, by_word) if factor(unit, each)), unit)

    def applied(self, shown: T) -> T:
        """Return a figure, a chart, or any dataclass or tuple that holds them, in these units."""
        return self._applied(shown) if self.words or self.wholes else shown

    def _applied(self, part: Any) -> Any:
        if isinstance(part, Figure | Axis):
            return replace(part, shown_in=self.instead_of(part.shown_in))
        if type(part) is tuple:
            inside = tuple(map(self._applied, part))
            return inside if any(a is not b for a, b in zip(inside, part, strict=True)) else part
        if is_dataclass(part) and not isinstance(part, type):
            held = ((each.name, getattr(part, each.name)) for each in fields(part))
            changed = {name: new for name, old in held if (new := self._applied(old)) is not old}
            return replace(part, **changed) if changed else part
        return part

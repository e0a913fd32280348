"""Whatever the product has to say: a code with its values, worded apart from where it is found.

Each package keeps its wordings in a `Catalogue`, in a module named `wording`. A wording never names
a flag or a button. It lists the options that offer a way out, by the names of their Python
arguments, and the command line and the window each say where those are.
"""

from collections.abc import Iterable, Mapping
from copy import copy
from string import Formatter
from typing import Any, Literal, Self

Severity = Literal["info", "warning", "error"]
Wordings = Mapping[str, str | tuple[str, ...]]
"""By code: a text, or a text and then its options, each as "name" or "name value"."""

_SHOWN_IN = {"kN": 1e3, "bar": 1e5, "%": 0.01}


class Notice(str):
    """A message, which is also its own text. Public: the attributes and `text`.

    The `code` stays from release to release, and the wording may not. An "error" makes a figure
    invalid or refuses an input, a "warning" needs a look, and "info" tells of the method. `role`
    and `span` (seconds on the record's axis) say what it concerns, and `values` are SI.
    """

    code: str
    severity: Severity
    role: str | None
    span: tuple[float, float] | None
    values: Mapping[str, Any]
    options: Mapping[str, str]
    """The options that offer a way out, each with a value to give it, or else ""."""

    @classmethod
    def of(cls, text: str, code: str, severity: Severity) -> Self:
        """Return a notice as it is, and give a bare text this code and severity."""
        if isinstance(text, cls):
            return text
        made = cls(text)
        made.code, made.severity = code, severity
        made.role, made.span, made.values, made.options = None, None, {}, {}
        return made

    @property
    def text(self) -> str:
        return str(self)

    def framed(self, before: str = "", after: str = "") -> Self:
        """Return the same notice with more words around it, such as the name of its file."""
        made = type(self)(f"{before}{self}{after}")
        vars(made).update(vars(self))
        return made

    def but(self, **attributes: Any) -> Self:
        """Return the same words with another `severity`, say, or other `options`."""
        made = copy(self)
        vars(made).update(attributes)
        return made

    def as_dict(self) -> dict[str, Any]:
        about = {"role": self.role, "span": self.span and list(self.span), "values": self.values}
        return {"code": self.code, "severity": self.severity, "text": self.text, **about}


def of_severity(notices: Iterable[Notice], *severities: Severity) -> tuple[Notice, ...]:
    """Return the notices of these severities, each once."""
    return tuple(dict.fromkeys(each for each in notices if each.severity in severities))


def counted(number: int, one: str, many: str = "") -> str:
    """Return "1 cell" or "3 cells". Give `many` where the plural is not made with an s."""
    return f"{number} {one if number == 1 else many or one + 's'}"


class _Formatter(Formatter):
    """Adds `{force:.3g kN}` for SI values, `{count:# row}` for plurals, and lists with commas."""

    def format_field(self, value: Any, format_spec: str) -> str:
        spec, _, word = format_spec.partition(" ")
        if spec == "#":
            return counted(value, word)
        if word:
            return f"{value / _SHOWN_IN[word]:{spec}} {word}"
        return ", ".join(value) if isinstance(value, list) else format(value, spec)


class Catalogue:
    """Makes the notices of one package. A text may use its values, `role`, `start` and `end`."""

    def __init__(self, **by_severity: Wordings) -> None:
        self.wordings: dict[str, tuple[Any, ...]] = {
            code: (severity, *([wording] if isinstance(wording, str) else wording))
            for severity, wordings in by_severity.items()
            for code, wording in wordings.items()
        }

    def __call__(
        self,
        code: str,
        role: str | None = None,
        span: tuple[float, float] | None = None,
        /,
        **values: Any,
    ) -> Notice:
        severity, *templates = self.wordings[code]
        start, end = span or (None, None)
        fields = {"role": role, "start": start, "end": end} | values
        text, *options = (_Formatter().format(each, **fields) for each in templates)
        made = Notice.of(text, code, severity)
        made.role, made.values = role, values
        made.span = span and (float(span[0]), float(span[1]))
        made.options = {name: value for name, _, value in (o.partition(" ") for o in options)}
        return made

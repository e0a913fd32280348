"""Standard output and error that lose no letter, whatever code page the system gives them."""

import codecs
import io
import sys
import unicodedata

_SPELT = "hoistlab-spelt"


def keep_every_letter() -> None:
    """Write UTF-8 to pipes and files, and spell out what an old terminal cannot show."""
    codecs.register_error(_SPELT, _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors=_SPELT)


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(letter: str) -> str:
    """Return "epsilon" for ε, "Omega" for Ω, "2" for ², and an escape if nothing is like it."""
    parts = unicodedata.normalize("NFKD", letter.replace("−", "-"))
    plain = "".join(each for each in parts if not unicodedata.combining(each))
    name = unicodedata.name(parts[0], "")
    if name.startswith("GREEK"):
        word = name.split()[-1].replace("LAMDA", "LAMBDA")
        return word.title() if plain.isupper() else word.lower()
    return plain.encode("ascii", "backslashreplace").decode()

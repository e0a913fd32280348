"""Telling how a text file is encoded. Windows programs seldom say."""

import codecs
import re

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SIGNS = r"[°µ±§–—„“”’«»·×\xa0]|(?<![a-z])№(?![a-z])|(?<=[ms])[²³](?!\w)"
# What each language may hold beyond ASCII. A header has too few words for letter statistics.
# Of two that fit equally, the earlier wins.
_LANGUAGES = (
    ("cp1251", r"(?<![a-zа-яё])[а-яё]+(?![a-zа-яё])"),
    ("cp1252", r"[äöüßé]"),
    ("cp1250", r"[ąęłóż]|[ćńśź](?![aeou])"),
    ("cp1252", r"[àâçéèêëîïôûœ]|ù\b"),
    ("cp1252", r"[áàâãçéêíñóôõúüèºª]|[ìòù]\b"),
    ("cp1252", r"[åäæöøé]"),
    ("cp1250", r"[áäčďéěíĺľňóôřšťúůýžćđ]"),
    ("cp1250", r"[áéíóöőúüű]"),
    ("cp1250", r"[ăâîşţ]"),
)
# An error handler: a byte that an older program left in a UTF-8 file is a Western letter.
STRAY_BYTES = "hoistlab-stray-bytes"


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    stray = error.object[error.start : error.end]
    return stray.decode("cp1252", "replace") if error.encoding == "utf-8" else "\ufffd", error.end


codecs.register_error(STRAY_BYTES, _stray_bytes)


def find_encoding(data: bytes) -> str:
    """Return the encoding of a file's bytes, or of its first ones. A BOM is left in the text."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    if data.isascii():
        return "utf-8"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(data)
    broken = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) >= 2 * broken:
        return "utf-8"
    return _code_page(b"\n".join(line for line in data.splitlines() if not line.isascii())[:16384])


def _code_page(wording: bytes) -> str:
    def explained(language: tuple[str, str]) -> int:
        text = wording.decode(language[0], "replace")
        return sum(map(len, re.findall(f"{language[1]}|{_SIGNS}", text, re.IGNORECASE)))

    best = max(_LANGUAGES, key=explained)
    if 2 * explained(best) >= sum(byte > 127 for byte in wording):
        return best[0]
    from charset_normalizer import from_bytes

    guess = from_bytes(wording, cp_isolation=["cp1250", "cp1251", "cp1252", "cp866"]).best()
    return guess.encoding if guess else "cp1252"

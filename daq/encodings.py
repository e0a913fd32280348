"""Telling how a text file is encoded. Windows programs seldom say."""

import codecs
import re
from itertools import pairwise

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SIGNS = r"[°µ±§–—„“”’«»·×\xa0]|(?<![a-z])№(?![a-z])|(?<=[ms])[²³](?!\w)"
_RUSSIAN = r"(?<![a-zа-яё])[а-яё]+(?![a-zа-яё])"
# What each language may hold beyond ASCII. A header has too few words for letter statistics.
# Of two that fit equally, the earlier wins.
_LANGUAGES = (
    ("cp1251", _RUSSIAN),
    ("cp1252", r"[äöüßé]"),
    ("cp1250", r"[ąęłóż]|[ćńśź](?![aeou])"),
    ("cp1252", r"[àâçéèêëîïôûœ]|ù\b"),
    ("cp1252", r"[áàâãçéêíñóôõúüèºª]|[ìòù]\b"),
    ("cp1252", r"[åäæöøé]"),
    ("cp1250", r"[áäčďéěíĺľňóôřšťúůýžćđ]"),
    ("cp1250", r"[áéíóöőúüű]"),
    ("cp1250", r"[ăâîşţ]"),
    ("cp866", _RUSSIAN),
)
# The two bytes of a character in everyday use, in Korean, Chinese, Japanese and in Taiwan.
# Hangul's bytes are also Chinese, so a name of two syllables proves nothing.
_EAST_ASIAN = (
    ("cp949", rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]", 3),
    ("gbk", rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]", 2),
    ("cp932", rb"[\x81-\x83\x88-\x98][\x40-\x7e\x80-\xfc]", 2),
    ("cp950", rb"[\xa1-\xc6][\x40-\x7e\xa1-\xfe]", 2),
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
    if not broken:
        return "utf-8"
    wording = b"\n".join(line for line in data.splitlines() if not line.isascii())[:16384]
    if len(text) - len(text.encode("ascii", "ignore")) >= 2 * broken:
        return _east_asian_page(wording) or "utf-8"  # many of its characters pass for UTF-8
    return _code_page(wording)


def _code_page(wording: bytes) -> str:
    def explained(language: tuple[str, str]) -> int:
        text = wording.decode(language[0], "replace")
        return sum(map(len, re.findall(f"{language[1]}|{_SIGNS}", text, re.IGNORECASE)))

    best = max(_LANGUAGES, key=explained)
    beyond_ascii = sum(byte > 127 for byte in wording)
    ambiguous = explained(best) < beyond_ascii or _is_jumbled(wording.decode(best[0], "replace"))
    if ambiguous and (page := _east_asian_page(wording)):
        return page
    if 2 * explained(best) >= beyond_ascii:
        return best[0]
    from charset_normalizer import from_bytes

    guess = from_bytes(wording, cp_isolation=["cp1250", "cp1251", "cp1252", "cp866"]).best()
    return guess.encoding if guess else "cp1252"


def _is_jumbled(text: str) -> bool:
    """Tell whether small letters, capitals and signs are mixed as no European word mixes them."""
    runs = re.findall(r"[^\x00-\x7f]{4,}", text)
    return any(
        (a.islower() and b.isupper()) or a in "±·°§×" for run in runs for a, b in pairwise(run)
    )


def _east_asian_page(wording: bytes) -> str | None:
    """Return the code page in which all that is not ASCII is words of everyday characters."""
    for page, character, shortest in _EAST_ASIAN:
        has_word = re.search(b"(?:%b){%d}" % (character, shortest), wording)
        if has_word and re.sub(character, b"", wording).isascii():
            return page
    return None

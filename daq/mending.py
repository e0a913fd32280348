"""Lines of a settings file as people type or paste them, made TOML where the sense is plain."""

import json
import re

_SPACES = re.compile("[\xa0\u2000-\u200b\u202f\u3000\ufeff]")
_ASSIGNMENT = re.compile(r"(\s*[\w.-]+\s*=)\s*(.*)")
_QUOTED = re.compile(r"""["“”„«‘’]([^"“”„«»]*?)["“”»‘’]\s*(?:#.*)?""")
_TRUTH = re.compile(r"(true|false)\s*(?:#.*)?", re.IGNORECASE)


def mended(line: str) -> str:
    """Return a line that TOML refused in a form that it may take, or else unchanged."""
    if _SPACES.search(line):
        return _SPACES.sub(" ", line)
    if line.startswith("```"):
        return ""
    assignment = _ASSIGNMENT.fullmatch(line)
    if not assignment:
        return line
    key, value = assignment.groups()
    if quoted := _QUOTED.fullmatch(value):  # a word processor's quotes, or a Windows path
        if value.startswith('"') and "\\\\" in value:
            return line
        return f"{key} {json.dumps(quoted[1], ensure_ascii=False)}"
    if truth := _TRUTH.fullmatch(value):
        return f"{key} {truth[1].lower()}"
    return line

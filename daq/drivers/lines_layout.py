"""What a board's lines of samples look like, learnt from the lines themselves."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import xor

import numpy as np

from ..recording import Array

_FIELD = re.compile(r"(?:([A-Za-z_|][^,;:=\t]*?) *[:=]\s*)?([^\s,;]*)(?:\s*[,;]\s*|\s+|$)")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?"
_IS_NUMBER = re.compile(_NUMBER).fullmatch
_NO_READING = ("", "nan", "-nan", "ovf", "inf", "-inf")
_LINES_TO_LEARN = 8


def fields(line: str) -> list[tuple[str, str]]:
    """Return each field's label, which may be empty, and its text."""
    found = _FIELD.findall(line.rstrip(",; "))[:-1]
    return [(label.strip("| "), text) for label, text in found]


def without_checksum(line: str) -> str:
    """Return a line less its closing `*HH`, or a mark of damage if that is not its bytes' XOR."""
    body, star, stated = line.rpartition("*")
    if star and stated.upper() == f"{reduce(xor, body.encode(), 0):02X}":
        return body
    return line if not star and _has_words(line) else "?"


def _has_words(line: str) -> bool:
    return line.startswith("#") or 2 * sum(map(str.isalpha, line)) > len(line)


@dataclass(frozen=True)
class Layout:
    """The fields of a line of samples."""

    labels: tuple[str, ...]
    words: tuple[str | None, ...]
    """The text of each field that is a fixed word, such as a unit; None for the numbers."""
    example: str

    def place_of(self, key: int | str) -> int | None:
        """Return the field that a number from 0 or a label names, if it holds numbers."""
        name, labels = str(key).strip().casefold(), [each.casefold() for each in self.labels]
        labelled = labels.index(name) if name and name in labels else None
        place = int(name) if name.isdecimal() else labelled
        return None if place is None or place >= len(labels) or self.words[place] else place

    @cached_property
    def _usual(self) -> re.Pattern[str]:
        """Matches the lines that differ from the example only in their numbers."""
        pattern, position = "", 0
        for found, word in zip(_FIELD.finditer(self.example), self.words, strict=False):
            pattern += re.escape(self.example[position : found.start(2)])
            pattern += f"(){re.escape(word)}" if word else f"({_NUMBER})"
            position = found.end(2)
        return re.compile(pattern + re.escape(self.example[position:]))

    def parse(self, lines: Sequence[str], places: Sequence[int]) -> Array:
        """Return those fields of each line, a row a line. A damaged line gives a row of NaN."""
        groups, usual = [place + 1 for place in (*places, places[0])], self._usual.fullmatch
        texts: list[str] = []
        for line in lines:
            if found := usual(line):
                texts += found.group(*groups)  # of two groups or more, so always a tuple
            else:
                texts += [row[group - 1] for row in self._odd(line) for group in groups]
        values = np.fromiter(map(float, texts), np.float64, len(texts))
        return values.reshape(-1, len(groups))[:, :-1]

    def _odd(self, line: str) -> list[list[str]]:
        """Return the rows that an unusual line stands for: none if it is a message."""
        found, width = fields(line), len(self.labels)
        if self.is_message(line):
            return []
        if line.rstrip().endswith((",", ";")) and len(found) < width:
            found += [("", "")] * min(width - len(found), len(line) - len(line.rstrip(",;")))
        if tuple(label for label, _ in found) == self.labels and line.isascii():
            return [[text if _IS_NUMBER(text) else "nan" for _, text in found]]
        return [["nan"] * width] * max(round(len(found) / width), 1)  # lines may have run together

    def is_whole(self, line: str) -> bool:
        """Tell whether a line has every field of the layout."""
        found = fields(line)
        return tuple(label for label, _ in found) == self.labels and not self.is_message(line)

    def is_message(self, line: str) -> bool:
        """Tell a message from a line of samples, however damaged."""
        if line.startswith("#"):
            return True
        found = fields(line)
        if any(label and label in self.labels for label, _ in found):
            return False
        known = (*_NO_READING, *(word.lower() for word in self.words if word))
        strange = "".join(label + ("" if text.lower() in known else text) for label, text in found)
        return bool(re.search("[A-Za-z]{2}", strange)) and (
            _has_words(strange) or (line[0].isalpha() and line.isascii())
        )


def learn(lines: Sequence[str]) -> Layout | None:
    """Return the layout that most lines have, once enough of them do."""
    shapes: Counter[tuple[tuple[str, ...], tuple[str | None, ...]]] = Counter()
    examples = {}
    for line in lines:
        found = fields(line)
        if not line.startswith("#") and any(_IS_NUMBER(text) for _, text in found):
            words = (None if _IS_NUMBER(t) or t.lower() in _NO_READING else t for _, t in found)
            shape = tuple(label for label, _ in found), tuple(words)
            shapes[shape] += 1
            examples[shape] = line
    shape, count = max(shapes.items(), key=lambda item: item[1], default=(None, 0))
    return Layout(*shape, examples[shape]) if shape and count >= _LINES_TO_LEARN else None

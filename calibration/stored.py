"""Tares and calibrations as JSON files with a format version."""

import json
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from ..daq.errors import InputError, refuse_newer

T = TypeVar("T")


def to_json(content: Any, version: int) -> str:
    """Return the text of the file that holds a dataclass."""
    fields = TypeAdapter(type(content)).dump_python(content, mode="json")
    return json.dumps({"format": version, **fields}, indent=2) + "\n"


def from_json(kind: type[T], text: str, source: str, version: int, noun: str, command: str) -> T:
    """Return the dataclass in a file's text. Errors call it a `noun`, which `command` makes."""
    again = f"Make one with hoistlab {command}."
    try:
        content = json.loads(text)
        found = int(content["format"])
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
        raise InputError(f"{source} is not a {noun} file. {again}") from error
    refuse_newer(found, version, source)
    try:
        return TypeAdapter(kind).validate_python(content)
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        raise InputError(f"{source} is damaged at {key}, or not a {noun} file. {again}") from error

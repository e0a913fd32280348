"""Tables of plug-ins whose modules are imported only when they are asked for."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import TypeVar

from .errors import InputError, suggest

T = TypeVar("T")


class Registry(Mapping[str, T]):
    """Names mapped to `"module:attribute"` entries, with modules relative to one package."""

    def __init__(self, what: str, package: str, entries: Mapping[str, str]) -> None:
        self._what = what
        self._package = package
        self._entries = entries

    def __getitem__(self, name: str) -> T:
        module, attribute = self._entries[name].split(":")
        return getattr(import_module(f".{module}", self._package), attribute)

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def find(self, name: str) -> T:
        """Return the entry for a name as a user typed it, or say which names there are."""
        key = name.strip().lower()
        if key not in self._entries:
            raise InputError(f"there is no {self._what} {name!r}. {suggest(name, self)}")
        return self[key]

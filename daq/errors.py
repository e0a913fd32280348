"""The exceptions that hoistlab raises on purpose, and help with the wording of messages."""

from collections.abc import Iterable
from difflib import get_close_matches

from .notices import Notice


class HoistlabError(Exception):
    """Trouble that the user can mend. The message names the cause and the way out."""

    @property
    def notice(self) -> Notice:
        """The message, with its code and the options that offer a way out."""
        return Notice.of(self.args[0], "refused", "error")


class InputError(HoistlabError, ValueError):
    """A file, a value or a record cannot be used."""


class DeviceError(HoistlabError):
    """A device cannot be opened, or has stopped delivering samples."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the choice nearest to a mistyped word, or else all of them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if nearest := get_close_matches(word.casefold(), by_folded, n=1):
        return f"Did you mean {by_folded[nearest[0]]!r}?"
    return f"Choose from: {', '.join(by_folded.values())}."


def refuse_newer(version: object, newest: int, source: object) -> None:
    """Refuse a file whose format `version` is past the `newest` that this release knows."""
    if isinstance(version, int) and version > newest:
        raise InputError(
            f"{source} is in a newer format than this version reads. Upgrade hoistlab."
        )

"""The moment at which to lay one run over another, for any kind of rig or none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..daq.errors import InputError
from ..daq.recording import Channel
from .events import switchings
from .quality import assess
from .trace import group_means

_BLOCKS = 1000


@dataclass(frozen=True)
class Trip:
    time: float
    how: str
    """How it was found, as a phrase for the user."""


def find_trip(contacts: Sequence[Channel], others: Sequence[Channel]) -> Trip:
    """Return a contact's first switching, or else the first steep change of the first signal."""
    for contact in contacts:
        if (time := _first_switching(contact)) is not None:
            return Trip(time, f"where {contact.name} switches")
    for channel in others:
        if (time := _first_steep_change(channel)) is not None:
            return Trip(time, f"a guess, at the first steep change of {channel.name}")
    return Trip(others[0].span[0] if others else 0.0, "not found, so the record's start")


def _first_switching(contact: Channel) -> float | None:
    """A long record is searched piece by piece, so that it is never copied whole."""
    whole = np.fmax.reduce(contact.values) - np.fmin.reduce(contact.values)
    for part in contact.pieces(600):
        piece = contact.between(part.span[0] - 1, part.span[1] + 1)
        if np.fmax.reduce(piece.values) - np.fmin.reduce(piece.values) > whole / 2:
            try:
                if found := switchings(assess(piece, switch=True)):
                    return found[0]
            except InputError:  # too few readings
                continue
    return None


def _first_steep_change(channel: Channel) -> float | None:
    group = max(len(channel.values) // _BLOCKS, 1)
    slopes = np.abs(np.diff(group_means(channel.values, group)))
    slopes = np.nan_to_num(slopes)
    if not slopes.any():
        return None
    index = (int(np.argmax(slopes >= slopes.max() / 2)) + 1) * group
    if channel.stamps is not None:
        return float(channel.stamps[index])
    return channel.start + index * (channel.step or 0.0)

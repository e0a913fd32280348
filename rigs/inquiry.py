"""Findings that go further: why the theory fails, and the record's other stops."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ..analysis.figures import Estimate
from ..analysis.verdicts import Cause
from .kind import Findings


@dataclass(frozen=True, kw_only=True)
class Inquiry(Findings):
    """A kind's `examine` may return this in place of plain findings."""

    time: float | None = None
    """When the event begins, on the record's own axis."""
    spoiled: tuple[str, ...] = ()
    """Flaws in the event that bar a pass, even if no figure that is judged rests on them."""
    causes: tuple[Cause, ...] = ()
    """Each is shown only if a figure that it explains fails."""
    predict: Callable[[Any], Mapping[str, Estimate]] | None = None
    """Gives `predicted` for another rig, with what the record gave the theory left as it is."""
    further: tuple["Inquiry", ...] = ()
    """The record's later events."""


def as_inquiry(findings: Findings) -> Inquiry:
    return findings if isinstance(findings, Inquiry) else Inquiry(**vars(findings))

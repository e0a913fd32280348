"""The trail from a channel's SI values back to its raw readings, for a report to print."""

from dataclasses import asdict, dataclass
from typing import Any

from .audit import Audit
from .budget import Budget
from .finding import LineTimes
from .lines import Line
from .routes import CrossCheck
from .sensors import Role
from .tare import ChannelTare


@dataclass(frozen=True, kw_only=True)
class Trail:
    """How one channel was scaled. Its SI value is about gain × (reading − zero)."""

    role: Role
    column: str
    raw_unit: str
    route: str
    method: str
    gain: float
    zero: float
    budget: Budget
    checks: tuple[CrossCheck, ...]
    audit: Audit
    tare: ChannelTare | Line | None
    taken: str | None
    """When a saved tare was taken, in ISO 8601."""
    times: LineTimes | None
    """Where the lines lie, if they are in the record."""
    found: bool
    """Whether they were found there unaided."""

    def as_dict(self) -> dict[str, Any]:
        """Return what `hoistlab analyse --json` prints of this channel."""
        return {
            "column": self.column,
            "raw_unit": self.raw_unit,
            "route": self.route,
            "method": self.method,
            "gain": self.gain,
            "zero": self.zero,
            "tare": self.tare.as_dict() if isinstance(self.tare, ChannelTare) else None,
            "tare_taken": self.taken,
            "lines": {**asdict(self.times), "found": self.found} if self.times else None,
            "checks": [
                {"route": each.route, "difference": each.difference, "agrees": each.agrees}
                for each in self.checks
            ],
            "budget": {
                "at": self.budget.load,
                "sd": self.budget.sd(self.budget.load),
                "sources": {source: sd for source, _, sd in self.budget.sources()},
            },
        }

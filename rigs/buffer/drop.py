"""A car's motion on a buffer, whether measured or predicted. Down is positive."""

from dataclasses import dataclass

from ...analysis.trace import Trace


@dataclass(frozen=True)
class Drop:
    """Traces on one time grid, from first contact on."""

    travel: Trace
    speed: Trace
    deceleration: Trace
    force: Trace | None
    standstill: float
    """When the car first stops, or reaches the buffer's end."""
    bottoming_speed: float
    """At which it strikes that end; zero if it does not."""

    @property
    def contact(self) -> float:
        return self.travel.start

    @property
    def traces(self) -> dict[str, Trace]:
        motion = {"travel": self.travel, "speed": self.speed, "deceleration": self.deceleration}
        return motion | ({"buffer_force": self.force} if self.force else {})

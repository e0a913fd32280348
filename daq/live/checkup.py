"""The check before a test: each channel's health, and the device's true rate."""

from dataclasses import dataclass

from ..notices import Notice
from .health import Health, health_of
from .stream import Stream
from .wording import notice

_JITTER = 0.03  # s by which the host may misjudge a span of time
_RATE_TOLERANCE = 0.01


@dataclass(frozen=True)
class Checkup:
    channels: tuple[Health, ...]
    rate: float
    """What the device says, which a recording's times will rest on."""
    measured_rate: float | None
    """What the host's clock says, if the check was long enough to tell."""
    simulated: bool
    faults: tuple[Notice, ...]
    """Those of the device as a whole."""
    warnings: tuple[Notice, ...]

    @property
    def ok(self) -> bool:
        return not self.faults and not any(each.faults for each in self.channels)


def check_stream(stream: Stream, seconds: float) -> Checkup:
    """Take so many seconds of a machine at rest, and judge them."""
    info = stream.info
    channels = tuple(health_of(stream.take(seconds), info))
    events, _ = stream.events.since()
    troubles = [e.message for e in events if e.kind in ("gap", "lost", "stall", "device")]
    faults, measured = list(dict.fromkeys(troubles)), stream.measured_rate
    if measured and abs(measured / info.rate - 1) > _RATE_TOLERANCE + _JITTER / seconds:
        faults.append(notice("rate_differs", measured=measured, rate=info.rate))
    return Checkup(channels, info.rate, measured, info.simulated, tuple(faults), info.warnings)

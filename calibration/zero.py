"""A bridge's zero through a record: where it stood, and how it drifted."""

from dataclasses import dataclass

from ..daq.recording import Channel
from .budget import Term
from .lines import Line
from .tare import ChannelTare

CLOCK_SLACK = 60.0  # s by which the clocks of a tare and a record may differ


@dataclass(frozen=True)
class Drift:
    """The zero's move since the zero line: `offset` + `rate` × the record's time."""

    offset: float = 0.0
    rate: float = 0.0
    in_span: float = 0.0
    """How much of it came between the zero and static lines."""
    total: float | None = None
    """The whole move up to the closing zero, if the record lies between the two zeros."""
    outside: bool = False
    """Whether the record lies outside them."""

    def term(self, gain: float) -> Term:
        """Return the error that the correction leaves, since the drift need not be steady."""
        if self.total is None:
            return Term("Drift", "not measured: take a closing zero")
        basis = f"{self.total:+.2g} of reading by the closing zero, corrected; rectangular"
        return Term("Drift", basis, (abs(gain * self.total) / 12**0.5,))


def drift_of(tare: ChannelTare, ratio: float, channel: Channel, clock: float | None) -> Drift:
    """Return the drift that a tare's closing zero shows.

    `ratio` turns the tare's unit into the channel's. `clock` is the channel's time zero on the
    lines' clock. If that is unknown, the record is taken to lie halfway between the two zeros.
    """
    if tare.closing is None:
        return Drift()
    total = (tare.closing.level - tare.zero.level) * ratio
    opened, loaded, closed = tare.zero.time, tare.static.time, tare.closing.time
    if clock is None or opened is None or loaded is None or closed is None or closed <= opened:
        return Drift(offset=total / 2, total=total)
    first, last = (clock + time for time in channel.span)
    if first > closed + CLOCK_SLACK or last < opened - CLOCK_SLACK:
        return Drift(outside=True)
    if first > closed or last < opened:  # too near for the clocks to say where
        return Drift(offset=total / 2, total=total)
    rate = total / (closed - opened)
    return Drift(rate * (clock - opened), rate, rate * (loaded - opened), total)


def line_basis(line: Line) -> str:
    """Return what a line's uncertainty comes from, for a budget."""
    return f"noise {line.noise:.2g} of reading, {line.samples} samples"


def zero_term(line: Line, per_reading: float, tared_to: float | None) -> Term:
    """Return the zero line's error. In a tare it vanishes at the static load, `tared_to`."""
    sd = line.level_sd * abs(per_reading)
    basis = line_basis(line) + ("; it cancels at the static load only" if tared_to else "")
    return Term("Zero line", basis, (sd, -sd / tared_to) if tared_to else (sd,))

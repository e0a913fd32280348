"""A channel's uncertainty budget, after the GUM: each source as an error that grows with load."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval

from ..daq.recording import Channel

REFERENCE = "Reference load"
NONLINEARITY = "Non-linearity"


@dataclass(frozen=True)
class Term:
    """One source of error. The terms of a budget are independent of each other."""

    source: str
    basis: str
    """Where its size comes from, in words."""
    error: tuple[float, ...] = ()
    """One standard deviation as a polynomial in the SI value, constant first. Empty if unknown."""
    shared: bool = True
    """Whether two readings of one record have the same error, so that it may cancel."""

    def at(self, value: float) -> float:
        """Return the signed error that one standard deviation of the source makes in a value."""
        return float(polyval(value, self.error)) if self.error else 0.0


@dataclass(frozen=True)
class Budget:
    """All that is known of a channel's errors."""

    terms: tuple[Term, ...] = ()
    load: float = 0.0
    """The SI value that it is stated at: the static load, or else the record's highest."""

    def sd(self, value: float) -> float:
        """Return the combined standard uncertainty of one SI value."""
        return float(np.linalg.norm([term.at(value) for term in self.terms]))

    def sources(self) -> list[tuple[str, str, float | None]]:
        """Return each source with its basis, and its standard uncertainty at `load` if known."""
        rows = []
        for source in dict.fromkeys(term.source for term in self.terms):
            terms = [term for term in self.terms if term.source == source]
            known = any(term.error for term in terms)
            sd = Budget(tuple(terms)).sd(self.load) if known else None
            rows.append((source, terms[0].basis, sd))
        return rows


def tolerance_term(source: str, tolerance: float | None, key: str = "tolerance") -> Term:
    """Return the term of a scale that is within ± `tolerance`. `key` is where that is stated."""
    if tolerance is None:
        return Term(source, f"not stated: give {key}")
    return Term(source, f"± {tolerance * 100:g} %, rectangular", (0.0, tolerance / 3**0.5))


def quantisation_term(channel: Channel, gain: float) -> Term:
    """Return the error that the steps of the readings leave in a smoothed value.

    Noise of σ spreads the readings over the steps q, and all but exp(−2π²σ²/q²) of the error then
    averages out with it.
    """
    values = channel.values[:: max(len(channel.values) // 200_000, 1)]
    levels = np.unique(values[np.isfinite(values)])
    if len(levels) < 8:
        return Term("Quantisation", "too few different readings to tell")
    step = float(np.quantile(np.diff(levels), 0.1))
    jumps = np.abs(np.diff(channel.values[:200_000]))
    jumps = jumps[np.isfinite(jumps)]
    noise = float(np.median(jumps)) / 0.954 if len(jumps) else 0.0  # as for Gaussian noise
    left = np.exp(-2 * np.pi**2 * min(noise / step, 3) ** 2)
    basis = f"steps of {step:.2g} {channel.unit}".rstrip()
    basis += ", rectangular" if left > 0.5 else ", averaged out by the noise"
    return Term("Quantisation", basis, (float(abs(gain) * step / 12**0.5 * left),), shared=False)

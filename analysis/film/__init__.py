"""Scans of film and chart paper, turned into recordings.

scan -> frame (skew and time) -> ink -> strokes -> lanes (the lines, unnamed) -> junctions
-> hypotheses (which line goes on as which, by motion and appearance) -> lattice
-> routes (with rests) -> tracing
"""

from .tracer import digitise

__all__ = ["digitise"]

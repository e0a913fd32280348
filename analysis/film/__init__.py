"""Scans of film and chart paper, turned into recordings.

scan -> frame (skew and time) -> ink -> strokes -> joins -> routes -> centres -> tracing
"""

from .tracer import digitise

__all__ = ["digitise"]

"""Scans of film and chart paper, turned into recordings.

scan -> frame (skew and time) -> ink -> strokes -> lanes (the lines, unnamed) -> meetings
-> readings (which line goes on as which, by motion and likeness) -> routes (with rests) -> tracing
"""

from .tracer import digitise

__all__ = ["digitise"]

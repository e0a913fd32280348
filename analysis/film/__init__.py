"""Scans of film and chart paper, turned into recordings.

scan -> frame (skew and time) -> ink -> strokes -> joins -> routes -> centres -> tracing
"""

from .marks import Marks, load_marks
from .scan import Scan, load_scan
from .tracer import Tracer
from .tracing import Tracing

__all__ = ["Marks", "Scan", "Tracer", "Tracing", "load_marks", "load_scan"]

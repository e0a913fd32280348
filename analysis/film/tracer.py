"""From a scan and its marks to a tracing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from os import PathLike

import numpy as np

from ...daq.errors import InputError
from ...daq.recording import Array, Recording
from ..trace import runs
from .frame import Frame, find_clock, find_frame
from .ink import Pen, find_ink, find_pen, reach
from .marks import Marks, TraceMarks, load_marks
from .routes import Clues, Route, find_routes
from .scan import Pixel, Scan, load_scan
from .strokes import Indices, Strokes, find_strokes
from .tracing import Gap, Line, Tracing, Trip
from .wording import notice

_MIN_TRACE = 8.0  # widths of the pen: what is shorter is dust or lettering
_MIN_SCALE = 3.0  # rows between a trace's two points of known value
_RAGGED_END = 10.0  # widths by which traces may start or end apart, with no gap to tell of


def digitise(image: str | PathLike[str], marks: str | PathLike[str]) -> Recording:
    """Return the traces on a PNG, JPEG or TIFF scan, as a TOML file of marks names and scales them.

    A gap is NaN, and the recording's `warnings` say where each one is.
    """
    marked = load_marks(marks)
    return Tracer(load_scan(image)).trace(marked).recording()


class Tracer:
    """Traces one scan, again and again as its marks change.

    The slow part is kept, and is done anew only when the skew or a trace's start changes.
    """

    def __init__(self, scan: Scan) -> None:
        self.scan = scan
        self._kept: tuple[tuple[Frame, frozenset[Pen]], Strokes] | None = None

    def trace(self, marks: Marks) -> Tracing:
        """Follow every marked trace. A mark that cannot be used is refused by its name."""
        if marks.time is None:
            raise InputError("the marks have no [time]. Give two points of known time.")
        if not marks.traces:
            raise InputError("the marks name no trace. Add one, such as [traces.rope_force].")
        self._check_on_scan(marks)
        frame = find_frame(self.scan, marks.time)
        start, step = find_clock(self.scan, marks.time, frame)
        scales = {name: _scale(name, trace, frame) for name, trace in marks.traces.items()}
        strokes = self._strokes(frame, marks.traces)
        clues = {
            name: self._clues(strokes, frame, name, trace) for name, trace in marks.traces.items()
        }
        routes = find_routes(strokes, clues)
        for name, trace in marks.traces.items():
            _check_found(name, trace, routes[name], strokes.ink.width)
        inked = np.any(
            [np.isfinite(each.rows) | each.ambiguous for each in routes.values()], axis=0
        )
        columns = np.arange(inked.argmax(), len(inked) - inked[::-1].argmax())
        time = start + step * columns
        record = _Record(frame, columns, time, strokes.ink.width)
        lines = {
            name: record.line(name, trace.unit, routes[name], scales[name])
            for name, trace in marks.traces.items()
        }
        trip = _trip(marks, frame, start, step, time)
        return Tracing(self.scan, marks, time, lines, trip)

    def _check_on_scan(self, marks: Marks) -> None:
        width, height = self.scan.size
        for key, (x, y) in named_points(marks):
            if not (-0.5 <= x <= width and -0.5 <= y <= height):
                about = {"name": self.scan.name, "width": width, "height": height}
                raise InputError(notice("mark_off_image", key=key, x=x, y=y, **about))

    def _strokes(self, frame: Frame, traces: Mapping[str, TraceMarks]) -> Strokes:
        pens = []
        for name, trace in traces.items():
            if (pen := find_pen(self.scan, trace.start)) is None:
                raise _off_trace(f"traces.{name}.start", trace.start)
            pens.append(pen)
        key = frame, frozenset(pens)
        if self._kept is None or self._kept[0] != key:
            self._kept = None  # frees the old ink before the new is made
            self._kept = key, find_strokes(find_ink(self.scan, frame, pens))
        return self._kept[1]

    def _clues(self, strokes: Strokes, frame: Frame, name: str, trace: TraceMarks) -> Clues:
        points = []
        for key, at in _on_trace(name, trace):
            stroke = strokes.nearest(*frame.to_film(at), reach(self.scan))
            if stroke is None:
                raise _off_trace(key, at)
            points.append((stroke, *frame.to_film(at)))
        return Clues(points, [frame.to_film(point.at)[1] for point in trace.points])


def named_points(marks: Marks) -> Iterator[tuple[str, Pixel]]:
    """Yield every marked point with its name in the marks file."""
    for number, point in enumerate(marks.time.points if marks.time else (), 1):
        yield f"time.points (point {number})", point.at
    if marks.trip and marks.trip.at:
        yield "trip.at", marks.trip.at
    for name, trace in marks.traces.items():
        yield from _on_trace(name, trace)
        for number, point in enumerate(trace.points, 1):
            yield f"traces.{name}.points (point {number})", point.at


def _on_trace(name: str, trace: TraceMarks) -> Iterator[tuple[str, Pixel]]:
    yield f"traces.{name}.start", trace.start
    for number, point in enumerate(trace.through, 1):
        yield f"traces.{name}.through (point {number})", point


def _off_trace(key: str, at: Pixel) -> InputError:
    return InputError(notice("mark_off_trace", key=key, x=at[0], y=at[1]))


def _check_found(name: str, trace: TraceMarks, route: Route, width: float) -> None:
    if np.isfinite(route.rows).sum() >= _MIN_TRACE * width:
        return
    if not route.ambiguous.any():
        raise _off_trace(f"traces.{name}.start", trace.start)
    x, y = trace.start
    raise InputError(notice("mark_unclear", key=f"traces.{name}.start", x=x, y=y))


def _scale(name: str, trace: TraceMarks, frame: Frame) -> tuple[float, float]:
    """Return the value of row 0, and the change from one row to the next."""
    first, second = trace.points
    rows = [frame.to_film(point.at)[1] for point in trace.points]
    if abs(rows[1] - rows[0]) < _MIN_SCALE:
        raise InputError(
            f"traces.{name}.points lie on one horizontal of the film, so they give no scale. "
            "Mark two levels, such as the zero and static lines."
        )
    gain = (second.value - first.value) / (rows[1] - rows[0])
    return first.value - gain * rows[0], gain


@dataclass(frozen=True, eq=False)
class _Record:
    """The stretch of film in which any trace is known, or goes on in doubt."""

    frame: Frame
    columns: Indices
    time: Array
    width: float

    def line(self, name: str, unit: str, route: Route, scale: tuple[float, float]) -> Line:
        rows, ambiguous, gaps = route.rows[self.columns], route.ambiguous[self.columns], []
        x, y = self.frame.to_scan(self.columns.astype(float), rows)
        pixels = list(zip(x.tolist(), y.tolist(), strict=True))
        for first, past in runs(np.isnan(rows)):
            ends = tuple(pixels[i] for i in (first - 1, past) if 0 <= i < len(rows))
            if len(ends) == 2 or past - first > _RAGGED_END * self.width:
                start, end = self.time[[first, past - 1]].tolist()
                gaps.append(Gap(start, end, bool(ambiguous[first:past].any()), ends))
        rebound = None if route.rebound is None else pixels[route.rebound - self.columns[0]]
        return Line(name, unit, scale[0] + scale[1] * rows, x, y, tuple(gaps), rebound)


def _trip(marks: Marks, frame: Frame, start: float, step: float, time: Array) -> Trip | None:
    if marks.trip is None:
        return None
    at = marks.trip.at
    moment = start + step * frame.to_film(at)[0] if at else marks.trip.time or 0.0
    if not time[0] < moment <= time[-1]:
        raise InputError(
            f"trip is at {moment:.3f} s, outside the traces, which run from {time[0]:.3f} to "
            f"{time[-1]:.3f} s. Move it, or take it out."
        )
    x, y = frame.to_scan(np.full(2, (moment - start) / step), np.array([0.0, frame.shape[1]]))
    return Trip(moment, ((float(x[0]), float(y[0])), (float(x[1]), float(y[1]))))

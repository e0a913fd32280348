"""The film's own axes on a scan: columns along time, and rows across it."""

from dataclasses import dataclass

import numpy as np
from PIL import Image

from ...daq.errors import InputError
from ...daq.recording import Array
from .marks import TimeMarks
from .scan import MAX_PIXELS, Pixel, Scan

_MIN_BASE = 10  # pixels between the two time points


@dataclass(frozen=True)
class Frame:
    """A rotation of the scan after which time runs to the right, with nothing cut off."""

    cos: float
    sin: float
    corner: Pixel
    """Where column 0 and row 0 lie on the scan."""
    shape: tuple[int, int]
    """How many columns and rows."""

    def to_film(self, point: Pixel) -> tuple[float, float]:
        """Return the column and the row of a point on the scan."""
        x, y = point[0] - self.corner[0], point[1] - self.corner[1]
        return x * self.cos + y * self.sin, y * self.cos - x * self.sin

    def to_scan(self, columns: Array, rows: Array) -> tuple[Array, Array]:
        """Return x and y on the scan."""
        x, y = columns * self.cos - rows * self.sin, columns * self.sin + rows * self.cos
        return x + self.corner[0], y + self.corner[1]

    def straighten(self, plane: Array) -> Array:
        """Return a plane of the scan by column and row, with zero beyond the scan's edges."""
        # Pillow counts from a pixel's corner, not from its centre.
        x, y = (float(each) + 0.5 for each in self.to_scan(np.array(-0.5), np.array(-0.5)))
        turned = Image.fromarray(plane).transform(
            (self.shape[1], self.shape[0]),
            Image.Transform.AFFINE,
            (-self.sin, self.cos, x, self.cos, self.sin, y),
            Image.Resampling.BILINEAR,
        )
        return np.asarray(turned)


def find_frame(scan: Scan, time: TimeMarks) -> Frame:
    """Return the frame that the time points give. With fewer than two there is no skew."""
    along = np.array([1.0, 0.0])
    if len(time.points) == 2:
        first, last = time.points
        along = np.subtract(last.at, first.at)
        if np.hypot(*along) < _MIN_BASE:
            raise InputError("time.points lie too close together. Mark them far apart.")
        backwards = first.value is not None and last.value is not None and last.value < first.value
        along = along / np.hypot(*along) * (-1 if backwards else 1)
    turn = np.array([along, (-along[1], along[0])])
    right, bottom = np.subtract(scan.size, 1)
    corners = np.array([(0, 0), (right, 0), (0, bottom), (right, bottom)]) @ turn.T
    columns, rows = (int(each) + 1 for each in np.ptp(corners, axis=0).round(6))
    if columns * rows > 1.5 * MAX_PIXELS:
        raise InputError(
            f"time.points make {scan.name} too skewed for its size. Check that they lie on one "
            "horizontal of the film, or crop the scan."
        )
    x, y = corners.min(axis=0) @ turn
    return Frame(float(along[0]), float(along[1]), (float(x), float(y)), (columns, rows))


def find_clock(scan: Scan, time: TimeMarks, frame: Frame) -> tuple[float, float]:
    """Return the time of column 0, and the time from one column to the next, in seconds."""
    known = [
        (frame.to_film(point.at)[0], time.seconds(point.value))
        for point in time.points
        if point.value is not None
    ]
    if time.speed is None:
        step = (known[1][1] - known[0][1]) / (known[1][0] - known[0][0])
    elif resolution := time.resolution or scan.resolution:
        step = 1 / (time.speed * resolution)
    else:
        raise InputError(
            f"time.speed needs the scan's resolution, which {scan.name} does not state. "
            'Add it under [time], as in resolution = "600 dpi".'
        )
    unvalued = frame.to_film(time.points[0].at)[0] if time.points else 0.0
    column, seconds = known[0] if known else (unvalued, 0.0)
    return seconds - column * step, step

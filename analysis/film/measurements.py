"""What the ink shows of a line in each column, and how well."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from ...daq.recording import Array
from ..trace import runs
from .lanes import Course
from .strokes import Cuts, Flags, Strokes

# In widths of the pen, for a level line.
_ERROR_ALONE = 0.04
_ERROR_AT_EDGE = 0.12


@dataclass(frozen=True, eq=False)
class Measurement:
    """What the ink shows of a line in each column. All are in pixels, and NaN off the ink."""

    rows: Array
    errors: Array
    tops: Array
    """The edges of the ink, which may be that of several lines."""
    bottoms: Array
    thickness: Array
    """The line's own, from where it last and next runs alone."""


def measure(strokes: Strokes, course: Course) -> Measurement:
    """Measure a line: by its centre where it is alone, and else by the edge that it makes."""
    width, crowd, alone = strokes.ink.width, course.crowd, course.crowd == 1
    cuts = strokes.cuts[course.cut]
    for count in range(1, crowd.max() + 1):
        for first, past in runs(crowd == count):
            cuts[first:past] = _without_dust(cuts[first:past], width)
    tops, bottoms, centres = (np.where(crowd, cuts[k], np.nan) for k in ("top", "bottom", "centre"))
    places = [alone, course.rank == 0, course.rank == crowd - 1]  # alone, on top, at the bottom
    steepness = np.select(places, [_steepness(each, width) for each in (centres, tops, bottoms)], 1)
    thickness, middle = _own_thickness(strokes, course), (tops + bottoms) / 2
    play = ((bottoms - tops - thickness * steepness) / 2).clip(0)  # its room to move in the ink
    rows = np.select(places, [centres, middle - play, middle + play], middle)
    # Beside a fork or a break, a cut may be cropped or take in some of another line. In a crowd
    # it is not sure which line makes the edge, and one between others is not seen at all.
    forks = widened(np.diff(crowd, prepend=0) != 0, width)
    doubt = np.select([~np.any(places, axis=0), forks & ~alone, crowd != 2], [1, 0.7, 0.5])
    errors = width * np.where(alone, _ERROR_ALONE * steepness, _ERROR_AT_EDGE * steepness**2)
    errors += doubt * (play - 0.1 * width).clip(0)
    errors += 0.25 * (forks & alone) * (bottoms - tops - thickness).clip(0)
    errors = np.hypot(errors, _roughness(rows, alone & ~forks, width))
    return Measurement(rows, errors, tops, bottoms, thickness)


def widened(flags: Flags, columns: float) -> Flags:
    """Tell which columns are this near to a flagged one."""
    return ndimage.maximum_filter1d(flags, 2 * round(columns) + 1).astype(bool)


def filled(rows: Array) -> Array:
    """Return the rows, drawn straight over each NaN."""
    known = np.flatnonzero(np.isfinite(rows))
    return np.interp(np.arange(len(rows)), known, rows[known])


def _roughness(rows: Array, clear: Flags, width: float) -> float:
    """Return how far hum and noise take a line from its smooth course."""
    window = 2 * round(3 * width) + 1
    if np.count_nonzero(clear) < window:
        return 0.0
    rows = filled(rows)
    smooth = np.asarray(signal.savgol_filter(rows, window, 3), float)
    return 3 * float(np.median(np.abs(rows - smooth)[clear]))


def _own_thickness(strokes: Strokes, course: Course) -> Array:
    columns = np.flatnonzero(course.crowd == 1)
    if len(columns) < strokes.ink.width:
        return np.full(len(course.cut), strokes.ink.width)
    span = 2 * round(8 * strokes.ink.width) + 1
    usual = ndimage.median_filter(strokes.thicknesses[course.cut[columns]], span, mode="reflect")
    return np.interp(np.arange(len(course.cut)), columns, usual)


def _steepness(rows: Array, width: float) -> Array:
    """Return the length of a line in each column, which is 1 where it is level."""
    return np.hypot(1, ndimage.gaussian_filter1d(filled(rows), max(1, width / 4), order=1))


def _without_dust(cuts: Cuts, width: float) -> Cuts:
    """Return the cuts, drawn straight past each speck or upright line that swells the stroke."""
    height = cuts["bottom"] - cuts["top"]
    usual = ndimage.median_filter(height, 2 * round(4 * width) + 1, mode="reflect")
    swollen = height > usual + max(1.5, 0.3 * width)
    cuts = cuts.copy()
    for first, past in runs(np.convolve(swollen, np.ones(5))[2:-2] > 0):
        # What the pen drew is not much thinner than the pen. The end of a time line is.
        hair = 0 < np.count_nonzero((height - usual)[first:past] > 2.5 * width) < width / 3
        beside = [i for i in (first - 1, past) if 0 <= i < len(cuts)]
        if len(beside) < (1 if hair else 2) or past - first > 3 * width + 4:
            continue
        part, ends = cuts[first:past], cuts[beside]
        line = np.interp(part["column"], ends["column"], ends["centre"])
        above, below = line - part["top"], part["bottom"] - line
        less, more = sorted([above.max(), below.max()])
        spike = more > 3 * width and less < width and not hair
        if min(above.min(), below.min()) >= 0 and np.ptp(line) < 2 * len(part) and not spike:
            for key in ("top", "bottom", "centre"):
                part[key] = np.interp(part["column"], ends["column"], ends[key])
    return cuts

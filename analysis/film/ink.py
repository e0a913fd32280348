"""How much of the traces' ink each pixel holds, without fog, grid and time lines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from ...daq.recording import Array
from ..trace import runs
from .frame import Frame
from .scan import Pixel, Scan

_SAME_HUE = np.cos(np.radians(12))
_ABOVE_GRAIN = 4.0  # standard deviations
_MIN_LEVEL = 0.07  # of the pen's full ink
_OPAQUE = 0.45  # under a darker time line, a trace does not show
_MAX_MENDED_SLOPE = 2.0  # rows a column
_MAY_BE_A_TRACE = 0.5  # a level line this dark is kept, unless it is part of a grid
_HIDES = 0.25  # the least ink under which a trace may pass unseen


@dataclass(frozen=True)
class Pen:
    """What a trace looks like at its start mark."""

    colour: tuple[float, ...]
    """Less that of the film round it: negative for dark on light."""
    width: float


@dataclass(frozen=True, eq=False)
class Ink:
    """The straightened scan: 0 for bare film, and about 1 on the faintest marked trace."""

    levels: Array
    """By column and row."""
    floor: float
    """The least level that is not grain."""
    width: float
    """The traces' usual width in pixels, which is the measure of every length in tracing."""
    scan: Scan
    frame: Frame

    def bare(self, columns: Array, rows: Array) -> NDArray[np.bool_]:
        """Tell which of these points have too little ink to hide a trace."""
        levels = self.levels[columns.round().astype(int), rows.round().astype(int)]
        return levels <= max(self.floor, _HIDES)

    def hue(self, columns: NDArray[np.intp], rows: Array) -> Array:
        """Return a line's colour less that of the film beside it, as a vector of length 1."""
        aside = np.array([[0], [-3], [3]]) * self.width
        x, y = self.frame.to_scan(columns.astype(float), rows + aside)
        width, height = self.scan.size
        seen = self.scan.pixels[
            y.round().astype(int).clip(0, height - 1), x.round().astype(int).clip(0, width - 1)
        ]
        # Ink takes a share of the light, so fog and tinted paper drop out of the ratio.
        colour = np.abs(np.median(seen[0], axis=0) / (np.median(seen[1:], axis=(0, 1)) + 1) - 1)
        return _unit(colour + 0.02)


def reach(scan: Scan) -> int:
    """Return by how many pixels a mark may miss its trace."""
    return max(6, round(min(scan.size) / 150))


def find_pen(scan: Scan, at: Pixel) -> Pen | None:
    """Return the strongest ink within reach of a point, or None if there is only grain."""
    near = reach(scan)
    x, y = round(at[0]), round(at[1])
    left, top = max(x - 10 * near, 0), max(y - 10 * near, 0)
    patch = scan.pixels[top : y + 10 * near, left : x + 10 * near].astype(np.float32)
    patch = ndimage.gaussian_filter(patch - np.median(patch, axis=(0, 1)), (0.8, 0.8, 0))
    strength = np.linalg.norm(patch, axis=2)
    rows, columns = np.indices(strength.shape)
    close = np.hypot(columns + left - x, rows + top - y) <= near
    strongest = close & (strength >= 0.8 * strength[close].max())
    colour = patch[strongest].mean(axis=0)
    # Only a first sieve, since a dense grid leaves little bare paper to measure the grain on.
    if np.linalg.norm(colour) < max(_ABOVE_GRAIN * np.quantile(strength, 0.25), 8):
        return None
    inked = patch @ colour > 0.5 * colour @ colour
    depth = np.asarray(ndimage.distance_transform_edt(np.pad(inked, 1)))[1:-1, 1:-1]
    beside = np.hypot(columns + left - x, rows + top - y) <= 3 * near
    width = 2 * np.quantile(depth[inked & beside], 0.9) - 0.5
    return Pen(tuple(colour.tolist()), max(float(width), 2.0))


def find_ink(scan: Scan, frame: Frame, pens: Sequence[Pen]) -> Ink:
    """Return the ink of these pens."""
    width = float(np.median([pen.width for pen in pens]))
    block = round(max(64, 8 * width))
    first, *others = _colour_weights(scan, pens, block)
    plane = _weighted(scan, first, block)
    for weights in others:
        np.maximum(plane, _weighted(scan, weights, block), out=plane)
    plane = frame.straighten(plane)
    blur = max(0.7, width / 8)
    plane = ndimage.gaussian_filter(plane, (0.6 * blur, blur), truncate=3)
    uprights = _remove_time_lines(plane, width)
    floor = max(_ABOVE_GRAIN * _grain(plane, scan), _MIN_LEVEL)
    # No column of a trace is thinner than its pen, however steep: what is thinner is ruling.
    thinnest = 2 * int(0.3 * min(pen.width for pen in pens)) + 1
    plane = ndimage.grey_opening(plane, size=(1, thinnest))
    _remove_horizontals(plane, ndimage.grey_opening(uprights, thinnest))
    return Ink(plane, floor, width, scan, frame)


def _colour_weights(scan: Scan, pens: Sequence[Pen], block: int) -> list[Array]:
    """Return, for each hue of pen, the mix of colours in which it is 1 and all else is least.

    This is the matched filter for the scan's own clutter, which on ruled paper is the grid.
    """
    hues: list[Array] = []
    for colour in sorted((np.array(pen.colour) for pen in pens), key=lambda c: c @ c):
        if all(_unit(colour) @ _unit(hue) < _SAME_HUE for hue in hues):
            hues.append(colour)
    clutter = _clutter(scan, block)
    clutter += np.eye(len(clutter)) * (0.005 * np.trace(clutter) + 1)  # colours are never exact
    mixes = [np.linalg.solve(clutter, hue) for hue in hues]
    return [(mix / (mix @ hue)).astype(np.float32) for mix, hue in zip(mixes, hues, strict=True)]


def _unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector)


def _clutter(scan: Scan, block: int) -> Array:
    """Return the mean products of the pixels' colours, less those of the bare film."""
    step = max(1, round(np.sqrt(np.prod(scan.size) / 200_000)))
    sample = scan.pixels[::step, ::step].astype(np.float32)
    for colour in np.moveaxis(sample, 2, 0):
        colour -= _fog(colour, max(block // step, 8))
    colours = sample.reshape(-1, sample.shape[2]).astype(float)
    return colours.T @ colours / len(colours)


def _weighted(scan: Scan, weights: Array, block: int) -> Array:
    plane = np.zeros(scan.pixels.shape[:2], np.float32)
    for colour, weight in enumerate(weights):
        plane += scan.pixels[:, :, colour] * weight
    plane -= _fog(plane, block)
    return plane


def _fog(plane: Array, block: int) -> Array:
    """Return the bare film's level at each pixel, from the medians of blocks."""
    step = max(1, block // 24)
    sample = plane[::step, ::step]
    down, across = (max(1, side // block) for side in plane.shape)
    tall, wide = len(sample) // down, sample.shape[1] // across
    rows = np.linspace(0, len(sample) - tall, down).astype(int)[:, None] + np.arange(tall)
    columns = np.linspace(0, sample.shape[1] - wide, across).astype(int)[:, None] + np.arange(wide)
    medians = np.median(sample[rows[:, None, :, None], columns[None, :, None, :]], axis=(2, 3))
    medians = ndimage.median_filter(medians, 3, mode="nearest")
    return np.asarray(Image.fromarray(medians).resize(plane.shape[::-1], Image.Resampling.BILINEAR))


def _grain(plane: Array, scan: Scan) -> float:
    """Return the standard deviation of bare film, from the side that holds no ink."""
    sample = plane[::5, ::5].ravel()
    # Zero lies beyond the scan's edges, but it is also the bare film of a spotless scan.
    beyond = round(len(sample) * max(1 - np.prod(scan.size) / plane.size, 0))
    sample = np.delete(sample, np.flatnonzero(sample == 0)[:beyond])
    return float(np.diff(np.quantile(sample, [0.16, 0.5]))[0])


def _remove_time_lines(plane: Array, width: float) -> Array:
    """Take out what runs straight across the film, and return its level in each column.

    This is done in bands, since no scan is quite square.
    """
    bands, rulings = max(1, int(plane.shape[1] // max(300, 25 * width))), []
    for band in np.array_split(plane, bands, axis=1):
        ruling = np.median(band[:, ::3], axis=1, keepdims=True)
        _lift(band, ruling)
        for first, past in runs(ruling[:, 0] > _OPAQUE):
            if first > 0 and past < len(band) and past - first <= 2 * width:
                _mend(band[first - 1 : past + 1])
        rulings.append(ruling[:, 0])
    return rulings[bands // 2]


def _mend(strip: Array) -> None:
    """Ink the inner columns of a strip where a straight line joins ink in the outer two."""
    rows, span = np.arange(strip.shape[1]), len(strip) - 1
    slopes = np.linspace(-_MAX_MENDED_SLOPE, _MAX_MENDED_SLOPE, 9)[:, None, None]
    inner = np.arange(1, span)[:, None]
    left = np.interp(rows - slopes * inner, rows, strip[0])
    right = np.interp(rows + slopes * (span - inner), rows, strip[-1])
    strip[1:-1] = np.minimum(left, right).max(axis=0)


def _remove_horizontals(plane: Array, uprights: Array) -> None:
    """Take out what runs the film's whole length, but for the lines that may be traces."""
    sample = plane[:: max(1, len(plane) // 500)]
    level = np.quantile(sample, 0.25, axis=0).clip(0)
    usual = np.median(ndimage.maximum_filter1d(sample, 3, axis=1), axis=0)  # the skew is inexact
    lines = [slice(*line) for line in runs(level > 0.1)]
    strong = [line for line in lines if usual[line].max() > _MAY_BE_A_TRACE]
    rows = [(line.start + line.stop) / 2 for line in strong]
    columns = runs(uprights > _MAY_BE_A_TRACE).mean(axis=1)
    for line, ruled in zip(strong, _in_grid(rows, columns), strict=True):
        if not ruled:
            level[line] = 0
    _lift(plane, level.astype(np.float32))


def _in_grid(rows: Sequence[float], columns: Array) -> NDArray[np.bool_]:
    """Tell which level lines are among four or more that make squares with the upright ones.

    An even pitch alone shows no grid: the turns of a drum record have one, as may traces at rest.
    """
    if min(len(rows), len(columns)) < 4:
        return np.zeros(len(rows), bool)
    even = np.isclose(np.diff(rows), np.median(np.diff(columns)), rtol=0.03, atol=1.5)
    return np.convolve(even, [True, True]) & (even.sum() >= 3)


def _lift(plane: Array, ruling: Array) -> None:
    """Take a ruling from under the ink, so that a trace keeps its level where it crosses."""
    plane -= ruling
    plane /= 1 - ruling.clip(0, 0.5)

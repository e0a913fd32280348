"""The smoothest curve from the end of one stroke to the start of another."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...daq.recording import Array
from .ink import Ink


@dataclass(frozen=True)
class Bridge:
    """A cubic that leaves one stroke and meets the next, each at its own slope."""

    columns: NDArray[np.intp]
    """From a little inside the first stroke to a little inside the second."""
    rows: Array
    kink: float
    """By how many widths the two strokes miss being one smooth line."""
    bare: int
    """In how many columns there is no ink under it."""


def bridge(ink: Ink, before: NDArray[np.void], after: NDArray[np.void]) -> Bridge:
    """Return the bridge between the cuts of two strokes."""
    (first, row_0, slope_0, bend_0), (last, row_1, slope_1, bend_1) = _ends(
        before, after, ink.width
    )
    length = max(last - first, 1)
    along = np.linspace(0, 1, length + 1)
    chord, turn = row_1 - row_0, slope_1 - slope_0
    offset = chord - length * (slope_0 + slope_1) / 2  # nothing, for any parabola
    rows = row_0 + length * along * (slope_0 + turn * along / 2)
    rows += offset * along**2 * (3 - 2 * along)
    # A turn is no kink where the line bends that way on either side, as on a crest.
    least, most = sorted([0.0, length * (bend_0 + bend_1)])
    sudden = abs(turn - np.clip(turn, least, most)) + 0.1 * abs(turn)
    steepness = np.hypot(1, min(abs(slope_0), abs(slope_1)))
    kink = np.hypot(2 * offset, sudden * max(length, 2 * ink.width)) / steepness / ink.width
    columns = np.minimum(first + np.arange(length + 1), len(ink.levels) - 1)
    return Bridge(columns, rows, float(kink), bare_columns(ink, columns, rows))


def is_wavy(before: NDArray[np.void], after: NDArray[np.void], width: float) -> bool:
    """Tell whether a line bends on both sides of a turn, which is then likely a crest."""
    (first, _, slope_0, bend_0), (last, _, slope_1, bend_1) = _ends(before, after, width)
    return min(abs(bend_0), abs(bend_1)) * (last - first) > 0.25 * abs(slope_1 - slope_0)


def bare_columns(ink: Ink, columns: NDArray[np.intp], rows: Array) -> int:
    """Return how many points of a curve have no ink under them."""
    under = ink.levels[columns, rows.round().astype(int).clip(0, ink.levels.shape[1] - 1)]
    return int(np.count_nonzero(under <= ink.floor))


def _ends(
    before: NDArray[np.void], after: NDArray[np.void], width: float
) -> list[tuple[int, float, float, float]]:
    span = after["column"][0] - before["column"][-1]
    window = round(np.clip(0.5 * span, 3 * width, 20 * width))
    return [_end(cuts, window, width) for cuts in (before[::-1], after)]


def _end(cuts: NDArray[np.void], window: int, width: float) -> tuple[int, float, float, float]:
    """Return the column, row, slope and second derivative where cuts begin."""
    # The pen's round end, or the line that it meets, pulls the last centres aside.
    cuts = cuts[min(round(0.4 * width), len(cuts) // 4) :][:window]
    column = int(cuts["column"][0])
    while True:
        degree = min(len(cuts) - 1, 2 if len(cuts) >= 2 * width else 1)
        powers = np.vander(cuts["column"] - column, degree + 1, increasing=True).astype(float)
        terms = np.linalg.lstsq(powers, cuts["centre"])[0]
        row, slope, half_bend = [*terms, 0.0, 0.0][:3]
        misfit = np.std(powers @ terms - cuts["centre"]) / np.hypot(1, slope)
        if misfit < max(0.04 * width, 0.25) or len(cuts) <= max(1.2 * width, 5):
            return column, row, slope, 2 * half_bend
        cuts = cuts[: round(0.7 * len(cuts))]  # a corner lies within the window

"""Where traces may change lanes."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from ...daq.recording import Array
from .lanes import Lanes
from .measurements import Measurement
from .strokes import Indices

# Lengths are in widths of the pen.
_AT_ONCE = 1.0  # junctions of the same lanes as close as this are one
_PARTING = 0.15  # two lines must part by this much between one junction and the next
_IN_A_CROWD = 1.5  # the step between junctions of three or more lines, of which some are hidden
_MAX_IN_A_CROWD = 16  # junctions in one stroke


@dataclass(frozen=True)
class Junction:
    """From this column on, the traces in these lanes may be in any order."""

    column: int
    lanes: frozenset[int]


def find_junctions(lanes: Lanes, seen: Sequence[Measurement]) -> list[Junction]:
    """Return the junctions in the order of time."""
    found = [Junction(column, frozenset(pair)) for column, *pair in lanes.exchanges]
    found += _in_common_ink(lanes, seen)
    junctions: list[Junction] = []
    for new in sorted(found, key=lambda each: each.column):
        since = new.column - _AT_ONCE * lanes.strokes.ink.width
        recent = bisect_left(junctions, since, key=lambda each: each.column)
        near = [old for old in junctions[recent:] if old.lanes & new.lanes]
        if near and near[-1].lanes == new.lanes:
            continue
        same = [old for old in near if old.column == new.column]
        junctions[recent:] = [old for old in junctions[recent:] if old not in same]
        junctions.append(Junction(new.column, new.lanes.union(*(old.lanes for old in same))))
    return junctions


def _in_common_ink(lanes: Lanes, seen: Sequence[Measurement]) -> Iterator[Junction]:
    width = lanes.strokes.ink.width
    for stroke, members in lanes.members.items():
        cuts = lanes.strokes[stroke]
        columns = cuts["column"]
        if len(members) == 2:
            # Neither measure is sure on its own where one line is much steeper than the other.
            upper, lower = (seen[lane].rows[columns] for lane in members)
            apart = np.nan_to_num(lower - upper), cuts["bottom"] - cuts["top"]
            places = np.concatenate([_closest(each, width) for each in apart])
        elif len(members) > 2:
            count = min(int(np.ceil(len(columns) / (_IN_A_CROWD * width))), _MAX_IN_A_CROWD)
            places = ((np.arange(count) + 0.5) * len(columns) / count).astype(int)
        else:
            continue
        yield from (Junction(int(column), frozenset(members)) for column in columns[places])


def _closest(apart: Array, width: float) -> Indices:
    """Return the places of the dips in a distance, of which either end may be one."""
    closeness = -ndimage.gaussian_filter1d(apart, width / 2) / width
    padded = np.pad(closeness, 1, constant_values=-np.inf)
    return signal.find_peaks(padded, prominence=_PARTING)[0] - 1

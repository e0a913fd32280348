"""A three-axis accelerometer as one channel, along the travel."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..daq.errors import InputError
from ..daq.recording import Array, Channel, saturated
from ..daq.units import GRAVITY
from .lines import block_means

WITH_GRAVITY = 0.2  # of g: a level at rest so near to it is gravity


def triad(channels: Sequence[Channel]) -> list[Channel]:
    """Return the three channels whose names differ only by x, y and z, if there is one such set."""
    sets: dict[tuple[str, str], dict[str, Channel]] = {}
    for channel in channels:
        name = channel.name.casefold()
        for letter in re.finditer("[xyz]", name):
            around = name[: letter.start()], name[letter.end() :]
            sets.setdefault(around, {})[letter[0]] = channel
    whole = [list(axes.values()) for axes in sets.values() if len(axes) == 3]
    return whole[0] if len(whole) == 1 else []


def along_travel(axes: Sequence[Channel], gain: float | None) -> Channel:
    """Return the component along gravity, or if that was taken out, along the main movement.

    `gain` is the acceleration (m/s²) of one unit of reading, if that is known.
    """
    if len({axis.unit for axis in axes}) > 1:
        raise InputError(f"{', '.join(axis.name for axis in axes)} are not in one unit.")
    outlines = [block_means(axis)[:2] for axis in axes]
    if min(len(time) for time, _ in outlines) < 10:
        raise InputError(f"one of {', '.join(axis.name for axis in axes)} has hardly any readings.")
    means = np.array([np.interp(outlines[0][0], *outline) for outline in outlines])
    level = np.median(means, axis=1)
    moves = means - level[:, None]
    # An offset is no gravity, though both stand out in a record that is mostly at rest.
    size = float(np.linalg.norm(level)) * (gain or 1.0)
    if abs(size / GRAVITY - 1) < WITH_GRAVITY:
        weights = level / np.linalg.norm(level)
    else:
        weights = np.linalg.eigh(moves @ moves.T)[1][:, -1]
    main = axes[int(np.abs(weights).argmax())]
    values = sum(
        weight * _on_axis_of(main, axis) for weight, axis in zip(weights, axes, strict=True)
    )
    name = ", ".join(axis.name for axis in axes)
    return replace(main, name=name, values=np.asarray(values), limits=None)


def _on_axis_of(main: Channel, axis: Channel) -> Array:
    """Return an axis at the main one's times. Where it saturates, the sum is unknown."""
    values = np.where(saturated(axis.values, axis.limits), np.nan, axis.values)
    if axis is main:
        return values
    read = np.isfinite(axis.values)
    return np.interp(main.time, axis.time[read], values[read])

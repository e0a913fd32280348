"""Reading each gauge while the brake is held on."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...analysis.filters import cleaned, moving_mean
from ...analysis.quality import drift, event_flags
from ...analysis.trace import Trace, runs
from ...daq.errors import InputError
from ...daq.notices import Notice
from .wording import notice

_SHORTEST = 0.5  # s for which the brake is held
_RELEASED = 0.25  # s for which it is off
_MAX_WANDER = 0.15  # of a gauge's load, while it is held


@dataclass(frozen=True)
class Hold:
    """Times are on the record's own axis."""

    applied: float
    """When the brake begins to come on."""
    start: float
    end: float
    """The readings are means from `start` to `end`."""
    zeros: dict[str, float]
    """By role, what was taken off its trace: a probe's zero is wherever it was clamped."""
    readings: dict[str, float]
    sds: dict[str, float]
    flags: dict[str, tuple[Notice, ...]]


def find_hold(raw: Mapping[str, Trace], loads: Mapping[str, float]) -> Hold:
    """Return the longest stretch at full load. `loads` give the size of each role's signal."""
    slow = {role: moving_mean(cleaned(trace), 0.1) for role, trace in raw.items()}
    time = max(slow.values(), key=lambda trace: trace.end - trace.start).time
    shares = [np.abs(np.interp(time, t.time, t.values)) / loads[role] for role, t in slow.items()]
    # The tare loads only some of the gauges, and so is not taken for the test.
    applied = np.mean(shares, axis=0)
    lowest, highest = applied.min(), applied.max()
    full = runs(applied >= highest - 0.05 * (highest - lowest))
    begin, past = max(full, key=lambda run: run[1] - run[0])
    if time[past - 1] - time[begin] < _SHORTEST or lowest > 0.5 * highest:
        raise InputError(
            "no braking in the record: the gauges must show the brake released, and then held "
            f"on for {_SHORTEST:g} s or more."
        )
    start, end = (float(t) for t in np.quantile(time[[begin, past - 1]], (0.3, 0.9)))
    released = time[applied < lowest + 0.03 * (highest - lowest)]
    braking = max([time[0], *released[released < start][-1:]]), float(time[past - 1])
    zeros, readings, sds, flags = {}, {}, {}, {}
    for role, trace in slow.items():
        held = trace.between(start, end).values
        zero = float(np.median(np.interp(released, trace.time, trace.values)))
        zeros[role] = zero if role.startswith("deflection") else 0.0
        readings[role], sds[role] = float(held.mean()) - zeros[role], float(held.std())
        flags[role] = raw[role].flagged(*braking) or event_flags({role: raw[role]}, start, end)
        flags[role] += drift(role, zero - zeros[role], loads[role], "with the brake released")
        if len(released) * (time[1] - time[0]) < _RELEASED:
            flags[role] += (notice("never_released"),)
        if np.ptp(held) > _MAX_WANDER * max(loads[role], abs(readings[role])):
            flags[role] += (notice("unsteady", role),)
    return Hold(float(braking[0]), start, end, zeros, readings, sds, flags)

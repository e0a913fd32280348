"""Signs that a record is spoiled: dead channels, gaps, clipping, a drifted zero, a wrong unit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..daq.errors import InputError
from ..daq.recording import Span
from .figures import Estimate
from .filters import MAINS_MEAN, moving_mean, noise_level, without_spikes
from .trace import Trace, runs

MAX_DRIFT = 0.05  # of the load that a channel is there to measure
_MAX_FACTOR = 5.0  # between a reading and the theory; kgf taken for N is 9.8
_SHORTEST_FREEZE = 6  # samples
_LEAP = 0.01  # s
_AROUND = 10.0  # s to either side of an event, from which its noise is known


def refuse_dead(traces: Mapping[str, Trace], least: Mapping[str, float], event: str) -> None:
    """Refuse a record in which a role moves less than `least`, which any `event` would exceed."""
    dead = [role for role in traces if role in least and _is_still(traces[role], least[role])]
    if len(dead) > 1 and len(dead) == len(least.keys() & traces.keys()):
        raise InputError(f"no {event} in the record: {', '.join(dead)} hardly change.")
    if dead:
        way_out = f", or do without it by --column {dead[0]}=none" if len(traces) > 1 else ""
        raise InputError(
            f"{dead[0]} hardly changes: the channel is dead, its unit is wrong, or there is no "
            f"{event} in the record. Check its wiring{way_out}."
        )


def _is_still(trace: Trace, least: float) -> bool:
    seconds = min(MAINS_MEAN, (trace.end - trace.start) / 4)
    slow = moving_mean(without_spikes(trace), seconds)
    slow = slow.between(slow.start + seconds / 2, slow.end - seconds / 2)
    # In a very slow record the event itself would pass for noise.
    noise = noise_level(trace.values) if trace.rate >= 10 else 0.0
    by_chance = 10 * noise / np.sqrt(max(seconds * trace.rate, 1))
    return bool(np.ptp(slow.values) < max(least, by_chance))


def spoilage(traces: Mapping[str, Trace], start: float, end: float) -> tuple[str, ...]:
    """Return a sentence for each way in which unfiltered traces fail to show an event."""
    found: list[str] = []
    for role, trace in traces.items():
        inside = trace.between(start, end)
        if flaws := trace.flaws(role, start, end):
            found += flaws
        elif trace.start > start + 1 / trace.rate or trace.end < end - 1 / trace.rate:
            found.append(f"{role} does not cover all of {start:.3f} to {end:.3f} s")
        elif frozen := _frozen(inside, trace.between(start - _AROUND, end + _AROUND)):
            found.append(_stuck(role, inside, *frozen))
    return tuple(found)


def _frozen(inside: Trace, around: Trace) -> tuple[int, int] | None:
    """Return the longest run of equal readings, if the noise around it makes that implausible."""
    repeats = runs(np.diff(inside.values) == 0)
    if not repeats.size:
        return None
    first, past = repeats[np.diff(repeats).argmax()]
    length, steps = past - first, np.diff(around.values[around.values != inside.values[first]])
    bends = np.diff(steps[steps != 0])
    if min(length, len(bends)) < _SHORTEST_FREEZE:
        return None
    noisy = np.mean(bends[1:] * bends[:-1] < 0) > 0.3
    if not noisy or np.median(np.abs(bends)) < 1e-5 * np.ptp(around.values):
        return None
    # A coarse converter repeats readings by itself, and dwells on one wherever the signal turns.
    chance = (np.count_nonzero(steps == 0) + 1) / (len(steps) + 2)
    if chance > 0.25 or len(inside.values) * chance**length > 1e-6:
        return None
    return int(first), int(past)


def flat_top(role: str, pulse: Trace) -> tuple[str, ...]:
    """Return a sentence if a pulse that should be round has a flat top, as clipping leaves it.

    This needs no knowledge of the input's limits, which files of other loggers seldom give.
    """
    top = pulse.values.max()
    first, past = max(runs(pulse.values == top), key=lambda run: run[1] - run[0])
    lower = pulse.values[pulse.values < top]
    if past - first < 4 or not lower.size:
        return ()
    # A round top that a converter's step flattens is little wider one step further down.
    steps = np.diff(np.unique(pulse.values))
    step = steps[steps > 1e-6 * steps.max()].min()  # less is the rounding of the time grid
    near = np.count_nonzero(pulse.values > top - 8.5 * step)
    return (_stuck(role, pulse, first, past - 1),) if near < 1.5 * (past - first) else ()


def noisy_flat_top(role: str, pulse: Trace) -> tuple[str, ...]:
    """As `flat_top`, for an amplifier that saturates ahead of a logger with noise of its own."""
    values, height = pulse.values, float(np.ptp(pulse.values))
    around = max(len(values) // 8, 5)
    middle = round(float(np.median(np.flatnonzero(values >= np.quantile(values, 0.8)))))
    noise = noise_level(values[max(middle - around, 0) : middle + around])
    depth = max(6 * noise, 0.005 * height)
    top, near = (np.flatnonzero(values > values.max() - each) for each in (depth, 4 * depth))
    # Four times as far down, a round top is twice as wide.
    if len(top) < 6 or len(near) > 1.35 * len(top) or 4 * depth > height / 2:
        return ()
    start, end = pulse.time[top[[0, -1]]]
    return (f"{role} has a flat top from {start:.3f} to {end:.3f} s, so it may be clipped",)


def jump(role: str, trace: Trace, least: float, *, may_rise: bool = False) -> tuple[str, ...]:
    """Return a sentence if a signal that inertia keeps smooth leaps by more than `least`."""
    lag = max(round(_LEAP * trace.rate), 1)
    values = moving_mean(trace, _LEAP / 2).values
    changes = values[lag:] - values[:-lag]
    if len(changes) < 4 * lag:
        return ()
    # A steep flank, or a bend, changes as much just before or just after.
    before, here, after = changes[: -2 * lag], changes[lag:-lag], changes[2 * lag :]
    leaps = (-here if may_rise else np.abs(here)) - np.maximum(np.abs(before), np.abs(after))
    usual = float(np.quantile(np.abs(here - (before + after) / 2), 0.75))
    if leaps.max() < max(least, 5 * usual):
        return ()
    when = trace.start + (leaps.argmax() + 1.5 * lag) / trace.rate
    return (f"{role} jumps at {when:.3f} s as no machine can, so its signal broke off or stuck",)


def flattened_crest(role: str, pulse: Trace, expected: Trace, period: float) -> tuple[str, ...]:
    """Return a sentence if a crest is flat under its noise where the `expected` one is round.

    An amplifier that saturates ahead of the logger leaves that. Only the theory can tell it from
    the plateau of a steady load. `period` is that of the swing.
    """
    mean = moving_mean(pulse, period / 20)
    noise = noise_level(pulse.values) / max(period / 20 * pulse.rate, 1) ** 0.5
    depth = max(5 * noise, 0.01 * float(np.ptp(mean.values)))
    (start, end), (early, late) = _crest(mean, depth), _crest(mean, 4 * depth)
    first, last = _crest(expected, depth)
    # Four times as far down, a round top is wider by half its width to either side.
    steep = min(start - early, late - end) < 0.15 * (end - start)
    if not steep or end - start < max(2 * (last - first), period / 8):
        return ()
    return (f"{role} has a flat top from {start:.3f} to {end:.3f} s, so it may be clipped",)


def _crest(trace: Trace, depth: float) -> Span:
    """Return the stretch about the highest value that stays within `depth` of it."""
    top = trace.values.argmax()
    high = runs(trace.values >= trace.values[top] - depth)
    first, past = high[high[:, 0] <= top][-1]
    return trace.start + first / trace.rate, trace.start + past / trace.rate


def _stuck(role: str, trace: Trace, first: int, last: int) -> str:
    start, end = trace.time[[first, last]]
    return f"{role} holds one reading from {start:.3f} to {end:.3f} s, so it is clipped or stuck"


def drift(role: str, reading: float, load: float, when: str) -> tuple[str, ...]:
    """Return a sentence if a `reading` that should be zero is large beside the `load` measured."""
    if abs(reading) <= MAX_DRIFT * abs(load):
        return ()
    return (
        f"{role} reads {reading / abs(load) * 100:.0f} % of its load {when}, "
        "so its zero has drifted or its tare is wrong",
    )


def implausible(role: str, reading: float, expected: float) -> tuple[str, ...]:
    """Return a sentence if a reading is so far from the theory that its unit or sign is suspect."""
    factor = reading / expected
    if factor < -1 / _MAX_FACTOR:
        return (f"{role} has the opposite sign to the theory. Check which way its sensor counts",)
    if 1 / _MAX_FACTOR < factor < _MAX_FACTOR:
        return ()
    return (
        f"{role} reads {factor:.3g} times what is expected. Check its unit and scale, and the "
        "rig file's values",
    )


def doubted(estimates: Mapping[str, Estimate], doubts: Sequence[str]) -> dict[str, Estimate]:
    """Return the estimates, with further doubts on each that has a value."""
    return {
        name: each if each.value is None else replace(each, doubts=(*each.doubts, *doubts))
        for name, each in estimates.items()
    }

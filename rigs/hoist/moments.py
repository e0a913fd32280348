"""Finding a safety stop in a record: the trip, the brake's onset, and the drum's halt."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import hypot

import numpy as np

from ...analysis.events import crossing, fit_corner, switchings
from ...analysis.filters import MAINS_MEAN, moving_mean, noise_level, without_spikes
from ...analysis.trace import Trace, runs
from ...daq.errors import InputError

_MOVING = 0.2  # of the record's top speed
_ROUNDING = 0.01  # of the flank that is fitted: no true corner is quite sharp
_STOPPED = 0.03  # of the stop's top speed
_APPLIED = 0.3  # of the record's highest brake force
_FIRST_FORCE = 0.03  # of that force: the weakest first stage that is looked for


@dataclass(frozen=True)
class Moments:
    """Times on the record's own axis. Each is None where the record does not show it."""

    origin: float
    """Where the figures start: the trip, or failing that, the first sign of the stop."""
    trip: float | None
    onset: float | None
    halt: float | None
    end: float
    """Where the record ends, or the hoist is driven again."""
    onset_sd: float = 0.0
    """The standard uncertainty of the onset, as `halt_sd` is that of the halt."""
    halt_sd: float = 0.0


def find_trips(traces: Mapping[str, Trace]) -> list[float]:
    """Return the times at which the trip contact switches with the hoist running, unbraked.

    A contact also switches when it bounces, when it is reset, and when the brake is applied at
    rest for the tare. Those do not count.
    """
    edges = switchings(traces["trip"])
    if not edges:
        raise InputError(
            "no stop in the record: the trip contact never switches. If the brake was tripped, "
            "that channel is dead; analyse without it by --column trip=none."
        )
    trips = []
    for start, end in _runs_of_the_hoist(traces):
        # A switching at the very start of a later run is the reset that allowed it.
        earliest = start + (MAINS_MEAN if trips else 0.0)
        trips += [edge for edge in edges if earliest < edge < end][:1]
    if not trips:
        raise InputError(
            f"no stop in the record: the trip contact switches (first at {edges[0]:.3f} s), "
            "but never while the hoist runs with its brake released. If it did, check that the "
            "columns are the right ones and that the zero and static lines are not swapped."
        )
    return trips


def _runs_of_the_hoist(traces: Mapping[str, Trace]) -> list[tuple[float, float]]:
    """Return the stretches in which the hoist moves with its brake off, as far as is known."""
    time = next(iter(traces.values())).time
    running = np.ones(len(time), dtype=bool)
    if "speed" in traces:
        speed = np.abs(np.interp(time, traces["speed"].time, _slow(traces["speed"]).values))
        running &= speed > _MOVING * speed.max()
    if "brake_force" in traces:
        # A short mean, since a fast brake is on within a few hundredths of a second.
        brake = moving_mean(without_spikes(traces["brake_force"]), 0.01)
        running &= np.interp(time, brake.time, brake.values) < _APPLIED * brake.values.max()
    # A run ends somewhere before the first sample that shows it over.
    stretches = [(float(time[a]), float(time[min(b, len(time) - 1)])) for a, b in runs(running)]
    if "speed" in traces or not {"rope_force", "brake_force"} <= traces.keys():
        return stretches
    # With no speed, a stop is told from the tare by the swing of a rope that was loaded before.
    rope = _slow(traces["rope_force"])
    swings = [
        np.ptp(after.values) * (rope.at(end - 0.5) > 0.4 * np.median(after.values))
        for end, after in ((end, rope.between(end, end + 3)) for _, end in stretches)
    ]
    return [each for each, swing in zip(stretches, swings, strict=True) if swing > max(swings) / 2]


def _slow(trace: Trace) -> Trace:
    return moving_mean(without_spikes(trace), MAINS_MEAN)


def find_starts_without_trip(traces: Mapping[str, Trace]) -> list[float]:
    """Return a time shortly before each stop, in a record that has no trip channel."""
    if "brake_force" in traces:
        brake, starts = _slow(traces["brake_force"]), []
        for start, end in _runs_of_the_hoist(traces):
            if (rise := _first_force(brake, start, end)) is not None:
                starts.append(max(rise - 2.0, (start + rise) / 2))
        if not starts:
            raise InputError(
                "no stop in the record: the brake is never applied while the hoist runs."
            )
        return starts
    if "speed" in traces:
        speed = _slow(traces["speed"])
        speed = speed.with_values(np.abs(speed.values))
        whole = (speed.between(start, end) for start, end in _runs_of_the_hoist(traces))
        starts = [
            max(slowing - 2.0, run.start)
            for run in whole
            if (slowing := crossing(run, 0.8 * run.values.max(), rising=False, last=True))
            and run.values[-1] < 0.8 * run.values.max()
        ]
        if not starts:
            raise InputError("no stop in the record: the hoist never slows down.")
        return starts
    return [next(iter(traces.values())).start]


def _first_force(brake: Trace, start: float, end: float) -> float | None:
    """Return about when the brake comes on to end a run, or None if the run ends unbraked."""
    if end - start < 2 * MAINS_MEAN:
        return None
    released = float(np.quantile(brake.between(max(start, end - 30), end).values, 0.1))
    level = released + _FIRST_FORCE * (brake.values.max() - released)
    if brake.between(end, end + 0.5).values.max() < 2 * level - released:
        return None
    return crossing(brake.between(start, end + 0.5), level, rising=True, last=True)


def find_moments(traces: Mapping[str, Trace], start: float, trip: float | None) -> Moments:
    """Return the moments of the stop that follows `start`. Speed must be positive until then."""
    end = min(trace.end for trace in traces.values())
    onset, halt, onset_sd, halt_sd = None, None, 0.0, 0.0
    if "speed" in traces:
        halt, halt_sd, end = _halt(traces["speed"].between(start, end))
    if "brake_force" in traces:
        brake = traces["brake_force"]
        end = _release(brake.between(start, end))
        onset, onset_sd = _onset(brake.between(start - 0.2, end))
    origin = next(time for time in (trip, onset, start) if time is not None)
    return Moments(origin, trip, onset, halt, end, onset_sd, halt_sd)


def _onset(brake: Trace) -> tuple[float | None, float]:
    """Return when the brake's first rise begins, and the uncertainty that noise gives that."""
    steady, noise = moving_mean(brake, 0.01), noise_level(brake.values)
    before = brake.between(brake.start, brake.start + 0.2)
    released = float(np.median(before.values))
    rise = float(steady.values.max()) - released
    steady = steady.with_values(steady.values - released)
    applied = crossing(steady, _APPLIED * rise, rising=True)
    if applied is None or rise < 10 * noise:
        return None, 0.0
    wander = float(np.std(steady.between(before.start, before.end).values))
    height, upper = _first_rise(steady, applied, max(_FIRST_FORCE * rise / 2, 6 * wander))
    lower = crossing(steady.between(steady.start, upper), height / 3, rising=True, last=True)
    reach = max(3 * (upper - (lower or brake.start)), 6 / brake.rate)
    # The mean runs ahead of a force that comes at a blow.
    risen = crossing(brake.between(upper - 0.005, upper + 0.01), released + height, rising=True)
    until = max(upper + 1 / brake.rate, risen or upper)
    if risen and brake.at(risen + 0.5 / brake.rate) - released > 2 * height:
        until = risen + 0.5 / brake.rate
    onset, sd = fit_corner(brake.between(upper - reach, until), leaving=True)
    return onset, hypot(sd, _ROUNDING * (until - onset))


def _first_rise(force: Trace, applied: float, least: float) -> tuple[float, float]:
    """Return a force, and its time, up to which the brake has risen without a pause.

    That is the force at the time `applied`, unless a first stage holds a lower one for a while.
    """
    levels = _APPLIED * float(force.values.max()) * 1.5 ** np.arange(-8, 2)
    usual = float(levels[-2]), applied
    levels = levels[levels > least]
    left = crossing(force.between(force.start, applied), least / 2, rising=True, last=True)
    if left is None:
        return usual
    rising = force.between(left - 1 / force.rate, force.end)
    times = [crossing(rising, level, rising=True) or left for level in levels]
    for i in range(len(levels) - 1):
        # A straight rise gains each level in half the time that it took to reach the one before.
        so_far = (times[i] - left) * levels[i] / (levels[i] - least / 2)
        if times[i + 1] - times[i] > so_far + 0.05:
            return float(levels[max(i - 1, 0)]), times[max(i - 1, 0)]
    return usual


def _release(brake: Trace) -> float:
    """Return a time just before the applied brake is let off, or else the trace's end."""
    slow = moving_mean(brake, 0.5)
    applied = crossing(slow, 0.7 * slow.values.max(), rising=True) or slow.start
    released = crossing(slow.between(applied, slow.end), 0.2 * slow.values.max(), rising=False)
    return brake.end if released is None else max(released - 1.0, applied)


def _last_of_the_fall(speed: Trace, falling: Trace, top: float) -> float:
    """Return how many seconds to fit: what the noise needs, as the cage's swing bends the rest."""

    def since(level: float) -> float:
        passed = crossing(falling, level, rising=False, last=True)
        return max(falling.end - (passed or falling.start), 4 / speed.rate)

    noise = noise_level(speed.between(falling.end, falling.end + 0.5).values)
    step = (0.2 - _STOPPED) * top / since(0.2 * top) / speed.rate
    # A fall from this level has level / step samples, and is 350 times the noise of their mean.
    level = 50 * (noise**2 * step) ** (1 / 3)
    return since(float(np.clip(level, 0.06 * top, 0.3 * top)))


def _halt(speed: Trace) -> tuple[float | None, float, float]:
    """Return when the drum stops, the uncertainty of that, and until when it stays at rest."""
    steady = moving_mean(speed, 0.02)
    top = float(moving_mean(speed, MAINS_MEAN).between(speed.start, speed.start + 2).values.max())
    slow = crossing(steady, _STOPPED * top, rising=False)
    if slow is None:
        return None, 0.0, speed.end
    reach = _last_of_the_fall(speed, steady.between(speed.start, slow), top)
    if slow + reach > speed.end:
        return None, 0.0, speed.end
    last = speed.between(slow - reach, slow + 2 * reach)
    # A drum that is not held rolls back through zero, with no corner of its own.
    floor = -4 * noise_level(last.values)
    halt, sd = fit_corner(last.with_values(np.maximum(last.values, floor)), leaving=False)
    after = moving_mean(speed, MAINS_MEAN).between(halt + 0.5, speed.end)
    again = crossing(after.with_values(np.abs(after.values)), _STOPPED * top, rising=True)
    return halt, hypot(sd, _ROUNDING * reach), speed.end if again is None else again - 0.4

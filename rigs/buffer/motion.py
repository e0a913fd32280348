"""The car's motion on the buffer, from whichever channels a record has.

Differentiating a noisy travel would drown the speed. So the push is integrated instead, and the
travel or speed that was recorded sets only what the integral leaves open: the speed of impact,
and the mass that the force acted on.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...analysis.events import crossing
from ...analysis.filters import moving_mean, noise_level
from ...analysis.trace import Trace, runs
from ...daq.errors import InputError
from ...daq.notices import Notice
from ...daq.recording import Array
from ...daq.units import GRAVITY
from .drop import Drop
from .impact import Impact
from .rig import BufferRig, Oil
from .theory import LAST_SHARE
from .wording import notice

SMOOTHING = 0.004  # s
_MAX_MISFIT = {"travel": 0.01, "speed": 0.03, "acceleration": 0.09}  # of its range in the stop
_AT_REST = 0.02  # of the impact speed
_END_STOP = 3.0  # times the push before it


@dataclass(frozen=True)
class Motion:
    drop: Drop
    """Up to where the car leaves the buffer, or rises no further."""
    returned: bool
    """Whether the record goes on so long."""
    scale: float
    """The push that the motion shows, over that which the force and the rig's mass give."""
    aligned: dict[str, Trace]
    """The recorded channels, turned and shifted to match `drop.traces`."""
    flags: tuple[Notice, ...]


def find_motion(rig: BufferRig, traces: Mapping[str, Trace], impact: Impact) -> Motion:
    """Return the motion that explains the cleaned traces."""
    push = impact.push
    if impact.source == "buffer_force" or abs(impact.before) < 0.2 * GRAVITY:
        push = push.with_values(push.values - impact.before)
    stop = push.between(push.start, _hardest_part(push))
    scale, speed = _anchor(stop, push, traces)
    deceleration = push.with_values(scale * push.values - GRAVITY)
    speeds = push.with_values(speed - deceleration.integral().values)
    standstill = _standstill(speeds)
    end = _end_of_return(speeds, push, standstill)
    force = push.with_values(push.values * rig.car.mass)

    def kept(trace: Trace, smoothing: float = 0.0) -> Trace:
        return moving_mean(trace, smoothing).between(push.start, end or push.end)

    travel, slowing = kept(speeds.integral()), kept(deceleration, SMOOTHING)
    drop = Drop(
        travel=travel,
        speed=kept(speeds),
        deceleration=slowing,
        force=kept(force, SMOOTHING) if impact.source == "buffer_force" else None,
        standstill=standstill,
        bottoming_speed=_bottoming_speed(rig, travel, speeds, slowing, standstill),
    )
    aligned, flags = _compare(traces, drop)
    flags += _bounced(aligned, drop, rig.test.impact_speed)
    return Motion(drop, end is not None, scale, aligned, flags)


def _hardest_part(push: Trace) -> float:
    """Return when the buffer has done most of its work: a little after the car has stopped."""
    slow = moving_mean(push, 0.02)
    loaded = float(slow.time[np.argmax(slow.values > 1.1 * GRAVITY)])
    off = crossing(slow.between(loaded, slow.end), 0.2 * GRAVITY, rising=False)
    touching = push.between(push.start, off or push.end)
    taken = touching.with_values(touching.values - GRAVITY).integral().values
    rise = taken[taken.argmin() :] - taken.min()
    enough = taken.argmin() + np.argmax(rise >= 0.97 * rise.max())
    # With a wrong mass in the rig file the integral may never turn, and says nothing.
    return float(max(touching.time[enough], min(loaded + 0.05, touching.end)))


def _anchor(stop: Trace, push: Trace, traces: Mapping[str, Trace]) -> tuple[float, float]:
    """Return the push's scale and the impact speed."""
    since, gained = stop.time - stop.start, stop.integral()
    if travel := traces.get("travel"):
        seen = np.interp(stop.time, travel.time, travel.values)
        seen *= np.sign(np.mean(seen) - seen[0])
        basis = np.column_stack([-gained.integral().values, since, np.ones_like(since)])
        scale, speed, _ = np.linalg.lstsq(basis, seen - GRAVITY * since**2 / 2, rcond=None)[0]
    elif speeds := traces.get("speed"):
        seen = np.interp(stop.time, speeds.time, speeds.values)
        seen *= np.sign(np.mean(seen[: len(seen) // 4 + 1]))
        basis = np.column_stack([-gained.values, np.ones_like(since)])
        scale, speed = np.linalg.lstsq(basis, seen - GRAVITY * since, rcond=None)[0]
    else:
        scale, speed = _by_momentum(push, stop, traces.get("acceleration"))
    if scale <= 0 or speed <= 0:
        raise InputError(
            f"the channels do not show a car that falls on a buffer at {stop.start:.3f} s. "
            "Check that each column has its role and its unit."
        )
    return float(scale), float(speed)


def _by_momentum(push: Trace, stop: Trace, sensed: Trace | None) -> tuple[float, float]:
    """With no travel or speed, the impact speed is what had to go for the car to stand still."""
    slow = moving_mean(push, 0.02)
    back, tail = (slow.between(start, push.end) for start in (stop.end, push.end - 0.3))
    rests = tail.start > stop.end and np.ptp(tail.values) < 0.05 * GRAVITY < tail.values.mean()
    # Errors grow with the time that is integrated, so a car that flies is caught in its flight.
    if rests and back.values.min() > 0.1 * GRAVITY:
        scale, still = GRAVITY / float(tail.values.mean()), (tail.start, tail.end)
    else:
        scale, still = _sensed_scale(stop, sensed), _top_of_rebound(back)
    taken = push.with_values(scale * push.values - GRAVITY).integral()
    return scale, float(taken.between(*still).values.mean())


def _sensed_scale(stop: Trace, sensed: Trace | None) -> float:
    """Return the push's scale by an accelerometer, if that shows the rig's mass to be wrong."""
    if sensed is None:
        return 1.0
    slope = abs(np.polyfit(stop.values, np.interp(stop.time, sensed.time, sensed.values), 1)[0])
    return float(slope) if abs(slope - 1) > 0.1 else 1.0


def _top_of_rebound(back: Trace) -> tuple[float, float]:
    """Return the first stretch of least push, through which the car's mean speed is zero."""
    lows = runs(back.values < back.values.min() + max(0.03 * GRAVITY, 0.015 * np.ptp(back.values)))
    first, past = next((low for low in lows if low[1] - low[0] > 0.02 * back.rate), lows[0])
    if past == len(back.values) or back.values.min() > 0.8 * GRAVITY:
        raise InputError(
            "the record has no travel or speed channel, so it must go on until the car is at "
            "rest, or has landed again."
        )
    return float(back.time[first]), float(back.time[past])


def _standstill(speed: Trace) -> float:
    slow = crossing(speed, _AT_REST * speed.values[0], rising=False)
    if slow is None:
        raise InputError(
            f"no whole drop in the record: the car lands at {speed.start:.3f} s, and is not seen "
            "to stop. Was the recording ended too soon, or is a channel's unit wrong?"
        )
    return crossing(speed.between(slow - 0.01, slow + 0.02), 0.0, rising=False) or slow


def _end_of_return(speed: Trace, push: Trace, standstill: float) -> float | None:
    """Return when the car leaves the buffer, or has risen as far as it will."""
    back = speed.between(standstill, speed.end)
    off = crossing(
        moving_mean(push, 0.01).between(standstill, push.end), 0.02 * GRAVITY, rising=False
    )
    soon = back.between(standstill, standstill + 0.1)
    if soon.end > standstill + 0.09 and soon.values.min() > -_AT_REST * speed.values[0]:
        return soon.end
    top = crossing(back.between(standstill + 0.02, back.end), 0.0, rising=True)
    return min((time for time in (off, top) if time is not None), default=None)


def _bottoming_speed(
    rig: BufferRig, travel: Trace, speed: Trace, deceleration: Trace, standstill: float
) -> float:
    """Return the speed at which the car strikes the buffer's end, or zero."""
    down, full = travel.between(travel.start, standstill), rig.buffer.stroke
    stroke, push = down.values.max(), deceleration.with_values(deceleration.values + GRAVITY)
    late = crossing(down, 0.9 * stroke, rising=True) or standstill
    hardest = push.between(late, standstill + 0.02).values.max()
    if isinstance(rig.buffer, Oil):
        # An oil buffer always runs to its end. Only a blow there tells that it came too fast.
        struck = hardest > _END_STOP * np.median(push.between(down.start, late).values)
        strike = crossing(down, (1 - LAST_SHARE) * stroke, rising=True) if struck else None
    elif hardest > _END_STOP * push.at(late):
        strike = crossing(push.between(late, standstill), 1.5 * push.at(late), rising=True) or late
    else:
        strike = crossing(down, full, rising=True) if full else None
    return 0.0 if strike is None else max(speed.at(strike), 0.0)


def _compare(
    traces: Mapping[str, Trace], drop: Drop
) -> tuple[dict[str, Trace], tuple[Notice, ...]]:
    """Lay each channel on the motion, and doubt those that tell another story."""
    aligned, flags = {}, []
    for role, trace in traces.items():
        name = "deceleration" if role == "acceleration" else role
        model = drop.traces[name].between(drop.contact, drop.standstill)
        seen: Array = np.interp(model.time, trace.time, moving_mean(trace, SMOOTHING).values)
        along = seen.mean() if role == "buffer_force" else np.cov(seen, model.values)[0, 1]
        sign = 1 if along >= 0 else -1
        misfit = sign * seen - model.values
        aligned[name] = trace.with_values(sign * trace.values - misfit.mean())
        extent = max(np.ptp(model.values), GRAVITY * (role == "acceleration"))
        allowed = _MAX_MISFIT.get(role, np.inf) * extent + noise_level(trace.values)
        if misfit.std() > allowed:
            flags.append(notice("off_the_motion", role))
    return aligned, tuple(flags)


def _bounced(aligned: Mapping[str, Trace], drop: Drop, planned: float) -> tuple[Notice, ...]:
    """Doubt a landing that may follow a bounce, as when the record begins after the first one.

    Before its fall a dropped car hangs still. A bouncing one is on its way up from the buffer.
    """
    speed = float(drop.speed.values[0])
    fall = speed / GRAVITY
    start, end = drop.contact - 2.2 * fall - 0.1, drop.contact - 1.2 * fall
    if any(trace.start > start for trace in aligned.values()):
        # A logger that the impact triggers shows no release, and then only the speed can tell.
        signs = [speed < 0.95 * planned]
    else:
        before = {n: moving_mean(t.between(start, end), 0.02).values for n, t in aligned.items()}
        signs = [before["speed"].min() < -0.4 * speed] if "speed" in before else []
        signs += [before["travel"].max() > -0.25 * speed * fall] if "travel" in before else []
        signs += [before["buffer_force"].max() > drop.force.values.max() / 4] if drop.force else []
    return (notice("after_a_bounce", time=drop.contact),) if any(signs) else ()

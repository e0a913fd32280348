"""What can go wrong with a record of a stop, in any size and at any time."""

from dataclasses import replace

import numpy as np

from stops import ANALOGUE, cut
from support import TRIP, G, changed


def shifted(recording, role, seconds):
    """Return the record with one channel late by so many seconds."""
    return changed(recording, role, lambda t, v: np.interp(t - seconds, t, v))


def scaled(recording, role, factor, about=0.0):
    return changed(recording, role, lambda t, v: about + factor * (v - about))


def during(recording, role, start, end, change):
    """Return the record with change(values) in place of a channel's values between two times."""
    return changed(recording, role, lambda t, v: np.where((t >= start) & (t < end), change(v), v))


def humming(recording, roles, share, mains, every=1):
    """Return the record with hum, as a logger that keeps every so many samples would have it."""
    for phase, role in enumerate(roles):

        def hum(time, values, phase=phase):
            size = np.abs(values[[0, -1]]).max()
            return values + share * size * np.sin(2 * np.pi * mains * time + 2 * phase)

        recording = changed(recording, role, hum)
    thinned = (
        replace(c, values=c.values[::every], step=c.step * every) for c in recording.channels
    )
    return replace(recording, channels=tuple(thinned))


def with_random_fault(recording, stop, true, random):
    """Return a fault's description, and the record with it. `true` are the stop's figures."""
    role, sign = str(random.choice(ANALOGUE)), int(random.choice([-1, 1]))
    size, length = np.abs(stop.true[role]).max(), true["stop_time"]
    weight, force = stop.rig.cage_weight, stop.rig.brake.static_force

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    start, brief, lag = (
        TRIP + random.uniform(-0.2, length + 1),
        between(0.01, 0.5),
        between(0.02, 0.8),
    )
    share, unit = between(0.02, 0.45), float(random.choice([G, 3.6, 4.448])) ** sign
    ceiling, early = size * random.uniform(0.7, 0.99), TRIP - between(0.03, 1.5)
    now = recording.channel(role)
    held, noise = np.interp(start, now.time, now.values), random.normal(0, size, len(now.values))
    mains, every = random.normal(50, 0.2), int(random.choice([1, 5, 10, 20]))
    span = role, start, start + brief
    faults = {
        f"{role} {sign * lag:+.2f} s": lambda r: shifted(r, role, sign * lag),
        f"trip {lag:+.2f} s": lambda r: shifted(r, "trip", lag),
        f"{role} x {1 + sign * share:.2f}": lambda r: scaled(r, role, 1 + sign * share),
        f"{role} x {unit:.2f}": lambda r: scaled(r, role, unit),
        f"zero line {sign * share:+.2f}": lambda r: scaled(
            r, "rope_force", 1 + sign * share, weight
        ),
        f"{role} offset {sign * share / 3:+.2f}": lambda r: changed(
            r, role, lambda t, v: v + sign * size * share / 3
        ),
        f"{role} drifts {sign * share / 3:+.2f}": lambda r: changed(
            r, role, lambda t, v: v + sign * size * share / 3 * t / t[-1]
        ),
        f"{role} gap {start:.2f}+{brief:.2f}": lambda r: during(r, *span, lambda v: np.nan),
        f"{role} lost {start:.2f}+{brief:.2f}": lambda r: during(r, *span, lambda v: noise / 300),
        f"{role} stuck {start:.2f}+{brief:.2f}": lambda r: during(r, *span, lambda v: held),
        f"{role} clipped at {ceiling / size:.2f}": lambda r: changed(
            r, role, lambda t, v: v.clip(-ceiling, ceiling)
        ),
        f"{role} noise {share / 5:.2f}": lambda r: changed(
            r, role, lambda t, v: v + noise * share / 5
        ),
        f"brake on {share / 2:.2f} at {early:.2f}": lambda r: during(
            r, "brake_force", early, TRIP + length, lambda v: np.maximum(v, share / 2 * force)
        ),
        f"hum {share / 3:.2f} at {mains:.2f} Hz, every {every}": lambda r: humming(
            r, ANALOGUE, share / 3, mains, every
        ),
        f"cut at {start + 1:.2f}": lambda r: cut(r, start + 1),
    }
    name = str(random.choice(list(faults)))
    return name, faults[name](recording)

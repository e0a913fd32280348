"""Carrying what is wrong with a channel to the figures that rest on it."""

from collections.abc import Mapping
from dataclasses import replace
from math import pi

import numpy as np

from ...analysis.damped import DampedFit
from ...analysis.events import crossing
from ...analysis.figures import Estimate
from ...analysis.filters import moving_mean, without_spikes
from ...analysis.soundness import doubted, flat_top, flattened_crest, spoilage
from .figures import NEEDS, StopFigures
from .record import AFTERMATH, MeasuredStop
from .ringing import MIN_CYCLES, TOO_SOON
from .rope import RopeModel
from .theory import PredictedStop

_RING_DOWN = ("frequency", "decay_rate")
_RESTING_ON = {**NEEDS, "trip": ("dead_time", "stop_time", "stopping_distance")}


def with_channel_doubts(
    figures: StopFigures, record: MeasuredStop, model: RopeModel
) -> dict[str, Estimate]:
    """Return the figures with the doubts of the channels that they rest on."""
    found = [(_RESTING_ON[role], doubts) for role, doubts in record.doubts.items()]
    found += [(NEEDS[role], _stuck(role, record)) for role in record.raw]
    found += [(NEEDS[role], jumps) for role, jumps in record.jumps.items()]
    # The ring-down is fitted from the halt, which a speed that breaks off shows too soon.
    found.append((_RING_DOWN, record.jumps.get("speed", ())))
    measured = figures.estimates["frequency"].value or 0.0
    if rope := record.raw.get("rope_force"):
        # A swing that is sampled too slowly looks slower than it is, so the theory has a say.
        period = 1 / max(model.frequency, measured)
        found.append((NEEDS["rope_force"], rope.too_slow("rope_force", period, "the cage's swing")))
    if figures.ring_down:
        found.append((_RING_DOWN, _wrong_mode(figures.ring_down, measured, model)))
    marked = dict(figures.estimates)
    for names, doubts in found:
        for name in names:
            marked[name] = replace(marked[name], doubts=marked[name].doubts + doubts)
    return marked


def with_crest_doubts(
    measured: Mapping[str, Estimate], record: MeasuredStop, stop: PredictedStop
) -> dict[str, Estimate]:
    """Return the figures, with a doubt on the rope's if its crest is flatter than the theory's."""
    rope, doubts = record.traces.get("rope_force"), ()
    if rope and not measured["peak_rope_force"].doubts:
        pulse = rope.between(record.moments.origin, record.moments.end)
        period = 1 / stop.model.frequency
        doubts = flattened_crest("rope_force", pulse, stop.traces["rope_force"], period)
    return {**measured, **doubted({name: measured[name] for name in NEEDS["rope_force"]}, doubts)}


def spoiled(record: MeasuredStop) -> tuple[str, ...]:
    """Return each gap and clipping in the stop, whether or not a counted figure rests on it."""
    moments, found = record.moments, ()
    for role, trace in record.raw.items():
        until = (moments.halt or moments.end) + (0.0 if role == "speed" else AFTERMATH)
        found += trace.flaws(role, moments.origin, min(until, moments.end), fewest=0)
    return found


def _wrong_mode(fit: DampedFit, frequency: float, model: RopeModel) -> tuple[str, ...]:
    """Return why the swing that was fitted may not be the rope's lowest."""
    lowest = model.ring_down.imag / (2 * pi)
    if frequency < 2.5 * lowest:
        return ()
    if (fit.window[1] - fit.window[0]) * lowest < MIN_CYCLES:
        return (TOO_SOON,)
    if model.name == "rod":
        return (f"the ring-down at {frequency:.3g} Hz may be a higher mode of the rope",)
    return ()


def _stuck(role: str, record: MeasuredStop) -> tuple[str, ...]:
    """Return where a channel holds one reading though the hoist is slowing, if it is not known."""
    trace, moments = record.raw[role], record.moments
    start, end = moments.onset or moments.origin, moments.halt or moments.end
    if trace.flaws(role, moments.origin, moments.end):
        return ()
    if role == "brake_force":
        # A released brake may truly read one value, but then it does so before the trip too.
        released = trace.between(trace.start, moments.origin - 0.05).values
        if moments.onset is None or np.count_nonzero(np.diff(released)) < 0.8 * len(released):
            return ()
        return spoilage({role: trace}, max(start - 0.1, trace.start), min(start + 0.1, trace.end))
    if role == "speed":
        # A tachogenerator may truly read nothing a little before the halt.
        falling = record.traces[role].between(start, end)
        slow = crossing(moving_mean(falling, 0.02), 0.02 * falling.values.max(), rising=False)
        return spoilage({role: trace}, start, slow or end) if moments.halt else ()
    # A crest is round, so here clipping shows even with no noise to lose.
    pulse = without_spikes(trace.between(start, moments.end))
    start, end = max(moments.origin, trace.start), min(end + AFTERMATH, moments.end)
    is_taut = pulse.between(start, end).values.min() > 0.05 * pulse.values.max()
    return flat_top(role, pulse) or (spoilage({role: trace}, start, end) if is_taut else ())

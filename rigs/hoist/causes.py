"""Which values of the rig file would have to change for a failing theory to hold."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from math import ceil, exp, log

from scipy.optimize import brentq

from ...analysis.figures import Estimate, Figure, known_values
from ...analysis.verdicts import COVERAGE, Cause
from ..tolerances import with_value
from .adjustment import rise_time
from .brake import dead_time
from .figures import FIGURES
from .identify import Identified, quick_figures, stiffness_key
from .rig import Brake, HoistRig, SpringBrake, TwoStageBrake, WeightBrake

_NOTABLE = 0.05  # a value that is off by less is taken as right
_NOTABLE_SHAPE = 0.15  # the same for rise and damping, which the theory knows less well
_HELPS = 0.2  # of the tolerance: how much nearer a change must bring a failing figure
_UNITS = {
    "stiffness": ("N/m", "kN/m"),
    "modulus": ("Pa", "GPa"),
    "decay_rate": ("1/s", "1/s"),
    "static_force": ("N", "kN"),
    "idle_stroke": ("m", "m"),
    "stroke": ("m", "m"),
    "terminal_speed": ("m/s", "m/s"),
    "orifice_area": ("m²", "mm²"),
    "throttle": ("N s²/m²", "N s²/m²"),
}


def _change(key: str, stated: float, value: float, finding: str, otherwise: str = "") -> Cause:
    figure = Figure(key, key, *_UNITS.get(key.partition(".")[2], ("s", "s")))
    return Cause(figure, stated, value, finding, otherwise)


def find_causes(
    rig: HoistRig,
    identified: Identified,
    measured: Mapping[str, Estimate],
    predicted: Mapping[str, Estimate],
    *,
    from_trip: bool,
) -> tuple[tuple[Cause, ...], tuple[str, ...]]:
    """Return the causes, weightiest first, and a remark on how much of the failure they explain.

    A value is a cause if the record shows it to be off, and the theory with all such values put
    right misses a failing figure by more when this one is left as stated.
    """
    counted = rig.test.counted or [figure.name for figure in FIGURES if figure.counted]
    sound = known_values({n: measured[n] for n in counted if not measured[n].doubts})
    before = _misses(sound, known_values(predicted))
    failing = [name for name, miss in before.items() if miss > rig.test.tolerance]
    if not failing:
        return (), ()

    def misses_with(changes: list[Cause]) -> dict[str, float]:
        changed = rig
        for change in changes:
            changed = with_value(changed, change.key, change.identified)
        return _misses(sound, quick_figures(changed, from_trip=from_trip))

    changes = [*_rope_changes(rig, identified), *_force_changes(identified, measured)]
    changes += _timing_changes(rig.brake, identified)
    mended, gains = misses_with(changes), {}
    for change in changes:
        without = misses_with([other for other in changes if other is not change])
        gain = {name: without[name] - mended[name] for name in failing}
        if helped := {n: by for n, by in gain.items() if by > _HELPS * rig.test.tolerance}:
            gains[change] = helped
    named = sorted(gains, key=lambda change: -max(gains[change].values()))
    causes = tuple(replace(change, explains=(*gains[change],)) for change in named)
    return causes, (_remark(named, misses_with(named), rig.test.tolerance),)


def hidden_weakness(
    rig: HoistRig, identified: Identified, causes: tuple[Cause, ...]
) -> tuple[str, ...]:
    """Warn of a weak brake that no figure fails on, as when the drum stops during its rise."""
    ratio = _ratio(identified, "brake_force", rig.test.tolerance)
    if not ratio or ratio > 1 or any(cause.key == "brake.static_force" for cause in causes):
        return ()
    return (
        f"the deceleration shows a brake {_than_stated(ratio, 'weaker', 'stronger')}, though no "
        "counted figure fails on it. Check brake.static_force and the masses, and "
        "test again at a higher speed or lowering.",
    )


def _misses(measured: Mapping[str, float], predicted: Mapping[str, float]) -> dict[str, float]:
    """Return the size of each deviation. A figure that the theory lacks is wholly missed."""
    return {
        name: abs(value / predicted[name] - 1) if predicted.get(name) else 1.0
        for name, value in measured.items()
    }


def _remark(named: list[Cause], misses: Mapping[str, float], tolerance: float) -> str:
    if not named:
        return "None of these values explains the deviation. Check the masses and the scales."
    worst = next(f for f in FIGURES if f.name == max(misses, key=lambda name: misses[name]))
    miss = f"{ceil(misses[worst.name] * 100)} %"
    changed = f"With {' and '.join(change.key for change in named)} as the record shows,"
    if misses[worst.name] > tolerance:
        return (
            f"{changed} {worst.label.lower()} would still be {miss} off. Something else is amiss."
        )
    return f"{changed} the sound counted figures would be within {miss}."


def _ratio(identified: Identified, name: str, notable: float = _NOTABLE) -> float | None:
    """Return a value over its stated one, if the two clearly differ."""
    found, stated = identified.found.get(name), identified.stated.get(name)
    if found is None or found.value is None or not stated:
        return None
    clear = abs(found.value - stated) > max(notable * stated, COVERAGE * (found.sd or 0.0))
    return found.value / stated if clear else None


def _than_stated(ratio: float, less: str, more: str) -> str:
    return f"{abs(ratio - 1) * 100:.0f} % {less if ratio < 1 else more} than stated"


def _rope_changes(rig: HoistRig, identified: Identified) -> Iterator[Cause]:
    if ratio := _ratio(identified, "stiffness"):
        key, stated = stiffness_key(rig)
        finding = f"the rope is {_than_stated(ratio, 'softer', 'stiffer')}"
        otherwise = f"the cage is {'heavier' if ratio < 1 else 'lighter'} than stated"
        yield _change(key, stated, stated * ratio, finding, otherwise)
    if ratio := _ratio(identified, "decay_rate", _NOTABLE_SHAPE):
        stated, finding = identified.stated["decay_rate"], _than_stated(ratio, "less", "more")
        yield _change("rope.decay_rate", stated, stated * ratio, f"the rope damps {finding}")


def _force_changes(identified: Identified, measured: Mapping[str, Estimate]) -> Iterator[Cause]:
    if ratio := _ratio(identified, "brake_force"):
        stated = identified.stated["brake_force"]
        # A calibrated gauge that reads the same force rules out the masses. A tared one cannot.
        gauge = measured.get("static_brake_force", Estimate(None)).value or stated
        borne_out = abs(gauge / stated - ratio) < abs(ratio - 1) / 3
        masses = f"the moving masses are {'larger' if ratio < 1 else 'smaller'} than stated"
        finding = f"the brake is {_than_stated(ratio, 'weaker', 'stronger')}"
        yield _change(
            "brake.static_force", stated, stated * ratio, finding, "" if borne_out else masses
        )


def _timing_changes(brake: Brake, identified: Identified) -> list[Cause]:
    """Return the fewest changes that give the brake its measured dead time and rise."""
    late, slow = _ratio(identified, "dead_time"), _ratio(identified, "rise_time", _NOTABLE_SHAPE)
    changes = []
    if late:
        finding = f"the dead time is {_than_stated(late, 'shorter', 'longer')}"
        dead = dead_time(brake) * late
        if slow and (change := _throttle_change(brake, dead, slow, finding)):
            return [change]
        if change := _dead_time_change(brake, dead, finding):
            changes.append(change)
            brake_now = with_value(brake, change.key.removeprefix("brake."), change.identified)
            # A longer idle stroke ends at a higher speed, which alters the rise by itself.
            slow = slow and slow * (rise_time(brake) or 1.0) / (rise_time(brake_now) or 1.0)
            brake = brake_now
    if slow and abs(slow - 1) > _NOTABLE_SHAPE and rise_time(brake):
        finding = f"the brake's rise is {_than_stated(slow, 'shorter', 'longer')}"
        if isinstance(brake, TwoStageBrake):
            value = brake.second_time + (slow - 1) * identified.stated["rise_time"]
            value = max(value, brake.dead_time)
            return [*changes, _change("brake.second_time", brake.second_time, value, finding)]
        key = "rise_time" if brake.drive == "ramp" else "stroke"
        if value := _solved(brake, key, rise_time, rise_time(brake) * slow):
            changes.append(_change(f"brake.{key}", getattr(brake, key), value, finding))
    return changes


def _throttle_change(brake: Brake, dead: float, slow: float, finding: str) -> Cause | None:
    """The throttle sets both dead time and rise. Blame it if one setting gives the two."""
    for key in ("terminal_speed", "orifice_area", "throttle"):
        if getattr(brake, key, None) and (value := _solved(brake, key, dead_time, dead)):
            slowed = rise_time(with_value(brake, key, value)) / rise_time(brake)
            if abs(log(slowed / slow)) < abs(log(slow)) / 2:
                finding += ", and the rise is off with it"
                return _change(f"brake.{key}", getattr(brake, key), value, finding)
    return None


def _dead_time_change(brake: Brake, dead: float, finding: str) -> Cause | None:
    if not isinstance(brake, WeightBrake | SpringBrake):
        return _change("brake.dead_time", brake.dead_time, dead, finding)
    stated = brake.delay or 0.0
    delay = stated + dead - dead_time(brake)
    # Where the delay is most of the dead time, it is the likelier of the two to be wrong.
    stroke = _solved(brake, "idle_stroke", dead_time, dead)
    if stroke and (delay < 0 or stated < dead_time(brake) / 2):
        otherwise = f"brake.delay is {delay:.2g} s" if delay >= 0 else ""
        return _change("brake.idle_stroke", brake.idle_stroke, stroke, finding, otherwise)
    return _change("brake.delay", stated, delay, finding) if delay >= 0 else None


def _solved(brake: Brake, key: str, figure: Callable[[Brake], float], aim: float) -> float | None:
    """Return the key's value, within ten times the stated one, at which a figure meets its aim."""
    stated = getattr(brake, key)
    low, high = stated / 10, stated * 10
    if isinstance(brake, SpringBrake) and key.endswith("stroke"):
        spare = brake.compression - brake.idle_stroke - (brake.stroke or 0.0)
        high = min(high, stated + 0.99 * spare)

    def miss(logarithm: float) -> float:
        return figure(with_value(brake, key, exp(logarithm))) - aim

    if miss(log(low)) * miss(log(high)) > 0:
        return None
    return exp(brentq(miss, log(low), log(high), xtol=1e-4))  # pyright: ignore[reportArgumentType]

"""The tables of a hoist's design study."""

from collections.abc import Iterable, Mapping
from math import ceil
from typing import Any

from ....analysis.design import Cell, Sweep
from ....analysis.details import Detail
from ....analysis.figures import Figure
from ....daq.settings import validate
from ....daq.units import GRAVITY
from ..brakes import DRIVES, Brake
from ..brakes.base import KEYS
from ..rig import HoistRig
from .trials import DIRECTIONS, Trial, try_brake

FORCE, RISE, DEAD_TIME = KEYS["static_force"], KEYS["rise_time"], KEYS["dead_time"]
OVERSHOOT = Figure("brake_overshoot", "Overshoot", "", "%")
OUTCOMES = (
    Figure("peak_rope_force", "Peak rope force", "N", "kN"),
    Figure("deceleration", "Deceleration", "m/s²", "m/s²"),
    Figure("stopping_distance", "Stopping distance", "m", "m"),
)
_BOTH_WAYS = tuple(
    Figure(f"{f.name}_{way}", f"{f.label}, {way}", f.unit, f.shown_in)
    for f in OUTCOMES
    for way in DIRECTIONS
)
_SHORT = {"peak_rope_force": "Peak", "deceleration": "Decel.", "stopping_distance": "Distance"}
_NARROW = tuple(
    Figure(f"{f.name}_{way}", f"{_SHORT[f.name]} {word}", f.unit, f.shown_in)
    for f in OUTCOMES
    for way, word in zip(DIRECTIONS, ("down", "up"), strict=True)
)
_RULES = Figure("rules", "Rules", "", "")
_EXAMPLES: dict[str, tuple[str, dict[str, Any]]] = {
    "weight": (
        "an example, that of Morecki's machine",
        {"drive": "weight", "weight": 500 * GRAVITY, "moving_mass": 1200, "terminal_speed": 0.5}
        | {"idle_stroke": 0.38, "stroke": 0.12, "damping": 2},
    ),
    "free_spring": (
        "an example, 150 kg on 400 kN/m",
        {"drive": "spring", "moving_mass": 150, "spring_stiffness": 4e5, "compression": 0.15}
        | {"idle_stroke": 0.02, "damper": 2e4},
    ),
    "throttled_spring": (
        "an example after Morecki, 0.08 s dead and rising in 0.5 s",
        {"drive": "ramp", "dead_time": 0.08, "rise_time": 0.5},
    ),
}


def _values(trial: Trial) -> dict[str, float]:
    brake = trial.brake
    values = {
        "static_force": brake.static_force,
        "rise_time": trial.rise_time,
        "dead_time": brake.onset,
        "brake_overshoot": trial.value("lowering", "brake_overshoot"),
        **{f"{f.name}_{way}": trial.value(way, f.name) for f in OUTCOMES for way in DIRECTIONS},
        **brake.throttle_values,
    }
    return {name: value for name, value in values.items() if value is not None}


def trials_table(
    key: str, title: str, settings: tuple[Figure, ...], trials: Iterable[Trial], *, printed: bool
) -> Sweep:
    """Return a row for each trial: these settings, what comes of them, and the verdict."""
    rows = tuple(_values(each) | {"rules": "fail" if each.broken else "pass"} for each in trials)
    columns = (*settings, *_NARROW, _RULES)
    return Sweep(key=key, title=title, columns=columns, rows=rows, printed=printed)


def range_table(
    ranges: Iterable[tuple[Trial, tuple[float, float] | None]], searched: tuple[float, float]
) -> Sweep:
    """Return the forces that meet the rules, for each trial's rise time."""
    rows: list[Mapping[str, Cell]] = [
        _values(trial)
        | (
            {"least_force": span[0], "greatest_force": span[1]}
            if span
            else {"broken": trial.broken_in_words}
        )
        for trial, span in ranges
    ]
    columns = (
        RISE,
        DEAD_TIME,
        Figure("least_force", "Least force", "N", "kN"),
        Figure("greatest_force", "Greatest force", "N", "kN"),
        Figure("broken", "If none will do, the nearest breaks", "", ""),
    )
    title = "The brake forces that meet the rules"
    tried = f"Forces from {searched[0] / 1e3:.4g} to {searched[1] / 1e3:.4g} kN were tried."
    return Sweep(key="allowed", title=title, columns=columns, rows=tuple(rows), remarks=(tried,))


def throttle_table(brake: Brake, trials: Iterable[Trial]) -> Sweep:
    """Return the trade between dead time and overshoot."""
    rows = tuple(_values(trial) for trial in trials)
    blind = 'No setting overshoots. Only law = "full" can show what an open throttle costs.'
    return Sweep(
        key="throttle",
        title="Dead time against overshoot as the throttle opens",
        columns=(*(KEYS[key] for key in brake.throttle_values), RISE, DEAD_TIME, OVERSHOOT),
        rows=rows,
        remarks=(blind,) if max(row.get("brake_overshoot", 0) for row in rows) < 1e-9 else (),
    )


def side_by_side(
    key: str, title: str, trials: Mapping[str, Trial], remarks: tuple[str, ...] = ()
) -> Detail:
    """Return a column for each trial."""
    rows = (FORCE, RISE, DEAD_TIME, OVERSHOOT, *_BOTH_WAYS)
    columns = {
        name: {row.name: _values(trial)[row.name] for row in rows if row.name in _values(trial)}
        for name, trial in trials.items()
    }
    return Detail(key=key, title=title, rows=rows, columns=columns, remarks=remarks)


def drives_table(rig: HoistRig) -> Detail:
    """Return the weight drive beside the spring drives, all with this hoist's static force."""
    force, brakes, examples = {"static_force": rig.brake.static_force}, {}, {}
    for name, (about, keys) in _EXAMPLES.items():
        example = validate(DRIVES[keys["drive"]], keys | force, name, in_si=True)
        own = rig.brake.family == name
        brakes[name], examples[name] = (rig.brake, "this hoist's own") if own else (example, about)
    trials = {name: try_brake(rig, brake) for name, brake in brakes.items()}
    remarks = tuple(
        f"{name.replace('_', ' ').capitalize()}: {examples[name]}. "
        + (f"Not met: {trial.broken_in_words}." if trial.broken else "Meets the rules.")
        for name, trial in trials.items()
    )
    return side_by_side(
        "drives", "Weight against spring drive, at the present force", trials, remarks
    )


def springs_needed(broken: int, allowed_loss: float) -> int:
    """Return the fewest equal springs of which so many may break at this loss of force."""
    return ceil(broken / allowed_loss - 1e-9)


def springs_table(rig: HoistRig, chosen: Trial) -> Sweep:
    """Return the number of springs, and whether the rules are met with the broken ones gone."""
    aims, rows, remarks = rig.design, [], []
    for loss in sorted({0.05, 0.1, aims.allowed_loss}):
        weakened = chosen.brake.replaced(
            chosen.brake.scaled(chosen.brake.static_force * (1 - loss))
        )
        verdict = "fail" if try_brake(rig, weakened).broken else "pass"
        row = {"allowed_loss": loss, "rules": verdict}
        rows += [
            row | {"broken": n, "springs": springs_needed(n, loss)}
            for n in sorted({1, 2, aims.broken_springs})
        ]
    if springs := rig.brake.spring_count:
        needed = springs_needed(aims.broken_springs, aims.allowed_loss)
        remarks.append(
            f"This brake has {springs} springs and needs {needed}, for {aims.broken_springs} "
            f"broken to cost no more than {aims.allowed_loss * 100:g} % of its force."
        )
    columns = (
        Figure("broken", "Broken", "", ""),
        Figure("allowed_loss", "Allowed loss", "", "%"),
        Figure("springs", "Springs needed", "", ""),
        Figure("rules", "Rules at the best setting, less that loss", "", ""),
    )
    title = "The number of springs for a spring drive"
    return Sweep(
        key="springs", title=title, columns=columns, rows=tuple(rows), remarks=tuple(remarks)
    )

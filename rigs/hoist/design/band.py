"""The band of brake force that meets the rules everywhere in a shaft, empty and loaded."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from ....analysis.charts import Axis, Band, Chart, Curve, Panel
from ....analysis.design import Design, Sweep
from ....analysis.figures import Figure
from ..brakes import Brake
from ..brakes.base import KEYS
from ..brakes.disc import regulated
from ..prediction import undamped_warning
from ..rig import HoistRig
from .trials import DIRECTIONS, try_brake

_PLACES = np.linspace(0, 1, 5)  # of the shaft's depth
_MAX_RETARDATION = 8.0  # m/s² beyond the unbalance, of the strongest force that is tried
_DECELERATIONS = np.arange(0.8, 4.05, 0.1).round(1)  # m/s² that a controller may be set to
_FINEST = 0.01  # of a force
_COLUMNS = (
    Figure("direction", "Direction", "", ""),
    Figure("payload", "Payload", "kg", "kg"),
    Figure("position", "Position", "m", "m"),
    Figure("lowest", "Lowest force", "N", "kN"),
    Figure("highest", "Highest force", "N", "kN"),
    Figure("below", "Below it, not met", "", ""),
    Figure("above", "Above it, not met", "", ""),
)


@dataclass(frozen=True)
class Case:
    """One load, direction and place, and the forces that meet the rules there. NaN, if none do."""

    direction: str
    payload: float
    position: float
    lowest: float
    highest: float
    below: str
    above: str


def band_study(rig: HoistRig) -> Design:
    """Return the forces that serve a whole shaft, or else a controller's setting that does."""
    cases = [_case(each) for each in _everywhere(rig)]
    low, high = np.max([c.lowest for c in cases]), np.min([c.highest for c in cases])
    present = _unmet(rig, rig.brake)
    state = f"does not meet: {present}" if present else "meets the rules everywhere"
    said = [f"As it is, the brake {state}."]
    if low <= high:
        force = rig.brake.static_force if not present else float(f"{np.sqrt(low * high):.3g}")
        settings = tuple((KEYS[key], value) for key, value in rig.brake.scaled(force).items())
        said.append(
            f"A force of {low / 1e3:.4g} to {high / 1e3:.4g} kN meets the rules everywhere"
            + (f'. Set static_force = "{force / 1e3:.4g} kN".' if present else ".")
        )
    else:
        settings, advice = _with_a_controller(rig)
        said += [_why_no_band(cases), advice]
    title = "The forces that meet the rules"
    return Design(
        kind=rig.kind,
        machine=rig.name,
        feasible=bool(settings),
        conclusion=tuple(said),
        settings=settings,
        sweeps=(Sweep(key="band", title=title, columns=_COLUMNS, rows=(*map(vars, cases),)),),
        charts=(_chart(title, cases, rig.brake.static_force, (low, high)),),
        notes=(_scope(rig), *[rig.note] * bool(rig.note)),
        warnings=undamped_warning(rig),
    )


def _everywhere(rig: HoistRig) -> Iterator[HoistRig]:
    """Yield the hoist empty and loaded, both ways, with the stop ending at each of some places."""
    length, loads = rig.sides[0].length, dict.fromkeys((0.0, rig.test.payload or 0.0))
    for way, payload, place in product(DIRECTIONS, loads, _PLACES * (rig.shaft.depth or 0.0)):
        keys = {"test.direction": way, "test.payload": payload, "test.position": float(place)}
        if stiffness := rig.rope.stiffness:  # which is that of the test's own length
            keys["rope.stiffness"] = stiffness * length / ((rig.shaft.headroom or 0.0) + place)
        yield rig.replaced(keys)


def _broken(rig: HoistRig, brake: Brake) -> frozenset[str]:
    return try_brake(rig, brake, (rig.test.direction,)).broken


def _unmet(rig: HoistRig, brake: Brake) -> str:
    return _in_words(frozenset().union(*(_broken(each, brake) for each in _everywhere(rig))))


def _case(rig: HoistRig) -> Case:
    """Find each end of the band by halving, for what a weak brake or a strong one fails on."""

    @cache
    def broken(force: float) -> frozenset[str]:
        return _broken(rig, rig.brake.replaced(rig.brake.scaled(force)))

    def edge(inside: float, outside: float, unmet: frozenset[str]) -> tuple[float, str]:
        """Return the force nearest to `outside` that meets what is `unmet` there."""
        if not unmet:
            return outside, ""
        while abs(outside / inside - 1) > _FINEST:
            middle = (inside * outside) ** 0.5
            inside, outside = (inside, middle) if broken(middle) & unmet else (middle, outside)
        return (np.nan if broken(inside) & unmet else inside), _in_words(broken(outside) & unmet)

    strong = abs(rig.unbalance) + rig.total_mass * _MAX_RETARDATION
    weak = max(abs(rig.unbalance), 0.03 * strong)
    lowest, below = edge(strong, weak, broken(weak) - broken(strong))
    highest, above = edge(weak, strong, broken(strong) - broken(weak))
    if lowest <= highest and (always := broken((lowest * highest) ** 0.5)):
        lowest, highest, below, above = np.nan, np.nan, _in_words(always), _in_words(always)
    test = rig.test
    about = test.direction, test.payload or 0.0, test.position or 0.0
    return Case(*about, lowest, highest, below, above)


def _in_words(requirements: frozenset[str]) -> str:
    return "; ".join(sorted(requirements))


def _where(case: Case) -> str:
    return f"{case.direction} {'loaded' if case.payload else 'empty'} at {case.position:.0f} m"


def _why_no_band(cases: list[Case]) -> str:
    if hopeless := next((case for case in cases if np.isnan(case.lowest + case.highest)), None):
        return f"No force at all gives: {hopeless.below or hopeless.above}."
    needy, touchy = max(cases, key=lambda c: c.lowest), min(cases, key=lambda c: c.highest)
    return (
        f"No one force serves the whole shaft: {_where(needy)} needs {needy.lowest / 1e3:.4g} kN "
        f"({needy.below}), and {_where(touchy)} bears only {touchy.highest / 1e3:.4g} kN "
        f"({touchy.above})."
    )


def _with_a_controller(rig: HoistRig) -> tuple[tuple[tuple[Figure, float], ...], str]:
    cases = list(_everywhere(rig))
    needed = max(abs(each.unbalance) + each.total_mass * _DECELERATIONS[-1] for each in cases)
    ample = rig.brake.replaced(rig.brake.scaled(max(needed, rig.brake.static_force)))
    good = [
        rate
        for rate in _DECELERATIONS.tolist()
        if not any(_broken(each, regulated(ample, rate)) for each in cases)
    ]
    if not good:
        return (), "A regulated brake of the same dead time and rise would not do either."
    best = good[(len(good) - 1) // 2]
    least = max(abs(each.unbalance) + each.total_mass * best for each in cases)
    force = max(float(f"{(1 + rig.design.reserve) * least:.3g}"), rig.brake.static_force)
    return ((KEYS["deceleration"], best), (KEYS["static_force"], force)), (
        f'A regulated brake would, at {good[0]:g} to {good[-1]:g} m/s². Set drive = "disc", '
        f'deceleration = "{best:g} m/s^2" and static_force = "{force / 1e3:.4g} kN". A real '
        "controller lags, so confirm it by a test."
    )


def _chart(title: str, cases: list[Case], now: float, band: tuple[float, float]) -> Chart:
    panels = []
    for way in DIRECTIONS:
        curves, ends = [], np.array([cases[0].position, cases[-1].position])
        for payload in dict.fromkeys(case.payload for case in cases):
            own = [case for case in cases if (case.direction, case.payload) == (way, payload)]
            places, load = np.array([c.position for c in own]), "loaded" if payload else "empty"
            for end, stated in (("lowest", "below"), ("highest", "above")):
                forces = [getattr(c, end) if getattr(c, stated) else np.nan for c in own]
                curves.append(Curve(f"{end.title()}, {load}", places, np.array(forces), "series"))
        curves.append(Curve("Now", ends, np.full(2, now), "limit"))
        shaded = Band("Meets the rules everywhere", ends, np.full(2, band[0]), np.full(2, band[1]))
        axis = Axis(f"Brake force, {way}", "N", "kN")
        panels.append(Panel(axis, tuple(curves), (shaded,) * bool(band[0] <= band[1])))
    return Chart(title, Axis("Where the cage comes to rest", "m", "m"), tuple(panels))


def _scope(rig: HoistRig) -> str:
    return (
        f"Rules: {rig.rule_set.title}. Each force is tried from {rig.test.speed:.3g} m/s, empty "
        f"and with test.payload, lowering and raising, at {len(_PLACES)} places from top to "
        "bottom. The brake's timing is left as it is. Confirm any change by a test."
    )

"""A brake shoe's theory by itself, and set beside gauges at stated angles."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import degrees

import numpy as np

from ...analysis.details import Detail
from ...analysis.figures import Estimate, Figure, Reliance, unknown
from ...analysis.soundness import refuse_dead
from ...analysis.trace import to_trace
from ...daq.recording import Array, Channel
from ..estimates import ABSENT, estimates_of, resting
from ..kind import Findings, Theory
from .charts import arc_chart, bending_chart, ring_chart
from .holding import Hold, find_hold
from .rig import MOST_GAUGES, BrakeShoeRig
from .theory import Contact, braking_torque, solve


@dataclass(frozen=True)
class _Family:
    """Gauges of one sort. Their figure is that of the one which is furthest from the theory."""

    name: str
    figure: Figure
    theory: Callable[[Contact, Array], Array]


def _on(family: str, how: Reliance = "level") -> tuple[tuple[str, Reliance], ...]:
    """Which gauge is the worst is not known beforehand, so a figure takes the errors of all."""
    return resting(how, *(f"{family}_{number}" for number in range(1, MOST_GAUGES + 1)))


_TORQUE = resting("level", "torque")
FIGURES = (
    Figure("peak_pressure", "Peak pressure", "Pa", "kPa", False, _on("pressure")),
    Figure("braking_torque", "Braking torque", "N m", "kN m", True, _TORQUE),
    Figure("wear_ratio", "Deepest wear over the mean", "", "", False, _on("pressure", "gain")),
    Figure("gauge_pressure", "Pressure, worst gauge", "Pa", "kPa", False, _on("pressure")),
    Figure("rim_moment", "Rim moment, worst gauge", "N m", "kN m", False, _on("moment")),
    Figure(
        "rim_deflection", "Deflection, worst gauge", "m", "mm", False, _on("deflection", "gain")
    ),
)
_FAMILIES = (
    _Family("pressure", FIGURES[3], Contact.pressure),
    _Family("moment", FIGURES[4], Contact.moment),
    _Family("deflection", FIGURES[5], Contact.deflection),
)
_PEAK_ANGLE = Figure("peak_angle", "Angle of the peak", "rad", "deg")
_PEAK_MOMENT = Figure("peak_moment", "Highest bending moment", "N m", "kN m")
_HALF_TURN = np.linspace(0, np.pi, 181)
_WEAK = 0.25  # of its family's highest value: a gauge's deviation is held against no less


def _mean_pressure(rig: BrakeShoeRig) -> float:
    arc = rig.rim.radius * (rig.shoe.arc_end - rig.shoe.arc_start)
    return rig.test.normal_force / (arc * rig.shoe.width)


def _predicted(contact: Contact) -> dict[str, Estimate]:
    peak = float(contact.pressure(contact.angles).max())
    values = {
        "peak_pressure": peak,
        "braking_torque": braking_torque(contact.rig),
        "wear_ratio": peak / _mean_pressure(contact.rig),
    }
    return estimates_of(FIGURES, values)


def _lifting_off(contact: Contact) -> tuple[str, ...]:
    if contact.line_load.min() >= -1e-9 * contact.line_load.max():
        return ()
    where = degrees(contact.angles[contact.line_load.argmin()])
    return (f"by the theory the lining lifts off the rim at {where:.0f}°. Shorten the shoe there.",)


def predict(rig: BrakeShoeRig) -> Theory:
    """Return the pressure of the shoe that the rig file describes."""
    contact, rigid = solve(rig), solve(rig, rigid=True)
    return Theory(
        estimates=_predicted(contact),
        constants=(
            (_PEAK_ANGLE, float(contact.angles[contact.line_load.argmax()])),
            (_PEAK_MOMENT, float(np.abs(contact.moment(_HALF_TURN)).max())),
        ),
        details=(_arc_detail(contact, rigid),),
        charts=(arc_chart(contact, rigid, {}), ring_chart(contact, {}), bending_chart(contact, {})),
        warnings=_lifting_off(contact),
    )


def _arc_detail(contact: Contact, rigid: Contact) -> Detail:
    first, last = np.degrees(contact.angles[[0, -1]]).round(6)
    places = sorted({first, last, *(each for each in range(0, 180, 10) if first < each < last)})
    rows = tuple(Figure(f"{place:g}", f"At {place:g}°", "Pa", "kPa") for place in places)
    columns = {
        key: dict(
            zip((r.name for r in rows), each.pressure(np.radians(places)).tolist(), strict=True)
        )
        for key, each in (("this_rim", contact), ("rigid_rim", rigid))
    }
    remark = "The lining wears as the pressure."
    return Detail(key="pressure", title="Pressure", rows=rows, columns=columns, remarks=(remark,))


def examine(rig: BrakeShoeRig, channels: Mapping[str, Channel]) -> Findings:
    """Return what the gauges read with the brake on, and what the theory expects of each."""
    rig.check_placed(dict(channels))
    contact, raw = solve(rig), {role: to_trace(channel) for role, channel in channels.items()}
    expected, loads = _expected(contact)
    strong = {role: 0.03 * load for role, load in loads.items() if abs(expected[role]) >= load}
    refuse_dead(raw, strong, "braking")
    hold = find_hold(raw, loads)
    predicted = _predicted(contact)
    measured = dict.fromkeys(predicted, ABSENT)
    readings = {}
    for family in _FAMILIES:
        stated = [role for role in expected if role.startswith(family.name)]
        if roles := [role for role in stated if role in raw]:
            name = family.figure.name
            measured[name], predicted[name] = _worst(roles, hold, expected, loads)
            angles = np.array([rig.gauges.angles[role] for role in roles])
            readings[family.name] = (angles, np.array([hold.readings[role] for role in roles]))
    measured |= _from_pressures(contact, hold, expected)
    if "torque" in raw:
        torque = abs(hold.readings["torque"])
        measured["braking_torque"] = Estimate(torque, hold.doubts["torque"], hold.sds["torque"])
    for name in rig.test.counted or ("braking_torque",):
        if measured[name].value is None:
            measured[name] = unknown(f"the record has no channel for {name}")
    unread = [role for role in rig.gauges.angles if role not in raw]
    return Findings(
        measured=measured,
        predicted=predicted,
        conditions={"direction": rig.test.direction},
        details=(_gauge_detail(rig, hold, expected),) if readings else (),
        charts=(
            arc_chart(contact, solve(rig, rigid=True), readings),
            ring_chart(contact, readings),
            bending_chart(contact, readings),
        ),
        notes=(f"Each reading is the mean from {hold.start:.2f} to {hold.end:.2f} s.",),
        warnings=_lifting_off(contact)
        + ((f"the record has no column for {', '.join(unread)}.",) if unread else ()),
    )


def _expected(contact: Contact) -> tuple[dict[str, float], dict[str, float]]:
    """Return what each role should read, and the load that its errors are held against."""
    rig = contact.rig
    expected = {"torque": braking_torque(rig)}
    loads = {"torque": max(expected["torque"], 0.01 * rig.test.normal_force * rig.rim.radius)}
    for family in _FAMILIES:
        highest = np.abs(family.theory(contact, _HALF_TURN)).max()
        for role, angle in rig.gauges.angles.items():
            if role.startswith(family.name):
                expected[role] = float(family.theory(contact, np.array([angle]))[0])
                loads[role] = max(abs(expected[role]), _WEAK * float(highest))
    return expected, loads


def _worst(
    roles: list[str], hold: Hold, expected: Mapping[str, float], loads: Mapping[str, float]
) -> tuple[Estimate, Estimate]:
    """Return the reading and the theory of the worst gauge. Those near a node are left out."""
    doubts = tuple(doubt for role in roles for doubt in hold.doubts[role])
    strong = [role for role in roles if abs(expected[role]) >= loads[role]]
    if not strong:
        doubts += (f"{', '.join(roles)}: the theory expects too little there to judge by",)
    role = max(strong or roles, key=lambda r: abs(hold.readings[r] - expected[r]) / loads[r])
    return Estimate(hold.readings[role], doubts, hold.sds[role]), Estimate(expected[role])


def _from_pressures(
    contact: Contact, hold: Hold, expected: Mapping[str, float]
) -> dict[str, Estimate]:
    """Carry the highest reading to the peak along the theory's curve, since no gauge sits on it."""
    roles = [role for role in hold.readings if role.startswith("pressure") and expected[role] > 0]
    if not roles:
        return {}
    doubts = tuple(doubt for role in roles for doubt in hold.doubts[role])
    highest = max(roles, key=hold.readings.__getitem__)
    peak = hold.readings[highest] * contact.pressure(contact.angles).max() / expected[highest]
    share = sum(hold.readings[role] for role in roles) / sum(expected[role] for role in roles)
    mean = share * _mean_pressure(contact.rig)
    wear = Estimate(float(peak / mean), doubts) if len(roles) > 2 and mean > 0 else ABSENT
    return {"peak_pressure": Estimate(float(peak), doubts, hold.sds[highest]), "wear_ratio": wear}


def _gauge_detail(rig: BrakeShoeRig, hold: Hold, expected: Mapping[str, float]) -> Detail:
    rows = tuple(
        Figure(role, f"{role} at {degrees(angle):g}°", family.figure.unit, family.figure.shown_in)
        for family in _FAMILIES
        for role, angle in rig.gauges.angles.items()
        if role.startswith(family.name) and role in hold.readings
    )
    columns = {
        key: {row.name: values[row.name] for row in rows}
        for key, values in (("measured", hold.readings), ("predicted", expected))
    }
    return Detail(key="gauges", title="Each gauge", rows=rows, columns=columns)

"""A brake shoe's theory by itself, and set beside gauges at stated angles."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import degrees

import numpy as np

from ...analysis.charts import Axis
from ...analysis.details import Detail
from ...analysis.figures import ABSENT, Estimate, Figure, estimates_of, unknown
from ...analysis.findings import Findings, Theory
from ...analysis.quality import implausible, refuse_dead
from ...analysis.trace import Trace
from ...daq.notices import Notice
from ...daq.recording import Array
from .charts import Readings, arc_chart, bending_chart, braking_chart, ring_chart
from .figures import FIGURES
from .holding import Hold, find_hold
from .rig import BrakeShoeRig
from .theory import Contact, braking_torque, solve
from .wording import notice


@dataclass(frozen=True)
class _Family:
    """Gauges of one sort. Their figure is that of the one which is furthest from the theory."""

    name: str
    figure: Figure
    theory: Callable[[Contact, Array], Array]


_FAMILIES = (
    _Family("pressure", FIGURES[3], Contact.pressure),
    _Family("moment", FIGURES[4], Contact.moment),
    _Family("deflection", FIGURES[5], Contact.deflection),
)
_PEAK_ANGLE = Figure("peak_angle", "Angle of the peak", "rad", "deg")
_PEAK_MOMENT = Figure("peak_moment", "Highest bending moment", "N m", "kN m")
_HALF_TURN = np.linspace(0, np.pi, 181)
_MAX_PANELS = 3
_WEAK = 0.25  # of its family's highest value: a gauge that should read less is not judged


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


def _lifting_off(contact: Contact) -> tuple[Notice, ...]:
    if contact.line_load.min() >= -1e-9 * contact.line_load.max():
        return ()
    where = degrees(contact.angles[contact.line_load.argmin()])
    return (notice("lining_lifts", degrees=where),)


def predict(rig: BrakeShoeRig) -> Theory:
    """Return the pressure of the shoe that the rig file describes."""
    contact, rigid = solve(rig), solve(rig, rigid=True)
    return Theory(
        estimates=_predicted(contact),
        constants=(
            (_PEAK_ANGLE, float(contact.angles[contact.line_load.argmax()])),
            (_PEAK_MOMENT, float(np.abs(contact.moment(_HALF_TURN)).max())),
        ),
        conditions={"direction": rig.test.direction},
        details=(_arc_detail(contact, rigid),),
        charts=(arc_chart(contact, rigid, {}), ring_chart(contact, {}), bending_chart(contact, {})),
        notices=_lifting_off(contact),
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


def analyse(rig: BrakeShoeRig, raw: dict[str, Trace]) -> Findings:
    """Return what the gauges read with the brake on, and what the theory expects of each."""
    rig.check_placed(raw)
    contact = solve(rig)
    if (torque := raw.get("torque")) and torque.values.mean() < 0:  # it may count either way
        raw["torque"] = torque.with_values(-torque.values)
    expected, loads = _expected(contact)
    judged = [role for role in raw if abs(expected[role]) >= loads[role]]
    refuse_dead(raw, {role: 0.03 * loads[role] for role in judged}, "braking")
    hold = _with_odd_readings(find_hold(raw, loads), expected, loads, rig.test.tolerance)
    errors = {role: abs(hold.readings[role] - expected[role]) / loads[role] for role in raw}
    ranked = sorted(raw, key=lambda role: (role in judged, errors[role]), reverse=True)
    # Each family's figure is that of its worst gauge, and the torque is a family of one.
    worst = {role.partition("_")[0]: role for role in reversed(ranked)}

    def predict_varied(varied: BrakeShoeRig) -> dict[str, Estimate]:
        bearing = solve(varied)
        levels = _expected(bearing)[0]
        gauges = {f.figure.name: levels[worst[f.name]] for f in _FAMILIES if f.name in worst}
        return _predicted(bearing) | {name: Estimate(level) for name, level in gauges.items()}

    points = _points(rig, hold)
    shown = [role for role in ranked if role in worst.values()][:_MAX_PANELS]
    unread = [role for role in rig.gauges.angles if role not in raw]
    return Findings(
        estimates=_measured(contact, hold, expected, worst, judged),
        expected=predict_varied(rig),
        conditions={"direction": rig.test.direction},
        details=(_gauge_detail(rig, hold, expected),) if points else (),
        charts=(
            braking_chart(raw, hold, {r: _axis(rig, r) for r in raw if r in shown}, expected),
            arc_chart(contact, solve(rig, rigid=True), points),
            ring_chart(contact, points),
            bending_chart(contact, points),
        ),
        notices=(
            notice("held_mean", None, (hold.start, hold.end)),
            *_lifting_off(contact),
            *([notice("gauges_unread", roles=unread)] if unread else []),
        ),
        time=hold.applied,
        flags=tuple(flag for flags in hold.flags.values() for flag in flags),
        predict=predict_varied,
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


def _with_odd_readings(
    hold: Hold, expected: Mapping[str, float], loads: Mapping[str, float], tolerance: float
) -> Hold:
    """Doubt a gauge with a suspect unit or sign, and one that should read little but does not."""
    flags = dict(hold.flags)
    for role, reading in hold.readings.items():
        if abs(expected[role]) >= loads[role]:
            flags[role] += implausible(role, reading, expected[role])
        elif abs(reading - expected[role]) > tolerance * loads[role] / _WEAK:
            flags[role] += (notice("should_read_little", role),)
    return replace(hold, flags=flags)


def _measured(
    contact: Contact,
    hold: Hold,
    expected: Mapping[str, float],
    worst: Mapping[str, str],
    judged: Sequence[str],
) -> dict[str, Estimate]:
    measured = dict.fromkeys((figure.name for figure in FIGURES), ABSENT)
    names = {family.name: family.figure.name for family in _FAMILIES}
    for family, role in worst.items():
        roles = [each for each in hold.readings if each.startswith(family)]
        flags = tuple(flag for each in roles for flag in hold.flags[each])
        if role not in judged:
            flags += (notice("too_weak", roles=roles),)
        name = names.get(family, "braking_torque")
        measured[name] = Estimate(hold.readings[role], flags, hold.sds[role])
    measured |= _from_pressures(contact, hold, expected)
    for name in contact.rig.test.counted or ("braking_torque",):
        if measured[name].value is None:
            measured[name] = unknown(notice("no_gauge", figure=name))
    return measured


def _from_pressures(
    contact: Contact, hold: Hold, expected: Mapping[str, float]
) -> dict[str, Estimate]:
    """Carry the highest reading to the peak along the theory's curve, since no gauge sits on it."""
    roles = [role for role in hold.readings if role.startswith("pressure") and expected[role] > 0]
    if not roles:
        return {}
    flags = tuple(flag for role in roles for flag in hold.flags[role])
    highest = max(roles, key=hold.readings.__getitem__)
    peak = hold.readings[highest] * contact.pressure(contact.angles).max() / expected[highest]
    share = sum(hold.readings[role] for role in roles) / sum(expected[role] for role in roles)
    mean = share * _mean_pressure(contact.rig)
    wear = Estimate(float(peak / mean), flags) if len(roles) > 2 and mean > 0 else ABSENT
    return {"peak_pressure": Estimate(float(peak), flags, hold.sds[highest]), "wear_ratio": wear}


def _points(rig: BrakeShoeRig, hold: Hold) -> Readings:
    points = {}
    for family in _FAMILIES:
        if roles := [role for role in hold.readings if role.startswith(family.name)]:
            angles = np.array([rig.gauges.angles[role] for role in roles])
            points[family.name] = (angles, np.array([hold.readings[role] for role in roles]))
    return points


def _axis(rig: BrakeShoeRig, role: str) -> Axis:
    for family in _FAMILIES:
        if role.startswith(family.name):
            label = f"{family.name.capitalize()} at {degrees(rig.gauges.angles[role]):g}°"
            return Axis(label, family.figure.unit, family.figure.shown_in)
    return Axis("Torque", "N m", "kN m")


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

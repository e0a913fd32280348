"""The measured forces as the loads on the hoist's parts: rope stress, lever force, brake torque."""

from collections.abc import Mapping

from ...analysis.details import Detail
from ...analysis.figures import Estimate, Figure, known_values
from ...calibration.sensors import Bridge
from .rig import HoistRig

_ROWS = (
    Figure("rope_stress", "Rope stress at the ring", "Pa", "MPa"),
    Figure("brake_force", "Brake force at the rim", "N", "kN"),
    Figure("lever_force", "Force in the brake lever", "N", "kN"),
    Figure("brake_torque", "Brake torque at the drum", "N*m", "kN·m"),
)


def loads_on_parts(rig: HoistRig, measured: Mapping[str, Estimate]) -> tuple[Detail, ...]:
    """Return a table of those loads that the record and the rig file give, if there are any."""
    known, sensor = known_values(measured), rig.sensors["brake_force"]
    lever = sensor.element if isinstance(sensor, Bridge) else None
    columns = {}
    for which in ("static", "peak"):
        rope, brake = known.get(f"{which}_rope_force"), known.get(f"{which}_brake_force")
        loads = columns[which] = {}
        if rope and rig.rope.area:
            loads["rope_stress"] = rope / rig.rope.area
        if brake:
            loads["brake_force"] = brake
        if brake and lever:
            loads["lever_force"] = brake / lever.ratio
        if brake and rig.machine.drum_diameter:
            loads["brake_torque"] = brake * rig.machine.drum_diameter / 2
    rows = tuple(row for row in _ROWS if row.name in columns["peak"])
    remarks = ("Where a force was only tared, its static value is the rig file's, not measured.",)
    table = Detail(
        key="loads", title="Loads on the parts", rows=rows, columns=columns, remarks=remarks
    )
    return (table,) if rows else ()

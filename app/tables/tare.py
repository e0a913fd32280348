"""A tare as tables."""

from collections.abc import Mapping

from ...calibration.lines import Line
from ...calibration.tare import ChannelTare, Tare
from . import NOTHING, Table, percent


def tare_tables(tare: Tare) -> list[Table]:
    rows = [
        (
            role,
            f"{each.span:.5g}",
            each.unit,
            str(len(each.spans) or 1),
            percent(each.spread),
            percent(each.drift),
            f"{each.shunt.step:.5g} by {each.shunt.resistance:g} ohm" if each.shunt else NOTHING,
        )
        for role, each in tare.channels.items()
    ]
    heads = ("Channel", "Span", "Unit", "Repeats", "Spread", "Zero's drift", "Shunt")
    title = f"Tare of {tare.rig}" + (" (simulated)" if tare.simulated else "")
    return [Table(title, heads, rows, (0, 2)), lines_table(tare.channels)]


def lines_table(tares: Mapping[str, ChannelTare | Line]) -> Table:
    """Return each channel's lines, in its raw unit."""
    rows = [
        (
            role,
            which,
            f"{line.level:.6g}",
            *(f"{v:.2g}" for v in (line.level_sd, line.noise, line.drift, line.swing)),
        )
        for role, tare in tares.items()
        for which, line in _lines(tare).items()
        if line
    ]
    heads = ("Channel", "Line", "Level", "Level's sd", "Noise", "Drift in 1 s", "Swing")
    return Table("Lines, in raw readings", heads, rows, (0, 1))


def _lines(tare: ChannelTare | Line) -> dict[str, Line | None]:
    if isinstance(tare, Line):
        return {"zero": tare}
    return {"zero": tare.zero, "static": tare.static, "closing": tare.closing}

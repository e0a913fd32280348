"""A tare as a table."""

from ...calibration.tare import Tare
from . import Table


def tare_table(tare: Tare) -> Table:
    rows = [
        (
            role,
            *(f"{v:.5g}" for v in (t.zero.level, t.static.level, t.span, t.static.noise)),
            t.unit,
        )
        for role, t in tare.channels.items()
    ]
    title = f"Tare of {tare.rig}" + (" (simulated)" if tare.simulated else "")
    return Table(title, ("Channel", "Zero", "Static", "Span", "Noise", "Unit"), rows, (0, 5))

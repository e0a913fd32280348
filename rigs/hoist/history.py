"""What is followed over a hoist's life, and which tests may be compared."""

from ...analysis.figures import Estimate, Figure, unknown
from ...analysis.result import Result
from ...analysis.verdicts import COVERAGE
from ..kind import History
from ..wording import notice

# By their names in the table of identified values.
_ROPE = {
    "stiffness": Figure("rope_stiffness", "Rope stiffness", "N/m", "kN/m"),
    "decay_rate": Figure("rope_damping", "Rope damping", "1/s", "1/s"),
}


def _rope(stop: Result) -> dict[Figure, Estimate]:
    """Return the rope's stiffness and its ε, which both rest on the ring-down."""
    ringing = [c.measured for c in stop.comparisons if c.figure.name in ("frequency", "decay_rate")]
    flags = tuple(dict.fromkeys(flag for each in ringing for flag in each.flags))
    table = next((each.columns for each in stop.details if each.key == "identified"), {})
    found, half_widths = table.get("identified", {}), table.get("uncertainty", {})
    return {
        figure: Estimate(found[name], flags, half_widths.get(name, 0.0) / COVERAGE)
        if name in found
        else unknown(flags[0] if flags else notice("no_ring_down"))
        for name, figure in _ROPE.items()
    }


HISTORY = History(
    followed=("dead_time", "deceleration", "rope_stiffness", "rope_damping"),
    settings=(
        Figure("test.speed", "Speed", "m/s", "m/s"),
        Figure("machine.cage_mass", "Cage", "kg", "kg"),
        Figure("machine.counterweight_mass", "Counterweight", "kg", "kg"),
        Figure("rope.length", "Rope", "m", "m"),
        Figure("test.payload", "Payload", "kg", "kg"),
        Figure("test.position", "Position", "m", "m"),
    ),
    # The brake closes before it can feel the load, and a rope's stiffness knows no direction.
    depends_on={
        "dead_time": (),
        "rope_stiffness": ("machine.cage_mass", "rope.length", "test.payload", "test.position"),
    },
    derive=_rope,
)

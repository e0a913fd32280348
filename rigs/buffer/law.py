"""A storing buffer's law F = c·xⁿ, identified from a drop."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize

from ...analysis.details import Detail
from ...analysis.figures import Figure
from ...daq.recording import Array
from .drop import Drop
from .rig import Polyurethane, Spring


@dataclass(frozen=True)
class Law:
    c: float
    n: float

    def force(self, compression: Array | float) -> Array:
        """Return the force (N) at compressions (m)."""
        return self.c * np.maximum(compression, 0) ** self.n


def identify(drop: Drop) -> Law | None:
    """Return the law that fits the way down, short of the buffer's end, if there is force."""
    if drop.force is None:
        return None
    x, force = (
        each.between(drop.contact, drop.standstill).values for each in (drop.travel, drop.force)
    )
    free = x <= (0.9 if drop.bottoming_speed else 1) * x.max()
    if np.count_nonzero(free) < 8:
        return None
    x, force = x[free], force[free]
    far, high = x.max(), force.max()
    # The contact is found a little late, and a millimetre there moves n by a few hundredths.
    fit = optimize.least_squares(
        lambda p: p[0] * np.maximum(x / far - p[2], 0) ** p[1] - force / high,
        (1.0, 1.2, 0.0),
        bounds=((0, 0.2, -0.03), (10, 8, 0.003)),
    )
    size, n, _ = fit.x
    return Law(float(size * high / far**n), float(n))


def law_detail(found: Law, buffer: Polyurethane | Spring) -> Detail:
    """Return the identified law beside the rig file's."""
    at = buffer.at if isinstance(buffer, Polyurethane) else 0.1
    laws = {"measured": found, "rig_file": Law(*buffer.law)}
    return Detail(
        key="law",
        title="The buffer's law, F = c·xⁿ",
        rows=(
            Figure("exponent", "Exponent n", "", ""),
            Figure("coefficient", "Coefficient c, for N and m", "", ""),
            Figure("force", f"Force at {at * 1e3:g} mm", "N", "kN"),
        ),
        columns={
            key: {"exponent": law.n, "coefficient": law.c, "force": float(law.force(at))}
            for key, law in laws.items()
        },
        remarks=("It is fitted to the way down, and so holds the buffer's damping too.",),
    )

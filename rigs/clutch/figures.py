"""The figures of a clutch's test."""

from ...analysis.figures import Figure, resting

_TORQUE, _AIR = resting("level", "torque"), resting("level", "pressure")
_SLOPE, _TIMING = resting("gain", "torque", "pressure"), resting("timing", "torque")
OF_SLIP = (
    Figure("slip_torque", "Slip torque", "N m", "kN m", True, _TORQUE),
    Figure("air_pressure", "Air pressure", "Pa", "bar", False, _AIR),
    Figure("friction", "Coefficient of friction", "", "", False, _SLOPE),
    Figure("contact_pressure", "Contact pressure", "Pa", "bar", False, _AIR),
)
OF_RINGING = (
    Figure("frequency", "Undamped frequency", "Hz", "Hz", True, _TIMING),
    Figure("stiffness", "Stiffness of the tyre", "N m/rad", "kN m/rad", True, _TIMING),
    Figure("damping_ratio", "Damping ratio", "", "%", False, _TIMING),
)
FIGURES = OF_SLIP + OF_RINGING

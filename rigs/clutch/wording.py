"""What is said of a clutch."""

from ...daq.notices import Catalogue, Wordings

_ERRORS: Wordings = {
    "no_torque": ("the record has no torque column.", "columns torque=NAME"),
    "no_slip": "the record holds no slip.",
    "torque_off_pressure": "torque does not follow pressure, so the clutch may not have slipped.",
    "torque_not_held": "the highest torque is not held for half a second.",
    "torque_never_free": "torque is never near zero before the slip, so its zero cannot be "
    "checked.",
    "late_in_ring_down": "the record begins late in the ring-down, and lacks its large cycles.",
    "other_pressure": "the air reached {reached:.3g bar}, but the theory's torque is that of "
    "test.pressure, {stated:.3g bar}.",
}

notice = Catalogue(error=_ERRORS)

"""What is said of a cableway."""

from ...daq.notices import Catalogue, Wordings

_NOTES: Wordings = {
    "winch_speed_stated": "The winch's speed is the rig file's: it is not measured.",
}
_WARNINGS: Wordings = {
    "rope_waves": "a wave takes {transit:.2g} s along this rope, against {peak:.2g} s to the "
    "peak, and the parabola leaves waves out. A hard latch sends off one of {wave:.3g kN}, which"
    " doubles at the winch; the parabola rises by {rise:.3g kN}.",
    "large_rise": "the force rises by {share:.0f %}, but the parabola moves the load with the "
    "force from before. Expect a lower, earlier peak.",
}
_ERRORS: Wordings = {
    "no_steady_lift": "the record begins too late to show the steady lift before the latching.",
}

notice = Catalogue(info=_NOTES, warning=_WARNINGS, error=_ERRORS)

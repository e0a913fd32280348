"""What is said of a drop on a buffer."""

from ...daq.notices import Catalogue, Wordings

_NOTES: Wordings = {
    "motion_integrated": "The record has no travel or speed channel. Both are integrated from "
    "the impact.",
    "no_full_stroke": "The rig file gives no buffer.stroke. For the rules, the drop's own stroke"
    " stands in for the full one.",
}
_WARNINGS: Wordings = {
    "bottoms_out": "{subject} bottoms out: the car reaches its end at {speed:.2g} m/s.",
}
_ERRORS: Wordings = {
    "theory_bottoms_out": "by the theory the buffer bottoms out, with a blow that it cannot give.",
    "loop_needs_travel": "the loop of force needs a travel or speed channel.",
    "no_return": "the record ends before the car is back up.",
    "contact_blurred": "with no buffer_force or acceleration channel, the contact is blurred.",
    "push_misfit": "{role} reads {factor:.2f} times what the motion shows.",
    "wrong_car": "force and motion show a car of {shown:.0f} kg, but car.mass is {stated:.0f} "
    "kg. One of the three is wrong, or the car did not fall freely.",
    "off_the_motion": "{role} does not follow the motion that the other channels show. Check its"
    " scale, and that its sensor moves with the car.",
    "after_a_bounce": "the landing at {time:.3f} s may follow a bounce. Record from the release "
    "on.",
    "slow_impact": "the impact is slower than 115 % of the rated speed, so it cannot prove the "
    "buffer.",
    "stroke_not_shown": "the drop does not show the buffer's full stroke: give buffer.stroke.",
    "law_needs_force": "the buffer's law is not known without its force.",
}

notice = Catalogue(info=_NOTES, warning=_WARNINGS, error=_ERRORS)

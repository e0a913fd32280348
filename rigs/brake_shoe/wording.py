"""What is said of a brake shoe."""

from ...daq.notices import Catalogue, Wordings

_NOTES: Wordings = {
    "held_mean": "Each reading is the mean from {start:.2f} to {end:.2f} s.",
}
_WARNINGS: Wordings = {
    "lining_lifts": "by the theory the lining lifts off the rim at {degrees:.0f}°. Shorten the "
    "shoe there.",
    "gauges_unread": "the record has no column for {roles}.",
}
_ERRORS: Wordings = {
    "should_read_little": "{role} should read little at its angle. Check that, and its unit.",
    "too_weak": "the theory expects too little of {roles} to judge by.",
    "no_gauge": "the record has no channel for {figure}.",
    "never_released": "the record does not show the brake released, so it has no zero.",
    "unsteady": "{role} is not steady while the brake is held on.",
}

notice = Catalogue(info=_NOTES, warning=_WARNINGS, error=_ERRORS)

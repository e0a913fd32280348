"""What the tracing of a scan has to say. Places are pixels from its top left."""

from ...daq.notices import Catalogue, Wordings

_WARNINGS: Wordings = {
    "trace_lost": (
        "{role} {why} from {start:.3f} to {end:.3f} s, near [{x:.0f}, {y:.0f}], and has a gap "
        "there. If you can see it, mark a point on it.",
        "through traces.{role}",
    ),
    "more_gaps": "{role} has {count:# more gap}. The overlay shows them.",
    "traces_swapped": (
        "{role} meets another line near [{x:.0f}, {y:.0f}], and their levels at rest suggest that "
        "they were swapped. Look beyond that place, and mark a point on it.",
        "through traces.{role}",
    ),
}
_ERRORS: Wordings = {
    "mark_off_image": "{key} at [{x:g}, {y:g}] is off the image: {name} is {width} × {height} "
    "pixels. Marks are x, then y, from the top left.",
    "mark_off_trace": "{key} at [{x:g}, {y:g}] is not on a trace. Move it onto the line, where "
    "that is clear and runs alone.",
    "mark_unclear": "{key} at [{x:g}, {y:g}] does not tell its trace from another. Mark each trace "
    "on its own line, where that runs alone.",
}

notice = Catalogue(warning=_WARNINGS, error=_ERRORS)

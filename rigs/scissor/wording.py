"""What is said of a scissor lift."""

from ...daq.notices import Catalogue, Wordings

_ERRORS: Wordings = {
    "lift_not_shown": "with no speed or travel channel, the record does not show a lift.",
    "channels_disagree": "{pair} disagree: check their scales and zeros.",
    "dropout": "{role} falls to nothing in the lift, so its sensor has dropped out.",
    "not_a_trapezoid": "{role} is not that of one lift that speeds up, runs steadily and slows "
    "down.",
    "no_bore": (
        "the record has a pressure, but the rig file has no bore under [cylinder] to make a "
        "force of it. Add one, or do without that column.",
        "columns pressure=none",
    ),
    "never_changes": (
        "{role} never changes, so the channel is dead. Check its wiring, or do without it.",
        "columns {role}=none",
    ),
}

notice = Catalogue(error=_ERRORS)

"""One module for each command, with a function of the same name."""

# In the order of the help.
COMMANDS = (
    "demo",
    "init",
    "predict",
    "tare",
    "record",
    "analyse",
    "fit",
    "info",
)

"""The units on offer for a channel, whatever unit its file states."""

from functools import cache

from ....daq.units import factor

TIME_UNITS = {"s": 1.0, "ms": 1e3, "µs": 1e6, "min": 1 / 60}

_FAMILIES = (
    "N daN kN MN kgf tf lbf kip",
    "m/s mm/s m/min km/h ft/s ft/min",
    "m/s² mm/s² ft/s² g",
    "m cm mm µm ft in",
    "kg t lb",
    "V mV µV",
    "A mA",
    "Pa kPa MPa bar psi",
    "N·m kN·m kgf·m lbf·ft",
    "rad/s deg/s rpm",
    "rad deg",
)
_RATIOS = ("mV/V", "µV/V", "V/V")  # any plain number would convert to these


@cache
def choices(unit: str) -> dict[str, float]:
    """Return the units to offer, each with how many of it make one `unit`."""
    if not unit or unit.casefold() == "g":  # in a file, g is as likely gravity as a gram
        return {unit: 1.0}
    for family in (_RATIOS,) if unit.endswith("V/V") else (each.split() for each in _FAMILIES):
        if factor(unit, family[0]):
            found = {each: factor(unit, "gravity" if each == "g" else each) for each in family}
            known = {each: ratio for each, ratio in found.items() if ratio}
            return known if unit in known else {unit: 1.0, **known}
    return {unit: 1.0}


def ratio(unit: str, shown: str) -> float | None:
    """Return how many of `shown` make one `unit`; None if they are not of one kind."""
    if unit == shown:
        return 1.0
    offered = choices(unit)  # a rig file may ask for a unit of that kind which is not on offer
    return offered.get(shown) or (factor(unit, shown) if len(offered) > 1 else None)


def handy(unit: str, greatest: float) -> str:
    """Return the unit, or its thousandfold if the numbers would be long."""
    return f"k{unit}" if greatest >= 5000 and f"k{unit}" in choices(unit) else unit


def handy_time(duration: float) -> str:
    return "s" if duration >= 0.1 else "ms" if duration >= 1e-4 else "µs"

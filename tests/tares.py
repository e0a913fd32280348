"""A tare from readings that a test makes."""

from hoistlab.calibration.lines import measure_line
from hoistlab.calibration.tare import tare_from_lines


def tare_channel(role, zero, static):
    pair = measure_line(role, "zero", zero), measure_line(role, "static", static)
    return tare_from_lines(role, zero.unit, [pair])

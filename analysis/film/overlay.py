"""The scan with its tracing drawn on it, for the user to check by eye."""

from itertools import cycle

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ..trace import runs
from .scan import Pixel
from .tracer import named_points
from .tracing import Line, Tracing

# Bright enough to show on dark ink, and none of them the red of a gap.
COLOURS = ("#00b8ff", "#00d060", "#ffb000", "#d070ff", "#00d8c8", "#b0c000")
GAP_COLOUR = "#ff0020"
_MARK_COLOUR = "#0050ff"


def draw_overlay(tracing: Tracing) -> Image.Image:
    """Return the picture at the scan's own size, so that its pixels serve for further marks."""
    image = Image.fromarray(tracing.scan.pixels.squeeze()).convert("RGB")
    draw = ImageDraw.Draw(image)
    size = max(2, round(min(image.size) / 700))
    if tracing.trip:
        draw.line(tracing.trip.ends, _MARK_COLOUR, size)
        _label(draw, tuple(np.mean(tracing.trip.ends, axis=0)), "trip", _MARK_COLOUR, size)
    for _, (x, y) in named_points(tracing.marks):
        draw.line([(x - 4 * size, y), (x + 4 * size, y)], _MARK_COLOUR, size // 2)
        draw.line([(x, y - 4 * size), (x, y + 4 * size)], _MARK_COLOUR, size // 2)
    for line, colour in zip(tracing.lines.values(), cycle(COLOURS)):
        _draw_line(draw, line, colour, size)
        _label(draw, tracing.marks.traces[line.name].start, line.name, colour, size)
    return image


def _draw_line(draw: ImageDraw.ImageDraw, line: Line, colour: str, size: int) -> None:
    points = np.column_stack([line.x, line.y]).round()
    for first, past in runs(np.isfinite(line.x)):
        draw.line(points[first:past].ravel().tolist(), colour, size)
    for gap in line.gaps:
        for x, y in gap.ends:
            box = x - 5 * size, y - 5 * size, x + 5 * size, y + 5 * size
            draw.ellipse(box, outline=GAP_COLOUR, width=size)
        _label(draw, gap.ends[0], "gap", GAP_COLOUR, size)


def _label(draw: ImageDraw.ImageDraw, at: Pixel, text: str, colour: str, size: int) -> None:
    place = at[0] + 5 * size, max(at[1] - 18 * size, 0)
    font = ImageFont.load_default(10 * size)
    draw.text(place, text, colour, font, stroke_width=size, stroke_fill="black")

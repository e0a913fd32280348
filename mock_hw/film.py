"""A virtual oscillograph and scanner: true traces in, a spoiled picture and its marks out."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from ..daq.recording import Array, Recording, Span

_MARGIN = 0.03  # of the film's length, and four times as much of its breadth
_PAPER, _INK, _GRID = (238, 232, 220), (70, 55, 65), (225, 105, 110)


@dataclass(frozen=True)
class Look:
    """How a film was written, kept and scanned. Lengths are in pixels."""

    size: tuple[int, int] = (2400, 800)
    skew: float = 0.0
    """Radians, clockwise."""
    negative: bool = False
    paper: bool = False
    """Ink on a red grid, in colour, in place of grey film with time lines."""
    width: float = 5.0
    """Of a level trace."""
    fading: float = 0.5
    """A stroke's exposure falls as this power of the spot's speed."""
    fog: float = 0.2
    grain: float = 0.03
    specks: int = 100
    zero_lines: bool = False
    blanks: tuple[Span, ...] = ()
    """Times in which the lamp was out."""


@dataclass(frozen=True, eq=False)
class Film:
    """A scan, and the tables of a marks file that is right for it."""

    image: Image.Image
    marks: dict[str, Any]
    paths: dict[str, Array]
    """Each trace's true x and y on the scan, at each of its samples."""


def random_look(seed: int) -> Look:
    """Return one of the looks that an archive might hold."""
    random = np.random.default_rng(seed)
    paper = bool(random.random() < 0.25)
    return Look(
        size=(int(random.integers(2000, 3000)), int(random.integers(750, 950))),
        skew=float(np.radians(random.uniform(-3, 3))),
        negative=bool(random.random() < 0.5) and not paper,
        paper=paper,
        width=random.uniform(3, 8),
        fading=random.uniform(0.2, 0.7),
        fog=random.uniform(0.05, 0.35),
        grain=random.uniform(0.01, 0.05),
        specks=int(random.integers(30, 200)),
        zero_lines=bool(random.random() < 0.3),
    )


def draw_film(
    recording: Recording, look: Look, seed: int = 0, bands: Mapping[str, Span] | None = None
) -> Film:
    """Draw every channel of a recording.

    `bands` gives the heights, as shares of the film's breadth, of a channel's zero and of its
    peak. Any other channel gets a band by chance, so that traces cross.
    """
    random = np.random.default_rng(seed)
    sheet = _Sheet(look, recording.channels[0].span)
    exposure = np.zeros(look.size[::-1], np.float32)
    ruling = _ruling(sheet)
    paths, known = {}, {}
    for channel in recording.channels:
        low = random.uniform(0, 0.5)
        band = (bands or {}).get(channel.name, (low, low + random.uniform(0.35, 0.5)))
        peak = float(channel.values[np.abs(channel.values).argmax()])
        heights = band[0] + (band[1] - band[0]) * channel.values / peak
        paths[channel.name] = sheet.place(channel.time, heights)
        exposure += _exposure(sheet, channel.time, heights)
        known[channel.name] = [
            {"at": sheet.place(sheet.span[0], height).tolist(), "value": value}
            for height, value in zip(band, (0.0, peak), strict=True)
        ]
        if look.zero_lines:
            level = replace(sheet, look=replace(look, width=1.5, blanks=()))
            ruling += 0.5 * _exposure(level, np.array(sheet.span), np.full(2, band[0]))
    starts = _clear_points(paths)
    marks = {
        "simulated": True,
        "time": {"points": [{"at": sheet.place(t, 0).tolist(), "value": t} for t in sheet.span]},
        "traces": {
            each.name: {"unit": each.unit, "start": starts[each.name], "points": known[each.name]}
            for each in recording.channels
        },
    }
    return Film(_developed(exposure + _blemishes(look, random), ruling, look, random), marks, paths)


@dataclass(frozen=True)
class _Sheet:
    """Where the film lies on the scanner's glass."""

    look: Look
    span: Span

    @property
    def extent(self) -> Span:
        """The film's written length and breadth, which fit on the glass at its skew."""
        across, down = self.look.size
        length = across * (1 - 2 * _MARGIN) - down * abs(np.sin(self.look.skew))
        return length, down * (1 - 4 * _MARGIN) - length * abs(np.sin(self.look.skew))

    def place(self, time: Array | float, height: Array | float) -> Array:
        """Return x and y, on the last axis, of times and of heights from 0 to 1."""
        along = ((time - self.span[0]) / (self.span[1] - self.span[0]) - 0.5) * self.extent[0]
        point = (along + 1j * (0.5 - height) * self.extent[1]) * np.exp(1j * self.look.skew)
        return np.stack([np.real(point), np.imag(point)], axis=-1) + np.divide(self.look.size, 2)


def _exposure(sheet: _Sheet, time: Array, heights: Array) -> Array:
    """Return what a round spot leaves on its way: 1 on a level trace, and less on a fast one."""
    look = sheet.look
    way = np.concatenate([[0], np.hypot(*np.diff(sheet.place(time, heights), axis=0).T).cumsum()])
    fine = np.interp(np.arange(0, way[-1], 0.25), way, time)
    x, y = sheet.place(fine, np.interp(fine, time, heights)).T
    slowness = np.gradient(fine) / np.ptp(sheet.span) * sheet.extent[0] / 0.25
    light = 0.25 * slowness**look.fading
    for start, end in look.blanks:
        light[(start <= fine) & (fine <= end)] = 0
    plane = np.zeros(look.size[::-1], np.float32)
    for column, row in ((0, 0), (0, 1), (1, 0), (1, 1)):
        share = (1 - np.abs(x % 1 - column)) * (1 - np.abs(y % 1 - row))
        pixel = (y.astype(int) + row) * look.size[0] + x.astype(int) + column
        np.add.at(plane.ravel(), pixel.clip(0, plane.size - 1), light * share)
    spot = look.width / 2.9  # the film's response widens the line to about `width`
    return ndimage.gaussian_filter(plane, spot) * np.float32(spot * np.sqrt(2 * np.pi))


def _ruling(sheet: _Sheet) -> Array:
    """Return the exposure of a paper's grid, or of a film's time lines."""
    look, (length, breadth) = sheet.look, sheet.extent
    x, y = (np.arange(side, dtype=np.float32) - side / 2 for side in look.size)
    cos, sin = np.float32(np.cos(look.skew)), np.float32(np.sin(look.skew))
    along, across = x * cos + y[:, None] * sin, y[:, None] * cos - x * sin

    def lines(position: Array, pitch: float, width: float) -> Array:
        distance = np.abs((position + np.float32(pitch / 2)) % np.float32(pitch) - pitch / 2)
        return (width / 2 + 0.5 - distance).clip(0, 1).astype(np.float32)

    if not look.paper:
        return 0.3 * lines(along, length / 12, 1.5) * (np.abs(across) < 0.53 * breadth)
    fine = np.maximum(lines(along, 20, 1.5), lines(across, 20, 1.5))
    return 0.4 * fine + 0.7 * np.maximum(lines(along, 100, 3), lines(across, 100, 3))


def _blemishes(look: Look, random: np.random.Generator) -> Array:
    """Return the exposure of dust, and of the word that tells what this is."""
    image = Image.new("L", look.size)
    draw = ImageDraw.Draw(image)
    for x, y in random.uniform((0, 0), look.size, (look.specks, 2)):
        radius = random.uniform(0.2, 0.8) * look.width
        draw.ellipse((x - radius, y - radius, x + radius, y + radius), 255)
    letters = max(look.size[1] // 40, 10)
    draw.text((look.size[0] / 2, 2), "simulated", 255, ImageFont.load_default(letters), "mt")
    return ndimage.gaussian_filter(np.asarray(image, np.float32) / 255, 0.7)


def _developed(
    exposure: Array, ruling: Array, look: Look, random: np.random.Generator
) -> Image.Image:
    patches = Image.fromarray(random.random((3, 6), np.float32))
    clear = 1 - look.fog * np.asarray(patches.resize(look.size, Image.Resampling.BICUBIC))
    inked, ruled = 1 - np.exp(-2.5 * exposure), 1 - np.exp(-2.5 * ruling)
    grain = look.grain * 255 * random.standard_normal(exposure.shape, np.float32)
    colours = zip(_PAPER, _INK, _GRID, strict=True) if look.paper else [(240, 15, 15)]
    planes = []
    for bare, ink, grid in colours:
        level = bare * clear * (1 - inked * (1 - ink / bare)) * (1 - ruled * (1 - grid / bare))
        level = (255 - level if look.negative else level) + grain
        planes.append(level.clip(0, 255).round().astype(np.uint8))
    return Image.fromarray(np.dstack(planes).squeeze())


def _clear_points(paths: Mapping[str, Array]) -> dict[str, list[float]]:
    """Return where a user would click each trace: early, and well away from the others."""
    points = {}
    for name, path in paths.items():
        early = np.arange(len(path) // 50, len(path) // 2)
        apart = [np.abs(path - other)[early, 1] for other in paths.values() if other is not path]
        room = np.min([np.full(len(early), 40.0), *apart], axis=0)
        points[name] = path[early[room.argmax()]].round().tolist()
    return points

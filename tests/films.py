"""Films that the mock draws for tests, and how far a tracing is from their truth."""

import numpy as np
from PIL import Image, ImageDraw

from hoistlab.analysis.film.marks import Marks
from hoistlab.analysis.film.scan import Scan
from hoistlab.analysis.film.tracer import Tracer
from hoistlab.daq import Channel, Recording
from hoistlab.mock_hw.film import Film, Look, draw_film
from support import UNITS

TIME = np.linspace(0, 4, 4001)
SMALL = Look(size=(1200, 400), specks=30)
PIXEL = 1 / 352  # of the height of a small film
WAVE = 0.5 + 0.3 * np.sin(2 * np.pi * TIME / 1.6)
FALL = 0.9 - 0.2 * TIME


def drawn(look=None, seed=0, **heights):
    """Return a film of traces whose values, from 0 to 1, are their heights on it."""
    channels = tuple(
        Channel(name=name, unit="V", values=values + 0 * TIME, step=0.001)
        for name, values in heights.items()
    )
    bands = {each.name: (0, each.values.max()) for each in channels}
    return draw_film(Recording(channels=channels), look or Look(size=(1200, 400)), seed, bands)


def stop_film(stop, look, seed):
    """Return a film of a simulated stop."""
    channels = tuple(
        Channel(name=role, unit=UNITS[role], values=values, step=0.001)
        for role, values in stop.true.items()
        if role != "trip"
    )
    return draw_film(Recording(channels=channels), look, seed)


def tracer(film):
    return Tracer(Scan(np.atleast_3d(np.asarray(film.image))))


def marks(film):
    return Marks.model_validate(film.marks)


def traced(film):
    return tracer(film).trace(marks(film))


def errors(tracing, name, time, true):
    """Return a trace's error at each of its samples, which is NaN in a gap."""
    return tracing.lines[name].values - np.interp(tracing.time, time, true)


def rms(values):
    return np.sqrt(np.nanmean(np.square(values)))


def drum_record(count, busy=(), marked=0, *, length=1500, swing=45, period=24, start=100):
    """Return a seismograph's sheet: a negative of evenly spaced lines, with minute dots.

    The lines in `busy` have bursts of oscillation, of up to `swing` at a pitch of 36, and of about
    `period`. All are in pixels, as are times and values. Only one line is marked.
    """
    image = Image.new("L", (length, 36 * count + 120))
    draw, x = ImageDraw.Draw(image), np.arange(20, length - 19)
    heights = []
    for line in range(count):
        random = np.random.default_rng(line)
        wander, burst, phase = random.uniform(0, 2 * np.pi, 3)
        height = 1.5 * np.sin(x / 170 + wander)
        if line in busy:
            envelope = swing * (0.55 + 0.45 * np.sin(x / 90 + burst))
            height += envelope * np.sin(2 * np.pi * x / (period * random.uniform(0.7, 1.4)) + phase)
        heights.append(height)
        level = 78 + 36 * line
        draw.line(list(zip(x, (level - height).round(), strict=True)), 255, 3, "curve")
        for dot in range(60 + 2 * line, length - 20, 60):
            draw.rectangle((dot, level - 12, dot + 2, level - 9), 255)
    level, true = 78 + 36 * marked, heights[marked]
    scale = [{"at": (20, level - value), "value": value} for value in (0, 50)]
    tables = {
        "time": {"points": [{"at": (at, level), "value": at} for at in (20, length - 20)]},
        "traces": {"line": {"start": (start, level - true[start - 20]), "points": scale}},
    }
    return Film(image, tables, {"line": np.column_stack([x, level - true])})


def misses(film, tracing):
    """Return by how many pixels each sample of a drum record's line is off. A gap is NaN."""
    line = tracing.lines["line"]
    return np.abs(line.y - np.interp(line.x, *film.paths["line"].T))

"""Films that the mock draws for tests, and how far a tracing is from their truth."""

import numpy as np

from hoistlab.analysis.film.marks import Marks
from hoistlab.analysis.film.scan import Scan
from hoistlab.analysis.film.tracer import Tracer
from hoistlab.daq import Channel, Recording
from hoistlab.mock_hw.film import Look, draw_film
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

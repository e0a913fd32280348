"""Marks that the tracer cannot use."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import ImageDraw

from films import (
    FALL,
    SMALL,
    WAVE,
    drawn,
    marks,
    tracer,
)
from hoistlab.daq import InputError
from hoistlab.mock_hw.film import Look


@pytest.mark.parametrize("paper", [False, True])
@pytest.mark.parametrize(
    ("keys", "value", "message"),
    [
        (
            ("traces", "wave", "start"),
            (1300, 20),
            r"traces.wave.start .* off the image.* 1200 × 400",
        ),
        (("traces", "wave", "start"), (650, 370), r"traces.wave.start .* not on a trace"),
        (("traces", "wave", "start"), (600, 300), r"traces.wave.start .* not on a trace"),
        (("traces", "wave", "through"), [(650, 370)], r"through \(point 1\) .* not on a trace"),
        (("trip", "time"), "9 s", "trip is at 9.000 s, outside the traces"),
        (("time",), {"speed": "2 cm/s"}, "needs the scan's resolution"),
        (("time",), None, r"no \[time\]"),
        (("traces",), None, "name no trace"),
    ],
)
def test_a_mark_that_cannot_be_used_is_refused_by_name(paper, keys, value, message):
    film = drawn(replace(SMALL, paper=paper), wave=WAVE)
    with pytest.raises(InputError, match=message):
        tracer(film).trace(marks(film).changed(*keys, to=value))


def test_a_start_on_dust_is_refused():
    film = drawn(wave=WAVE)
    ImageDraw.Draw(film.image).ellipse((646, 366, 654, 374), 10)
    with pytest.raises(InputError, match="not on a trace"):
        tracer(film).trace(marks(film).changed("traces", "wave", "start", to=(650, 370)))


def test_two_traces_that_start_on_one_line_are_refused():
    film = drawn(wave=WAVE)
    twice = marks(film).changed("traces", "copy", to=film.marks["traces"]["wave"])
    with pytest.raises(InputError, match="does not tell its trace from another"):
        tracer(film).trace(twice)


def test_any_click_gives_a_tracing_or_a_message():
    film = drawn(Look(size=(500, 200), specks=150, grain=0.08), wave=WAVE, fall=FALL)
    scan, random, outcomes = tracer(film), np.random.default_rng(0), set()
    near = random.choice(film.paths["wave"], 4) + random.uniform(-4, 4, (4, 2))
    for at in [*near.tolist(), *random.uniform(0, (500, 200), (6, 2)).tolist()]:
        for key, value in (("start", at), ("through", [at])):
            try:
                tracing = scan.trace(marks(film).changed("traces", "wave", key, to=value))
                outcomes.add(len(tracing.recording().channels))
            except InputError as error:
                outcomes.add(str(error).partition(".")[0])
    assert outcomes == {2, "traces"}

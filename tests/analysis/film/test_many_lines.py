"""One line among many, as on a seismograph's drum record."""

import numpy as np
import pytest
from PIL import ImageDraw

from films import drum_record, misses, traced
from hoistlab.analysis.film import routes


def assert_whole(film, within):
    tracing = traced(film)
    assert tracing.warnings == ()
    assert tracing.time[[0, -1]] == pytest.approx(film.paths["line"][[0, -1], 0], abs=3)
    assert misses(film, tracing).max() < within


@pytest.mark.parametrize("marked", [0, 2, 9])
def test_a_lone_line_among_evenly_spaced_ones_is_not_taken_for_a_grid(marked):
    assert_whole(drum_record(10, (5, 6), marked), within=1)


def test_time_lines_at_another_pitch_do_not_make_a_grid_of_level_traces():
    film = drum_record(6, marked=2)
    for x in range(50, 1500, 100):
        ImageDraw.Draw(film.image).line((x, 0, x, film.image.height), 255, 3)
    assert_whole(film, within=1.5)


def test_a_line_that_is_broken_at_every_minute_is_followed_over_each_break():
    film = drum_record(5, marked=2, length=700)
    for x in range(150, 600, 120):
        ImageDraw.Draw(film.image).rectangle((x, 0, x + 4, film.image.height), 0)
    assert_whole(film, within=1)


def test_a_quiet_line_keeps_its_way_where_its_neighbours_swing_across_it():
    film = drum_record(8, (1, 3, 5, 7), 2, period=90, start=400)
    tracing = traced(film)
    assert tracing.warnings == ()
    assert misses(film, tracing)[15:].max() < 2  # a stub before the first crossing passes for dust


def test_lines_that_a_trace_never_meets_are_not_searched(monkeypatch):
    searched, search = [], routes.find_hypotheses

    def watched(lanes, *others):
        searched.append(len(lanes.courses.cut))
        return search(lanes, *others)

    monkeypatch.setattr(routes, "find_hypotheses", watched)
    traced(drum_record(10, range(4, 10), 1))
    assert searched == [1]


def test_more_lines_further_off_do_not_hide_a_gap():
    few, many = (
        traced(drum_record(count, range(count), 2, swing=24, period=90, start=1400)).lines["line"]
        for count in (5, 20)
    )
    assert [gap.ambiguous for gap in few.gaps] == [gap.ambiguous for gap in many.gaps] == [True]
    assert np.isnan(many.values).sum() == pytest.approx(np.isnan(few.values).sum(), abs=10)

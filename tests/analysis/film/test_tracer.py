from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw

from films import (
    FALL,
    PIXEL,
    SMALL,
    TIME,
    WAVE,
    drawn,
    errors,
    marks,
    rms,
    stop_film,
    traced,
    tracer,
)
from hoistlab.analysis.film import tracer as tracer_module
from hoistlab.analysis.film.marks import Marks
from hoistlab.analysis.film.scan import Scan, load_scan
from hoistlab.analysis.film.tracer import Tracer
from hoistlab.mock_hw.film import random_look
from hoistlab.rigs import analyse
from support import TRIP, random_hoist, simulate_stop


def on_film(film, name, time):
    return film.paths[name][round(time * 1000)].tolist()


def spans(line):
    return [(gap.start, gap.end) for gap in line.gaps]


def penned(image, true, pens):
    """Draw traces with pens of given colours and widths, and trace them at a third of the size."""
    draw = ImageDraw.Draw(image)
    for heights, (colour, width) in zip(true.values(), pens, strict=True):
        draw.line(
            list(zip(750 * TIME[::20] + 1, 1201 - 1200 * heights[::20], strict=True)),
            colour,
            width,
            "curve",
        )
    scale = [{"at": (0, 400), "value": 0}, {"at": (0, 0), "value": 1}]
    tables = {
        "time": {"speed": "1 in/s", "resolution": "250 dpi"},
        "traces": {
            n: {"start": (50, 400 - 400 * y[200]), "points": scale} for n, y in true.items()
        },
    }
    return Tracer(Scan(np.asarray(image.reduce(3)))).trace(Marks.model_validate(tables))


@pytest.mark.parametrize("seed", [1, 3, 102, 107, 116, 143])
def test_a_film_of_a_stop_gives_its_traces_and_its_figures(seed):
    """In the last four, two traces turn as they touch, three meet, or two start as one."""
    stop = simulate_stop(random_hoist(seed), seed)
    film = stop_film(stop, random_look(seed), seed)
    tracing = tracer(film).trace(marks(film).changed("trip", "time", to=f"{TRIP} s"))
    assert tracing.warnings == ()
    for name in tracing.lines:
        true = stop.true[name]
        assert rms(errors(tracing, name, stop.time, true)) < 0.01 * np.ptp(true)
    result, true = analyse(tracing.recording(), stop.rig), stop.figures()
    for figure in ("peak_rope_force", "frequency", "deceleration"):
        assert result.measured[figure] == pytest.approx(true[figure], rel=0.02)
    assert result.measured["dead_time"] == pytest.approx(true["dead_time"], abs=0.02)
    assert result.provenance.simulated


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"negative": True, "skew": 0.04},
        {"skew": -0.08, "fog": 0.5},
        {"paper": True, "skew": 0.01},
        {"width": 2.5},
        {"width": 12},
        {"grain": 0.1, "specks": 150},
        {"zero_lines": True, "fading": 1},
    ],
    ids=str,
)
def test_crossing_traces_are_followed_to_a_fraction_of_a_pixel_with_no_gap(change):
    tracing = traced(drawn(replace(SMALL, **change), wave=WAVE, fall=FALL))
    assert tracing.time[[0, -1]] == pytest.approx([0, 4], abs=0.03)
    for name, true in (("wave", WAVE), ("fall", FALL)):
        assert tracing.lines[name].gaps == ()
        assert rms(errors(tracing, name, TIME, true)) < 0.7 * PIXEL


def test_a_trace_keeps_its_way_across_one_that_is_not_marked():
    film = drawn(wave=WAVE, fall=FALL)
    tracing = tracer(film).trace(marks(film).changed("traces", "fall", to=None))
    assert np.isfinite(tracing.lines["wave"].values).all()
    assert rms(errors(tracing, "wave", TIME, WAVE)) < 0.5 * PIXEL


@pytest.mark.parametrize(
    "other", [0.5 + 0.05 * (TIME - 2), 0.51 + 0.1 * (TIME - 2) ** 2], ids=["shallow", "touch"]
)
def test_a_level_trace_and_one_that_meets_it_each_keep_their_own_way(other):
    tracing = traced(drawn(level=0.5, other=other))
    assert tracing.warnings == ()
    assert np.nanmax(np.abs(errors(tracing, "level", TIME, 0.5 + 0 * TIME))) < 2 * PIXEL
    assert rms(errors(tracing, "other", TIME, other)) < PIXEL


def test_a_steep_faint_trace_crosses_a_level_one_and_leaves_no_spike_on_it():
    tracing = traced(drawn(level=0.5, steep=np.clip(0.5 + 12 * (TIME - 2), 0.1, 0.9)))
    assert tracing.warnings == ()
    assert tracing.lines["level"].values == pytest.approx(0.5, abs=2 * PIXEL)
    steep = np.interp([1.9, 2.1], tracing.time, tracing.lines["steep"].values)
    assert steep == pytest.approx([0.1, 0.9], abs=PIXEL)


def test_lettering_beyond_the_end_of_a_trace_is_not_traced():
    film = drawn(wave=WAVE)
    x, y = on_film(film, "wave", 3.5)
    draw = ImageDraw.Draw(film.image)
    draw.rectangle((x, 0, 1200, 400), 215)
    draw.line([(x + 9, y - 20), (x + 24, y - 60), (x + 39, y - 20)], 20, 5)
    assert traced(film).time[-1] == pytest.approx(3.5, abs=0.02)


def test_a_faded_spike_is_followed_to_its_tip():
    spike = 0.2 + np.interp(TIME, [1.94, 2, 2.06], [0, 0.6, 0])
    tracing = traced(drawn(replace(SMALL, fading=0.8), spike=spike))
    assert np.nanmax(tracing.lines["spike"].values) == pytest.approx(0.8, abs=0.015)
    assert tracing.warnings == ()


def test_where_the_lamp_was_out_there_is_a_gap_and_the_traces_are_found_again():
    tracing = traced(drawn(replace(SMALL, blanks=((2.6, 2.8),)), wave=WAVE, fall=FALL))
    for name, true in (("wave", WAVE), ("fall", FALL)):
        assert spans(tracing.lines[name]) == [pytest.approx((2.6, 2.8), abs=0.03)]
        assert np.isnan(tracing.recording().channel(name).between(2.62, 2.78).values).all()
        assert rms(errors(tracing, name, TIME, true)) < 0.5 * PIXEL
    assert tracing.warnings[0].startswith("wave is lost from 2.")


def test_a_further_point_finds_a_trace_after_any_length_of_bare_film():
    film = drawn(replace(SMALL, width=3, blanks=((0.8, 3.3),)), wave=WAVE)
    steered = marks(film).changed("traces", "wave", "through", to=[on_film(film, "wave", 3.6)])
    tracing = tracer(film).trace(steered)
    assert spans(tracing.lines["wave"]) == [pytest.approx((0.8, 3.3), abs=0.03)]
    assert rms(errors(tracing, "wave", TIME, WAVE)) < PIXEL


def test_between_points_on_two_lines_that_never_meet_neither_is_believed():
    film = drawn(upper=0.7 + 0.1 * np.sin(TIME), lower=0.3 + 0.1 * np.sin(TIME))
    points = {"start": on_film(film, "upper", 1), "through": [on_film(film, "lower", 3)]}
    film.marks["traces"] = {"upper": film.marks["traces"]["upper"] | points}
    assert spans(traced(film).lines["upper"]) == [pytest.approx((1, 3), abs=0.03)]


def test_a_trace_that_ends_does_not_carry_on_along_another():
    film = drawn(upper=0.6 + 0 * TIME, lower=0.5 + 0.02 * np.sin(3 * TIME))
    x, y = on_film(film, "upper", 2)
    ImageDraw.Draw(film.image).rectangle((x, y - 9, 1200, y + 9), 215)
    tracing = traced(film)
    assert spans(tracing.lines["upper"]) == [pytest.approx((2, 4), abs=0.03)]
    assert tracing.lines["lower"].gaps == ()


def test_traces_that_part_either_way_are_a_gap_until_a_further_point_tells_them_apart():
    apart = 0.2 * np.clip(2 - TIME - 0.6, 0, None) ** 2 + 0.1 * np.clip(TIME - 2.6, 0, None) ** 2
    true = {"upper": 0.5 + apart, "lower": 0.5 - apart}
    film = drawn(**true)
    scan = tracer(film)
    unsure = scan.trace(marks(film))
    for name in true:
        assert spans(unsure.lines[name]) == [pytest.approx((2.8, 4), abs=0.15)]
    assert "cannot be told from another line" in unsure.warnings[0]
    steered = marks(film).changed("traces", "upper", "through", to=[on_film(film, "upper", 3.6)])
    tracing = scan.trace(steered)
    assert tracing.warnings == ()
    assert max(rms(errors(tracing, name, TIME, true[name])) for name in true) < PIXEL


def test_two_traces_in_no_more_ink_than_one_makes_are_a_gap():
    apart = 0.2 * np.clip(2 - TIME, 0, None)
    true = {"upper": 0.5 + apart, "lower": 0.5 - apart}
    tracing = penned(Image.new("RGB", (3000, 1200), "white"), true, [("black", 15)] * 2)
    for name in true:
        assert spans(tracing.lines[name]) == [pytest.approx((2, 4), abs=0.1)]


def test_two_traces_side_by_side_in_common_ink_each_get_their_own_values():
    true = {"level": 0.5 + 0 * TIME, "settling": 0.5 + 4 * PIXEL + 0.3 * np.exp(-3 * TIME)}
    tracing = traced(drawn(**true))
    assert tracing.warnings == ()
    assert max(rms(errors(tracing, name, TIME, true[name])) for name in true) < 0.7 * PIXEL


@pytest.mark.parametrize("offset", [0, 0.03])
def test_three_traces_that_meet_keep_their_ways(offset):
    true = {"up": 0.1 + 0.2 * TIME, "down": FALL + offset, "wave": 0.5 + 0.3 * np.sin(4 * TIME - 8)}
    tracing = traced(drawn(**true))
    assert tracing.warnings == ()
    assert max(rms(errors(tracing, name, TIME, true[name])) for name in true) < PIXEL


def test_a_crossing_is_queried_if_each_trace_comes_to_rest_where_the_other_began():
    apart = 0.25 * np.clip(np.abs(TIME - 2), 0, 1)
    film = drawn(upper=0.5 + apart, lower=0.5 - apart)
    tracing = traced(film)
    assert tracing.lines["upper"].rebound == pytest.approx(on_film(film, "upper", 2), abs=10)
    assert "they were swapped" in tracing.warnings[0]
    for name in ("upper", "lower"):  # either answer ends the query
        steered = marks(film).changed("traces", "upper", "through", to=[on_film(film, name, 3.5)])
        assert tracer(film).trace(steered).warnings == ()


def test_a_near_upright_stroke_over_a_crest_swaps_no_traces_in_silence(tmp_path):
    stop = simulate_stop(random_hoist(753), 753)  # its brake comes on in 0.07 s
    film = stop_film(stop, random_look(753), 753)
    film.image.save(tmp_path / "film.jpg", quality=85)
    tracing = Tracer(load_scan(tmp_path / "film.jpg")).trace(marks(film))
    true = stop.true["rope_force"]
    right = rms(errors(tracing, "rope_force", stop.time, true)) < 0.01 * np.ptp(true)
    assert right or tracing.warnings[0].startswith("rope_force")


def test_a_trace_leaves_a_zero_line_as_dark_as_itself():
    rise = 0.2 + 0.5 * np.clip(TIME - 1.5, 0, 1)
    film = drawn(rise=rise, zero=0.2)
    alone = marks(film).changed("traces", "zero", to=None)
    tracing = tracer(film).trace(alone)
    assert tracing.warnings == ()
    assert rms(errors(tracing, "rise", TIME, rise)) < PIXEL


def test_a_level_trace_among_dark_zero_lines_is_not_taken_for_ruling():
    step = 0.2 + 0.5 * np.clip(4 * (TIME - 0.5), 0, 1)
    film = drawn(step=step, a=0.05, b=0.45, c=0.95)
    film.marks["traces"] = {"step": film.marks["traces"]["step"]}
    tracing = traced(film)
    assert tracing.time[-1] == pytest.approx(4, abs=0.03)
    assert rms(errors(tracing, "step", TIME, step)) < PIXEL


def test_time_lines_as_dark_as_the_traces_leave_no_gap_and_no_spike():
    film = drawn(wave=WAVE, fall=FALL)
    for x in range(20, 1200, 47):
        ImageDraw.Draw(film.image).line((x, 0, x, 400), 25, 3)
    tracing = traced(film)
    assert tracing.warnings == ()
    for name, true in (("wave", WAVE), ("fall", FALL)):
        assert np.nanmax(np.abs(errors(tracing, name, TIME, true))) < 3 * PIXEL


@pytest.mark.parametrize("time", [0, 3.5])
def test_the_thin_end_of_a_time_line_is_no_spike(time):
    film = drawn(replace(SMALL, width=8, skew=0), wave=WAVE)
    x, y = on_film(film, "wave", time)
    ImageDraw.Draw(film.image).line((x, y, x, y - 90), 25, 1)
    assert np.nanmax(np.abs(errors(traced(film), "wave", TIME, WAVE))) < 8 * PIXEL


def test_a_dithered_scan_is_traced(tmp_path):
    film = drawn(wave=WAVE, fall=FALL)
    film.image.convert("1").save(tmp_path / "a.png")
    tracing = Tracer(load_scan(tmp_path / "a.png")).trace(marks(film))
    assert tracing.warnings == ()
    assert rms(errors(tracing, "wave", TIME, WAVE)) < PIXEL


@pytest.mark.parametrize("slope", [0.12, 0.4])
def test_two_traces_that_both_turn_sharply_where_they_meet_are_not_swapped(slope):
    true = {
        "stops": 0.3 + slope * np.clip(2 - TIME, 0, 1.5),
        "starts": 0.3 + 0.5 * np.clip(TIME - 2, 0, 1),
    }
    tracing = traced(drawn(**true))
    for name in true:
        assert spans(tracing.lines[name]) == [pytest.approx((2, 4), abs=0.25)]
        assert rms(errors(tracing, name, TIME, true[name])) < PIXEL


@pytest.mark.parametrize(
    "pens",
    [
        [("red", 15), ("blue", 15)],
        [("black", 12), ("black", 21)],
        [("black", 15), ("#808080", 15)],
    ],
    ids=["colour", "thickness", "darkness"],
)
def test_unlike_pens_are_told_apart_where_their_slopes_would_swap_them(pens):
    true = {"upper": 0.5 + 0.2 * np.abs(TIME - 2), "lower": 0.5 - 0.2 * np.abs(TIME - 2)}
    tracing = penned(Image.new("RGB", (3000, 1200), "white"), true, pens)
    assert tracing.warnings == ()
    assert max(rms(errors(tracing, name, TIME, true[name])) for name in true) < PIXEL


def test_a_steep_flank_that_another_trace_breaks_is_right_to_a_column():
    true = {"level": 0.5 + 0 * TIME, "steep": np.clip(0.5 + 20 * (TIME - 2), 0.05, 0.95)}
    tracing = traced(drawn(replace(SMALL, width=7, fading=0.6), **true))
    flank = np.abs(tracing.time - 2) < 0.012
    assert (
        np.abs(errors(tracing, "steep", TIME, true["steep"])[flank]).max()
        < 20 * np.diff(tracing.time)[0]
    )


def test_a_further_point_overrules_continuity_of_slope_for_both_traces():
    true = {"upper": 0.5 + 0.15 * np.abs(TIME - 2), "lower": 0.5 - 0.15 * np.abs(TIME - 2)}
    film = drawn(**true)
    steered = marks(film).changed("traces", "upper", "through", to=[on_film(film, "upper", 3)])
    assert traced(film).lines["upper"].values[-9] < 0.25
    tracing = tracer(film).trace(steered)
    for name in true:
        assert np.isfinite(tracing.lines[name].values[-9])
        assert rms(errors(tracing, name, TIME, true[name])) < PIXEL


def test_pens_of_two_colours_on_a_black_grid_are_both_traced():
    image = Image.new("RGB", (3000, 1200), "white")
    draw = ImageDraw.Draw(image)
    for at in range(0, 3000, 75):
        draw.line([(at, 0), (at, 1200)], "black", 4)
        draw.line([(0, at), (3000, at)], "black", 4)
    true = {"red": WAVE, "blue": FALL}
    tracing = penned(image, true, [("red", 15), ("blue", 15)])
    assert tracing.warnings == ()
    assert max(rms(errors(tracing, name, TIME, true[name])) for name in true) < PIXEL


@pytest.mark.parametrize(
    ("turn", "moved"),
    [
        (Image.Transpose.FLIP_LEFT_RIGHT, lambda x, y: (1199 - x, y)),
        (Image.Transpose.ROTATE_90, lambda x, y: (y, 1199 - x)),
    ],
)
def test_time_may_run_in_any_direction(turn, moved):
    film = drawn(wave=WAVE)
    wave = film.marks["traces"]["wave"]
    wave["start"] = moved(*wave["start"])
    for point in (*film.marks["time"]["points"], *wave["points"]):
        point["at"] = moved(*point["at"])
    tracing = traced(replace(film, image=film.image.transpose(turn)))
    assert rms(errors(tracing, "wave", TIME, WAVE)) < 0.5 * PIXEL


@pytest.mark.parametrize("ink", [0, 255], ids=["black", "white"])
def test_a_spotless_drawing_on_a_clear_ground_is_traced(tmp_path, ink):
    film = drawn(replace(SMALL, fog=0, grain=0, specks=0), wave=WAVE)
    cover = film.image.point(lambda level: 255 * (level < 90))
    Image.merge("LA", (Image.new("L", cover.size, ink), cover)).save(tmp_path / "a.png")
    tracing = Tracer(load_scan(tmp_path / "a.png")).trace(marks(film))
    assert tracing.warnings == ()
    assert rms(errors(tracing, "wave", TIME, WAVE)) < PIXEL


def test_a_line_is_given_in_the_scans_own_pixels():
    film = drawn(replace(SMALL, skew=0.05), wave=WAVE)
    line = traced(film).lines["wave"]
    assert rms(line.y - np.interp(line.x, *film.paths["wave"].T)) < 0.5


def test_a_further_point_or_a_trip_does_not_repeat_the_slow_work(monkeypatch):
    film = drawn(wave=WAVE)
    scan = tracer(film)
    scan.trace(marks(film))
    monkeypatch.delattr(tracer_module, "find_ink")
    more = marks(film).changed("traces", "wave", "through", to=[on_film(film, "wave", 3)])
    tracing = scan.trace(more.changed("trip", "at", to=on_film(film, "wave", 1.25)))
    trip = tracing.recording().channel("trip")
    assert trip.time[trip.values.argmax()] == pytest.approx(1.25, abs=0.004)

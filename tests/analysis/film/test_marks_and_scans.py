from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from hoistlab.analysis.film.frame import find_clock, find_frame
from hoistlab.analysis.film.marks import Marks, load_marks, parse_marks
from hoistlab.analysis.film.scan import load_scan
from hoistlab.daq import InputError

STORED = Path(__file__).parents[2] / "stored" / "marks-1.toml"
TEXT = STORED.read_text("utf-8")
RAMP = np.tile(np.arange(256, dtype=np.uint8), (40, 1))


def test_marks_of_format_1_open():
    marks = load_marks(STORED)
    assert (marks.time.speed, marks.time.resolution) == pytest.approx((0.025, 600 / 0.0254))
    assert marks.traces["siła w linie"].through == ((700, 140.25),)
    assert (marks.trip.at, marks.simulated) == ((300, 200), True)


numbers = st.floats(-1e6, 1e6)


@given(st.text(max_size=8), st.text(max_size=4), st.tuples(numbers, numbers), numbers)
def test_whatever_marks_are_accepted_come_back_from_their_text(name, unit, at, time):
    scale = [{"at": at, "value": 0}, {"at": at, "value": 1e-7}]
    marks = Marks().changed("trip", "time", to=f"{time} s")
    try:
        marks = marks.changed("traces", name, to={"unit": unit, "start": at, "points": scale})
    except InputError:
        assert not (name.isalpha() and unit.isalpha()) or name.lower() in ("time", "trip")
    assert parse_marks(marks.to_toml(), "marks") == marks


@given(st.integers(0, len(TEXT)), st.integers(0, 12), st.sampled_from(["", "0", "[]", '"', "nan"]))
def test_a_slip_in_the_file_gives_marks_or_a_message_that_names_it(at, length, typed):
    try:
        outcome = parse_marks(TEXT[:at] + typed + TEXT[at + length :], "slip.toml").to_toml()
    except InputError as error:
        outcome = str(error)
    assert outcome.startswith(("# Marks", "slip.toml"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "later hoistlab"),
        ("through", "thru", "unknown key 'thru'"),
        ("[90, 120]", "[90]", "start: a point is two numbers"),
        ("value = 3000", "value = 0", "two points of different values"),
        ("384.5] }", "384.5], value = 900 }", "each set the time scale"),
        ('"600 dpi"', "600", "has no unit"),
        ('"ms"', '"mm"', "not a unit of time"),
        ("siła w linie", "=1+1", "cannot head a column"),
        ("siła w linie", "Time", "cannot be named"),
    ],
)
def test_wrong_marks_are_refused_with_their_cause(old, new, message):
    with pytest.raises(InputError, match=message):
        parse_marks(TEXT.replace(old, new), "marks")


def test_saving_moves_marks_aside_but_no_rig_file(tmp_path):
    path = tmp_path / "film.toml"
    Marks().save(path)
    load_marks(STORED).save(path)
    assert load_marks(path).traces == load_marks(STORED).traces
    assert [load_marks(each) for each in tmp_path.glob("film.*.toml")] == [Marks()]
    path.write_text('kind = "hoist"')
    with pytest.raises(InputError, match="is no marks file"):
        Marks().save(path)
    assert path.read_text() == 'kind = "hoist"'


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif"])
def test_time_comes_from_the_films_speed_and_the_files_resolution(tmp_path, suffix):
    Image.fromarray(RAMP).save(tmp_path / f"a.{suffix}", dpi=(254, 254))
    scan = load_scan(tmp_path / f"a.{suffix}")
    time = {"speed": "2 cm/s", "unit": "ms", "points": [{"at": (100, 9), "value": 700}]}
    time = Marks().changed("time", to=time).time
    assert find_clock(scan, time, find_frame(scan, time)) == pytest.approx((0.2, 0.005))


@pytest.mark.parametrize(
    ("name", "image"),
    [
        ("deep.tif", Image.fromarray(RAMP.astype(np.uint16) * 257)),
        ("deep.png", Image.fromarray(RAMP.astype(np.uint16) * 16)),
        ("float.tif", Image.fromarray(RAMP / np.float32(255))),
        ("palette.png", Image.fromarray(RAMP).convert("P")),
        ("cmyk.tif", Image.fromarray(RAMP).convert("CMYK")),
        ("clear.png", Image.fromarray(np.dstack([0 * RAMP, 255 - RAMP]))),
    ],
)
def test_any_depth_and_kind_of_colour_gives_the_levels_that_a_viewer_shows(tmp_path, name, image):
    image.save(tmp_path / name)
    assert (load_scan(tmp_path / name).pixels[:, :, 0] == RAMP).all()


def test_a_photograph_is_turned_as_a_viewer_turns_it(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(RAMP).save(tmp_path / "a.jpg", exif=exif)
    assert load_scan(tmp_path / "a.jpg").size == (40, 256)


@pytest.mark.parametrize("side", [9000, 14000])
def test_an_image_past_the_limit_is_refused(tmp_path, side):
    Image.new("1", (side, side)).save(tmp_path / "big.tif", compression="packbits")
    with pytest.raises(InputError, match=r"big.tif .* limit is 80 megapixels"):
        load_scan(tmp_path / "big.tif")


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif"])
@pytest.mark.parametrize("share", [0, 0.05, 0.7])
def test_a_cut_file_is_refused(tmp_path, suffix, share):
    path = tmp_path / f"cut.{suffix}"
    Image.fromarray(np.random.default_rng(0).integers(0, 255, (64, 64), np.uint8)).save(path)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match=r"cut\.\w+ is (damaged|not a PNG)"):
        load_scan(path)

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from films import TIME, drawn, marks, rms
from hoistlab.analysis.film import digitise
from hoistlab.daq import read
from hoistlab.mock_hw.film import Look

DECAY = 0.5 + 0.4 * np.exp(-0.5 * TIME) * np.cos(2 * np.pi * 1.5 * TIME)
DIGITISE = "digitise", "film.png", "--marks", "film.toml"


@pytest.fixture
def film(run):
    film = drawn(Look(size=(1200, 400), blanks=((3.4, 3.6),)), swing=DECAY)
    film.image.save("film.png")
    marks(film).changed("trip", "time", to="1 s").save("film.toml")
    return film


def test_a_scan_becomes_a_table_that_fit_takes(run, film):
    done = run(*DIGITISE, "--out", "film.csv", "--json")
    assert done.json["traces"][0]["gaps"] == [pytest.approx([3.4, 3.6], abs=0.03)]
    assert "warning: swing is lost from 3." in done.err
    heading, *rows = (row.split(",") for row in Path("film.csv").read_text().splitlines())
    assert heading == ["time [s]", "swing [V]", "trip", "simulated"]
    assert read("film.csv").simulated
    assert {tuple(row[1:]) for row in rows if 3.42 < float(row[0]) < 3.58} == {("", "1", "1")}
    (mode, *_) = run("fit", "film.csv", "--window", "0:3.3", "--json").json["modes"]
    assert (mode["frequency"], mode["decay_rate"]) == pytest.approx((1.5, 0.5), rel=0.02)


def test_python_gets_the_same_as_a_recording(film):
    recording = digitise("film.png", "film.toml")
    swing = recording.channel("swing")
    assert rms(swing.values - np.interp(swing.time, TIME, DECAY)) < 0.003
    assert np.isnan(swing.between(3.42, 3.58).values).all()
    assert recording.warnings[0].startswith("swing is lost from 3.")


def test_the_overlay_shows_the_trace_in_colour_and_nothing_in_its_gap(run, film):
    assert "film.png (simulated)" in run(*DIGITISE).out
    assert not list(Path().glob("*.csv"))
    colourful = np.ptp(np.asarray(Image.open("film.overlay.png")), axis=2) > 100
    x, y = film.paths["swing"].round().astype(int).T
    assert colourful[y[100:3300], x[100:3300]].mean() > 0.7
    assert not colourful[y[3500], x[3500]]
    assert run(*DIGITISE).status == 0  # an earlier overlay may be replaced


@pytest.mark.parametrize(
    "options",
    [
        ("--out", "old.csv"),
        ("--out", "film.png"),
        ("--out", "film.toml"),
        ("--out", "new.csv", "--overlay", "film.png"),
        ("--out", "new.csv", "--overlay", "other.png"),
    ],
)
def test_no_scan_and_no_recording_is_overwritten(run, film, options):
    Path("old.csv").write_text("time [s],a\n0,1\n")
    film.image.save("other.png")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert options[-1] in run(*DIGITISE, *options).error
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_the_sample_film_gives_its_stop(run, samples):
    hoist = samples / "hoist"
    done = run("digitise", hoist / "film.jpg", "--marks", hoist / "film.toml", "--out", "a.csv")
    assert (done.status, "warning" in done.err) == (0, False)
    logged = read(hoist / "stop_calibrated.csv")
    trip = logged.channel("trip")
    shift = trip.time[trip.values.argmax()] - 0.5
    for channel in read("a.csv").channels:
        noisy = logged.channel(channel.name)
        smooth = np.convolve(
            noisy.values, np.full(21, 1 / 21), "same"
        )  # the logger's hum and noise
        true = np.interp(channel.time + shift, noisy.time, smooth)
        assert rms(channel.values - true) < 0.01 * np.ptp(true)
    true = json.loads((hoist / "index.json").read_text())["files"]["stop_calibrated.csv"]["true"]
    result = run("analyse", "a.csv", "--rig", hoist / "stop_calibrated.toml", "--json").json
    for figure in ("peak_rope_force", "frequency", "deceleration"):
        assert result["measured"][figure] == pytest.approx(true[figure], rel=0.02)


@pytest.mark.parametrize("name", ["scan_jump", "scan_slow"])
def test_a_lone_line_of_a_sample_drum_record_gives_its_values(run, samples, name):
    scan = samples / "field" / f"{name}.png"
    cases = json.loads(scan.with_name("index.json").read_text())["files"]
    true = next(each["expected"] for each in cases if each["file"] == scan.name)
    done = run("digitise", scan, "--marks", scan.with_suffix(".toml"), "--out", "a.csv")
    assert (done.status, "warning" in done.err) == (0, False)
    (line,) = read("a.csv").channels
    assert ([line.name], [line.unit]) == (true["channels"], true["units"])
    assert line.rate == pytest.approx(true["rate_hz"])
    assert len(line.values) == pytest.approx(true["samples"], abs=2)  # a pixel at each end
    assert line.values[0] == pytest.approx(true["first"][0], abs=0.1)  # one pixel
    assert true["range_mm"][0] <= line.values.min() <= line.values.max() <= true["range_mm"][1]


def paper_strip(run, scan, start, millivolt):
    """Trace an ECG strip. The marks and the tests' pixels are model-labelled."""
    x, y = start
    Path("strip.toml").write_text(
        '[time]\nspeed = "25 mm/s"\nresolution = "600 dpi"\n'
        f'[traces.ecg]\nunit = "mV"\nstart = {start}\n'
        f"points = [{{ at = {start}, value = 0 }}, "
        f"{{ at = [{x}, {y - millivolt / 2}], value = 0.5 }}]"
    )
    assert run("digitise", scan, "--marks", "strip.toml", "--out", "a.csv").status == 0
    ecg = read("a.csv").channel("ecg")
    assert np.isfinite(ecg.values).mean() > 0.99
    return lambda left, right: ecg.between(left / 590.55, right / 590.55).values


@pytest.mark.parametrize("start", [[300, 612], [971, 367], [1050, 605]])
def test_a_real_strips_calibration_pulse_reads_one_millivolt(run, samples, start):
    # The scale is the grid's, 10 mm a millivolt, and owes nothing to the pulse.
    part = paper_strip(run, samples / "paper/strip_calpulse_600dpi.jpeg", start, 236.1)
    assert np.median(part(960, 982)) - np.median(part(922, 938)) == pytest.approx(1, rel=0.05)
    assert np.nanmin(part(1470, 1510)) == pytest.approx((start[1] - 1100) / 236.1, rel=0.02)


@pytest.mark.parametrize("start", [[100, 158], [500, 174], [800, 166]])
def test_a_real_strips_spikes_are_followed_across_an_orange_grid(run, samples, start):
    part = paper_strip(run, samples / "paper/strip_orange_crease.png", start, 233.8)
    for x, y in ((421, 55), (990, 60), (1555, 62)):
        assert part(x - 20, x + 20).max() == pytest.approx((start[1] - y) / 233.8, abs=0.025)

"""One stop, saved in many ways, and converted."""

from pathlib import Path

import numpy as np
import pytest

from hoistlab.daq import export, read
from hoistlab.rigs import analyse
from logger_files import Dialect, catman, lvm, windaq, workbook
from support import hoist

RECORDING = Path(__file__).parent.parent / "stored" / "recording-1.tdms"
FIGURES = ("dead_time", "stop_time", "stopping_distance", "peak_rope_force", "frequency")
WAYS = {
    "polish": Dialect(";", ",", " ", "cp1250", "\r\n", "units row", "ms", "Czas", title=True),
    "russian": Dialect("\t", ",", "", "cp1251", heading="{}, {}", clock="h:m:s", time_name="Время"),
    "unicode": Dialect("\t", ".", ",", "utf-16", heading="{} ({})", clock="iso", upper=True),
    "spaces": Dialect(" ", heading="bracketed units row", clock="µs", blank_rows=True),
    "numbered": Dialect(encoding="utf-8-sig", heading="{} / {}", clock="number", trailing=True),
    "no clock": Dialect(";", ",", ".", "cp1252", clock="rate", title=True),
    "dated": Dialect(";", ",", clock="date and time"),
}
WRITERS = {name: way.content for name, way in WAYS.items()}
WRITERS |= {"lvm": lvm, "catman": catman, "windaq": windaq}


@pytest.fixture(scope="module")
def clean(stop):
    recording = stop.recording()
    return recording, figures(recording)


def figures(recording, rig=None):
    measured = analyse(recording, rig or hoist()).measured
    return [measured[name] for name in FIGURES]


@pytest.mark.parametrize("way", [*WRITERS, "workbook", "mat", "tdms"])
def test_a_stop_gives_the_same_figures_however_it_was_saved(tmp_path, clean, way):
    recording, expected = clean
    path, columns = (
        tmp_path / f"stop.{way}",
        [(c.name, c.unit, c.values) for c in recording.channels],
    )
    if way in WRITERS:
        path.write_bytes(WRITERS[way](0.001, columns))
    elif way == "workbook":
        names, units, values = zip(*columns, strict=True)
        workbook(path, [["Rate [Hz]", 1000], names, units, *np.transpose(values).tolist()])
    else:
        export(recording, path)
    assert figures(read(path)) == pytest.approx(expected, rel=1e-3)


def test_a_calibrated_export_gives_the_recordings_figures_and_says_that_it_is_simulated(run):
    assert "simulated" in run("convert", RECORDING, "si.csv", "--calibrated").err
    info = run("info", "si.csv", "--json").json
    assert [each["unit"] for each in info["channels"]][:3] == ["N", "N", "m/s"]
    assert info["simulated"]
    Path("rig.toml").write_text(read(RECORDING).attachments["rig"], "utf-8")
    expected = [analyse(RECORDING).measured[name] for name in FIGURES]
    assert figures("si.csv", "rig.toml") == pytest.approx(expected, rel=1e-3)


def test_a_raw_tdms_export_of_a_window_keeps_the_rig_and_the_tare(run):
    assert run("convert", RECORDING, "part.tdms", "--window", "1:2").status == 0
    part, whole = read("part.tdms"), read(RECORDING)
    assert part.attachments == whole.attachments
    assert list(part.channels[0].values) == list(whole.channels[0].values[200:401])


def test_convert_never_overwrites(run):
    Path("mine.csv").write_text("mine")
    assert "never overwritten" in run("convert", RECORDING, "mine.csv").error
    assert Path("mine.csv").read_text() == "mine"
    assert ".xlsx" in run("convert", RECORDING, "mine.doc").error


def test_a_long_table_is_printed_whole_in_columns(run):
    names = [f"gauge{n}" for n in range(150)]
    rows = (["t [s]", *names], *([str(t)] * 151 for t in range(3)))
    Path("a.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    lines = [line for line in run("info", "a.csv").out.splitlines() if "gauge" in line]
    assert [line.split()[1] for line in lines] == names
    assert len(set(map(len, lines))) == 1


def test_info_says_what_was_guessed_and_obeys_the_options(run):
    Path("a.csv").write_text("t;F\n0;1,5\n0,5;2,5\n")
    assert "decimal comma (--decimal)" in run("info", "a.csv").out
    told = run("info", "a.csv", "--json", "--time-unit", "ms", "--column-unit", "F=kN").json
    assert (told["channels"][0]["unit"], told["channels"][0]["rate"]) == ("kN", 2000)

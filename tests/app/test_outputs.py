"""No output of any command loses what was at its path."""

import os
import shlex
import shutil
from datetime import datetime
from pathlib import Path

import pytest

from desk import STORED
from hoistlab.app.report import write_report
from hoistlab.calibration.tare import load_tare
from hoistlab.daq import InputError, export, read
from hoistlab.daq.outputs import Output, moved_aside
from hoistlab.rigs import analyse

DIGITISE = "digitise film.jpg --marks film.toml"
LIVE = "--live hoist.toml --mock --channel rope_force --loads '0 10 20' --load-unit kN"
# Each output's name, and the command that writes it.
MOVED_ASIDE = [
    ("buffer.mock-tare.json", "tare buffer.toml --mock"),
    ("o.json", "calibrate ring.csv --out o.json"),
    ("o.png", "calibrate ring.csv --plot o.png"),
    ("o.svg", "fit stop.csv --plot o.svg"),
    ("o.pdf", "predict hoist.toml --plot o.pdf"),
    ("o-2.svg", "design hoist.toml --plot o.svg"),
    ("o.svg", "trend shaft-2/*20-* --jobs 1 --plot o.svg"),
    ("o.pdf", "analyse shaft-2/stop-2020-03-05.tdms --report o.pdf"),
    ("stop-2020-03-05.html", "analyse shaft-2/*20-* --jobs 1 --report ."),
    ("o.csv", "analyse shaft-2/stop-2020-03-05.tdms --table o.csv"),
    ("o.xlsx", "analyse shaft-2/*20-* --jobs 1 --table o.xlsx"),
    ("o.png", f"{DIGITISE} --overlay o.png"),
    ("report.html", "demo buffer --out ."),
]
NEW_ONLY = [
    ("o.toml", "init hoist --out o.toml"),
    ("o.toml", "init hoist --rules morecki --out o.toml"),
    ("o.tdms", "record hoist.toml --mock --out o.tdms"),
    ("o.mat", "convert stop.tdms o.mat"),
    ("o.csv", f"{DIGITISE} --out o.csv"),
    ("o.csv", f"calibrate o.csv {LIVE}"),
]


@pytest.fixture
def at_desk(run, desk, tmp_path):
    shutil.copytree(desk, tmp_path, dirs_exist_ok=True)
    assert run("init", "buffer").status == 0
    return lambda command: run(*shlex.split(command))


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(("name", "command"), MOVED_ASIDE)
def test_a_second_run_moves_the_first_ones_file_aside_and_says_so(at_desk, name, command):
    first, path = at_desk(command), Path(name)
    assert (first.status, "aside" in first.err) == (0, False), first.err
    noon = datetime(2024, 3, 5, 12, 30, 15).timestamp()
    os.utime(path, (noon, noon))
    before, second = contents(), at_desk(command)
    aside = Path(f"{path.stem}.2024-03-05_123015{path.suffix}")
    assert (second.status, f"aside to {aside}" in second.err) == (0, True), second.err
    assert aside.read_bytes() == before[path]
    assert path.stat().st_mtime > noon
    assert set(before.values()) <= set(contents().values())


@pytest.mark.parametrize(("name", "command"), MOVED_ASIDE + NEW_ONLY)
def test_a_recording_at_an_outputs_path_is_refused_and_nothing_changes(at_desk, name, command):
    shutil.copy("stop.tdms", name)
    before, finished = contents(), at_desk(command)
    assert finished.status == 2
    assert f"error: {name} " in finished.err
    assert "overwritten" in finished.err
    assert contents() == before


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("tare buffer.toml --mock --out o.json", "calibrate ring.csv --out o.json"),
        ("calibrate ring.csv --out o.json", "tare buffer.toml --mock --out o.json"),
        ("calibrate ring.csv --out buffer.mock-tare.json", "tare buffer.toml --mock"),
        ("analyse shaft-2/stop-2020-03-05.tdms --report o.pdf", "calibrate ring.csv --plot o.pdf"),
        ("calibrate ring.csv --plot o.pdf", "analyse stop.tdms --report o.pdf"),
        (f"{DIGITISE} --overlay o.png", "calibrate ring.csv --plot o.png"),
        ("calibrate ring.csv --plot o.png", f"{DIGITISE} --overlay o.png"),
        ("convert stop.tdms o.xlsx", "analyse stop.tdms --table o.xlsx"),
    ],
)
def test_no_output_takes_the_place_of_another_sort(at_desk, first, second):
    assert at_desk(first).status == 0
    before = contents()
    assert "is not overwritten" in at_desk(second).error
    assert contents() == before


@pytest.mark.parametrize(
    ("stored", "command"),
    [
        ("tare-1.json", "tare buffer.toml --mock"),
        ("tare-2.json", "tare buffer.toml --mock"),
        ("calibration-1.json", "calibrate ring.csv"),
    ],
)
def test_an_earlier_releases_file_is_known_for_what_it_is(at_desk, stored, command):
    shutil.copy(STORED / stored, "o.json")
    assert at_desk(f"{command} --out o.json").status == 0
    (aside,) = moved_aside(Path("o.json"))
    assert aside.read_bytes() == (STORED / stored).read_bytes()


def test_a_damaged_tare_does_not_hold_up_a_new_one(at_desk):
    (path := Path("buffer.mock-tare.json")).write_text('{"format": 2, "ri')
    assert at_desk("tare buffer.toml --mock").status == 0
    assert [each.read_text() for each in moved_aside(path)] == ['{"format": 2, "ri']


def test_closing_adds_to_a_tare_and_whatever_drops_a_line_keeps_the_earlier_file(at_desk):
    path, tare = Path("buffer.mock-tare.json"), "tare buffer.toml --mock"
    assert at_desk(tare).status == at_desk(f"{tare} --closing").status == 0
    assert moved_aside(path) == []
    for change in ("--closing", "--only buffer_force", ""):
        earlier = path.read_bytes()
        assert at_desk(f"{tare} {change}").status == 0
        assert moved_aside(path)[0].read_bytes() == earlier
    assert len(moved_aside(path)) == 3


def test_a_record_is_told_where_its_closing_zero_went(at_desk):
    path, tare = Path("buffer.mock-tare.json"), "tare buffer.toml --mock"
    assert at_desk("demo buffer").status == 0
    record = "hoistlab-demo/test.tdms"
    path.write_text(read(record).attachments["tare"], "utf-8")
    assert at_desk(f"{tare} --closing").status == 0
    closed = analyse(record, tare=path)
    assert at_desk(f"{tare} --seed 1").status == at_desk(tare).status == 0
    _, aside = moved_aside(path)
    assert load_tare(aside).closed
    assert f"(--tare {aside})" in at_desk(f"analyse {record} --tare {path}").err
    again = analyse(record, tare=aside)
    assert again.measured == closed.measured
    assert "own_tare_aside" not in {each.code for each in (*closed.notices, *again.notices)}


def test_python_loses_no_report_and_no_export(stop, tmp_path):
    record, path = stop.recording(every=4), tmp_path / "a.html"
    result = analyse(record, stop.rig)
    path.touch()  # as a temporary file is made
    assert write_report(result, path, operator="Ewa").code == "written"
    told = write_report(result, str(path), operator="Jan")
    assert "Ewa" in Path(told.values["aside"]).read_text("utf-8")
    assert "Jan" in path.read_text("utf-8")
    path.write_text("<!DOCTYPE html><title>My notes</title>")
    with pytest.raises(InputError, match="is no report"):
        write_report(result, path)
    export(record, tmp_path / "a.csv")
    with pytest.raises(InputError, match="never overwritten"):
        export(record, tmp_path / "a.csv")


NOTE = Output("note", recognises=lambda path: True)


def test_files_of_one_second_are_all_kept_in_their_order(tmp_path):
    path = tmp_path / "a.txt"
    for number in range(12):
        NOTE.write(path, str(number))
        os.utime(path, (1e9, 1e9))
    (tmp_path / "a.mine.txt").touch()
    assert [int(each.read_text()) for each in (path, *moved_aside(path))] == [*range(11, -1, -1)]


def test_a_folder_or_an_input_is_no_place_for_an_output(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        NOTE.write(tmp_path, "text")
    NOTE.write(tmp_path / "a.txt", "text")
    with pytest.raises(InputError, match="is an input"):
        NOTE.check(tmp_path / "a.txt", tmp_path / ".." / tmp_path.name / "a.txt")

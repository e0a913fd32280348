import io
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from hoistlab.daq import read
from hoistlab.mock_hw.devices import EMULATORS
from hoistlab.mock_hw.machine import Machine
from support import (
    TEMPLATE,
    assert_as_released,
    changed,
    hoist,
    hoist_text,
    misses,
    wait_for,
    write_csv,
)


@pytest.fixture
def files(run, stop):
    """A rig file and a calibrated record of it, in the working folder."""
    Path("rig.toml").write_text(TEMPLATE, "utf-8")
    write_csv("stop.csv", stop.recording())


def test_the_demo_finds_what_morecki_found_through_the_whole_chain(run, stop):
    result = run("demo", "--out", "d", "--json").json
    assert (result["theory_verdict"], result["rules_verdict"]) == ("pass", "fail")
    assert result["rules_reasons"][0].startswith("dead time")
    assert misses(result["measured"], stop.figures()) == {}
    assert_as_released(result, "demos", "hoist")
    assert "Simulated" in Path("d/report.html").read_text("utf-8")
    Path("d/hoist.toml").unlink()
    assert run("analyse", "d/test.tdms", "--json").json["measured"] == result["measured"]
    info = run("info", "d/test.tdms", "--json").json
    assert info["simulated"]
    assert [channel["rate"] for channel in info["channels"]] == [1000] * 4


def test_a_demo_spoils_no_earlier_record_or_rig_file(run):
    earlier = [Path("test.tdms"), Path("cableway.toml")]
    for path in earlier:
        path.write_text("# mine")
    assert run("demo", "cableway", "--out", ".").status == 0
    assert [path.read_text() for path in earlier] == ["# mine", "# mine"]


def test_init_writes_a_rig_that_predicts_and_never_overwrites(run):
    assert run("init", "hoist").status == 0
    assert "0.845" in run("predict", "hoist.toml").out
    assert "exists" in run("init", "hoist").error


def test_an_operator_is_led_through_the_tare(run, monkeypatch):
    rig = hoist()
    machine = Machine(rig)
    machine.prepare("seat")
    device = EMULATORS["lines"](*rig.wiring(), machine, real_time=True)
    Path("rig.toml").write_text(hoist_text(port=device.settings.port), "utf-8")
    monkeypatch.setattr("sys.stdin", io.StringIO("\n\n"))  # and forgets to lift the cage
    finished = run("tare", "rig.toml")
    device.close()
    assert "Seat the cage on the keps" in finished.err
    assert "lost in its noise" in finished.error
    assert list(Path().glob("*.json")) == []


def test_a_mock_tare_is_kept_apart_and_refused_for_a_real_record(run, files, stop):
    tare = run("tare", "rig.toml", "--mock", "--json").json
    assert (tare["file"], set(tare["channels"])) == (
        "rig.mock-tare.json",
        {"rope_force", "brake_force"},
    )
    options = ("--rig", "rig.toml", "--tare", tare["file"])
    assert "taken on the mock" in run("analyse", "stop.csv", *options).error


def test_record_takes_its_duration_and_never_overwrites(run, files):
    arguments = ("record", "rig.toml", "--mock", "--out", "a.tdms", "--duration", "0.5", "--json")
    assert run(*arguments).json["samples"] == 500
    assert read("a.tdms").attachments["rig"] == TEMPLATE
    before = Path("a.tdms").read_bytes()
    assert "never overwritten" in run(*arguments).error
    assert (
        "must end in .html"
        in run("analyse", "stop.csv", "--rig", "rig.toml", "--report", "a.tdms").error
    )
    assert Path("a.tdms").read_bytes() == before


@pytest.mark.skipif(sys.platform == "win32", reason="a process cannot be sent Ctrl-C alone there")
def test_ctrl_c_ends_a_recording_with_a_whole_file(files):
    command = "hoistlab.app record rig.toml --mock --duration 600 --out a.tdms"
    with subprocess.Popen([sys.executable, "-m", *command.split()]) as recorder:
        path = Path("a.tdms")
        try:
            wait_for(lambda: path.exists() and path.stat().st_size > 20_000)
        finally:
            recorder.send_signal(signal.SIGINT)
    assert (recorder.returncode, read(path).warnings) == (0, ())


def test_strict_fails_on_either_verdict(run, files):
    assert run("analyse", "stop.csv", "--rig", "rig.toml").status == 0
    assert run("analyze", "stop.csv", "--rig", "rig.toml", "--strict").status == 1


def test_a_users_text_is_never_markup(run, files):
    name = "<script>x</script> [red]Żółć[/blue] $\\x$"
    Path("rig.toml").write_text(hoist_text(name="NAME").replace("NAME", name), "utf-8")
    assert name in run("analyse", "stop.csv", "--rig", "rig.toml", "--report", "r.html").out
    page = Path("r.html").read_text("utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;x&lt;/script&gt; [red]Żółć" in page


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("analyse nothing.csv --rig rig.toml", "nothing.csv: no such file"),
        ("analyse stop.csv", "--rig"),
        ("analyse stop.csv --rig stop.csv", "not valid TOML"),
        ("analyse stop.csv --rig rig.toml --column speed=v9", "no channel 'v9'"),
        ("analyse stop.csv --rig rig.toml --column sped=1", "'speed'"),
        ("analyse stop.csv --rig rig.toml --zero 0:1", "both"),
        ("analyse stop.csv --rig rig.toml --zero 2:1 --static 3:4", "--zero 2:1"),
        ("fit stop.csv --window soon", "A:B"),
        ("fit stop.csv --channel 9", "no channel '9'"),
        ("info .", "cannot read"),
        ("init crane", "hoist"),
        ("record rig.toml --out a.tdms", "COM3"),
        ("record rig.toml --out a.tdms --duration 0", "--duration"),
    ],
)
def test_bad_input_gets_one_plain_message(run, files, command, cause):
    Path("rig.toml").write_text(hoist_text(port="no-such-COM3"), "utf-8")
    assert cause in run(*command.split()).error
    assert not Path("a.tdms").exists()


@pytest.mark.parametrize(
    ("role", "unit", "cause"),
    [
        ("rope_force", "mV/V", "--zero A:B --static A:B"),
        ("rope_force", "kN", "Check the column's unit"),
        ("rope_force", "m", "right column"),
        ("speed", "kN", "neither a speed nor a voltage"),
    ],
)
def test_a_wrong_unit_is_refused(run, files, stop, role, unit, cause):
    write_csv("stop.csv", changed(stop.recording(), role, lambda t, v: v, unit=unit))
    assert cause in run("analyse", "stop.csv", "--rig", "rig.toml").error

import json
import signal
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

from emulated import Patient, Replay
from hoistlab.app.bench import recording, taring
from hoistlab.app.bench.mock import device_table, mock_stream, with_device
from hoistlab.app.bench.status import Status
from hoistlab.daq import InputError, read
from hoistlab.daq.drivers import DRIVERS
from hoistlab.daq.live.recorder import Plan, Recorder
from hoistlab.daq.live.stream import Stream
from hoistlab.mock_hw.devices.base import Fault
from hoistlab.mock_hw.machine import Machine
from hoistlab.rigs import analyse
from hoistlab.rigs.kind import KINDS
from hoistlab.rigs.rigfile import parse_rig
from support import TEMPLATE, hoist, hoist_text, wait_for


@pytest.fixture
def rig(run):
    Path("rig.toml").write_text(TEMPLATE, "utf-8")


@pytest.fixture
def ports(monkeypatch):
    class Listed(SimpleNamespace):
        def __lt__(self, other):
            return self.device < other.device

    listed = [
        Listed(device="COM7", description="USB-SERIAL CH340", product=None, vid=0x1A86),
        Listed(device="COM4", description="DI-2108", product=None, vid=0x0683),
    ]
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: listed)


def test_every_driver_gives_the_same_stop(run):
    figures = [run("demo", "--device", "NI", "--out", "d", "--json").json["measured"]]
    assert read("d/test.tdms").device["type"] == "ni"
    for device in set(DRIVERS) - {"ni"}:
        rig = parse_rig(with_device(TEMPLATE, hoist().device, device), device)
        path = Path(f"{device}.tdms")
        recording.record_mock(rig, taring.tare_mock(rig, 0), path, None, 0, real_time=False)
        assert read(path).device["type"] == device
        figures.append(analyse(path).measured)
    dead, peak = ([each[name] for each in figures] for name in ("dead_time", "peak_rope_force"))
    assert max(dead) - min(dead) < 0.005
    assert max(peak) / min(peak) < 1.01


@pytest.mark.parametrize("device", DRIVERS)
def test_the_manuals_block_for_each_device_passes_the_check(run, device):
    page = (Path(__file__).parents[2] / "docs" / f"devices-{device}.md").read_text("utf-8")
    block = page.partition("```toml\n")[2].partition("```")[0]
    Path("rig.toml").write_text(TEMPLATE.partition("\n[device]")[0] + f"\n{block}", "utf-8")
    result = run("check", "rig.toml", "--mock", "--duration", "1", "--json").json
    assert (result["ok"], result["device"]["type"], len(result["channels"])) == (True, device, 4)


def test_a_modules_shunt_whose_pins_are_not_wired_is_said_to_be_so():
    text = with_device(TEMPLATE, hoist().device, "ni").replace(
        "[channels.rope_force]",
        '[channels.rope_force]\ncell = { capacity = "50 kN", rated_output = "2 mV/V" }',
    )
    rig = parse_rig(text, "rig.toml")
    machine, kind = Machine(rig, 0), KINDS[rig.kind]
    over = iter(machine.schedule([kind.zero_line.action, kind.static_line.action], 0, pause=5))
    plan = taring.Plan(("rope_force",), shunt=True)
    with (
        mock_stream(rig, machine, real_time=False, faults=[Fault("open-shunt")]) as stream,
        pytest.raises(InputError, match=r"did not move rope_force.*SC\+"),
    ):
        taring.take_tare(rig, stream, lambda _: stream.skip_to(next(over)), plan)


def test_devices_lists_each_port_once_with_its_likely_type(run, ports):
    found = run("devices", "--json").json["devices"]
    serial = [(each["type"], each["address"]) for each in found if each["type"] != "ni"]
    assert serial == [("dataq", "COM4"), ("lines", "COM7")]


def test_a_wrong_port_lists_the_ports(run, ports):
    Path("rig.toml").write_text(hoist_text(port="no-such-port"), "utf-8")
    assert "COM4 (DI-2108), COM7 (USB-SERIAL CH340)" in run("check", "rig.toml").error


def test_check_passes_the_mock_and_fails_its_faults(run, rig):
    result = run("check", "rig.toml", "--mock", "--strict", "--json").json
    assert (result["ok"], result["simulated"], result["channels"][0]["mains"]) == (True, True, 50)
    failed = run(
        "check", "rig.toml", "--mock", "--strict", "--fault=saturation:0:9", "--fault=wrong-rate"
    )
    assert failed.status == 1
    assert "rope_force: stuck at one value" in failed.out
    assert "not 1000, so every time is wrong" in failed.out


def test_record_stops_itself_and_stores_its_note(run, rig):
    options = ("--mock", "--after", "0.25", "--note", "Żółć, run 2", "--json")
    finished = run("record", "rig.toml", "--out", "a.tdms", *options)
    assert finished.json["duration"] == pytest.approx(1.25, abs=0.01)  # the mock trips at 1 s
    assert "The contact switched at 1.0" in finished.err
    assert read("a.tdms").attachments["notes"] == "0.0 s: Żółć, run 2"


def test_a_terminal_gets_a_live_line(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with Stream(Replay([[1.5] * 9000, [0] * 9000]), clock=Patient()) as stream:
        recorder = Recorder(stream, tmp_path / "a.tdms", {}, Plan(62))
        with Status(stream, recorder) as status:
            recorder.run(lambda: recorder.seconds == 61 and status.update())
    assert "\rRECORDING  1:01  c0 1.500  c1 0.000" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
def test_another_process_records_from_the_served_mock_until_it_is_ended(rig):
    hoistlab = [sys.executable, "-m", "hoistlab.app"]
    with subprocess.Popen(
        [*hoistlab, "mock", "rig.toml", "--json"], stdout=subprocess.PIPE
    ) as mock:
        try:
            served = json.loads(b"".join(iter(mock.stdout.readline, b"}\n")) + b"}")
            Path("other.toml").write_text(hoist_text(port=served["port"]), "utf-8")
            with subprocess.Popen(
                [*hoistlab, "record", "other.toml", "--out", "a.tdms"]
            ) as recorder:
                path = Path("a.tdms")
                try:
                    wait_for(lambda: path.exists() and path.stat().st_size > 20_000)
                finally:
                    recorder.send_signal(signal.SIGTERM)
        finally:
            mock.terminate()
    assert (recorder.returncode, mock.returncode) == (0, 0)
    assert (read(path).simulated, read(path).warnings) == (True, ())


def test_the_table_that_mock_prints_is_a_device_table():
    keys = tomllib.loads(device_table(hoist().device))["device"]
    assert keys == {"type": "lines", "rate": "1000 Hz", "port": "COM3", "baud": 921600}


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("demo --device nii", "'ni'"),
        ("check rig.toml --duration 1e9", "at most 60 s"),
        ("check rig.toml --fault stall", "Add --mock"),
        ("check rig.toml --mock --fault stal", "'stall'"),
        ("mock rig.toml --fault stall:soon", "KIND:AT:LASTS"),
        ("record rig.toml --out a.tdms --after nan", "--after"),
        ("record rig.toml --out a.tdms --lead-in 5", "--watch"),
        ("record rig.toml --out a.tdms --watch --edge up", "rising"),
        ("record rig.toml --out no/a.tdms --mock", "no folder"),
    ],
)
def test_bad_input_gets_one_plain_message(run, rig, command, cause):
    assert cause in run(*command.split()).error

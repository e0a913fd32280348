"""From the lines, by each route, to the figures and the report."""

from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pytest

from hoistlab.calibration.lines import Line
from hoistlab.calibration.tare import ChannelTare, Tare
from hoistlab.daq import InputError, read
from hoistlab.mock_hw.devices import EMULATORS
from hoistlab.mock_hw.machine import Machine
from hoistlab.rigs import analyse, load_rig
from hoistlab.rigs.rigfile import parse_rig, stored_rig
from support import G, changed, hoist, hoist_text

WEIGHT = 3000 * G
STARTED = datetime(2026, 5, 4, 10, tzinfo=UTC)
CELL = 'cell = {capacity = "100 kN", rated_output = "2 mV/V"}\n'


def rig_text(rope="", brake="", **values):
    text = hoist_text(**values).replace("input = 0", f"{rope}\ninput = 0")
    return text.replace("input = 1", f"{brake}\ninput = 1")


def rig(rope="", **values):
    return parse_rig(rig_text(rope, **values), "rig.toml")


def raw(stop, drift=0.0):
    """Return the stop with its rope as a 2 mV/V cell of 100 kN reads it."""
    recording = replace(stop.recording(noise=0.002), started=STARTED)
    return changed(recording, "rope_force", lambda t, v: 0.1 + 2e-5 * v + drift, unit="mV/V")


def tare(path, closing=None, name=None, **fields):
    """Save the cell's tare, from 100 s before the record, closed 300 s after its start."""

    def line(level, after):
        return Line(level, 0.001, 0, 2000, time=STARTED.timestamp() + after)

    lines = line(0.1, -100), line(0.1 + 2e-5 * WEIGHT, -100)
    closed = None if closing is None else line(0.1 + closing, 300)
    channels = {"rope_force": ChannelTare("mV/V", *lines, closing=closed, **fields)}
    Tare(name or hoist().name, channels).save(path / "t.json")
    return path / "t.json"


def test_a_closing_zero_corrects_the_drift_by_the_clock(stop, tmp_path):
    result = analyse(raw(stop, 0.0025), stop.rig, tare=tare(tmp_path, closing=0.01))
    peak = stop.figures()["peak_rope_force"]
    assert result.measured["peak_rope_force"] == pytest.approx(peak, abs=40)  # not 125 N high
    assert result.theory_verdict == "pass"


def test_drift_past_the_limit_makes_the_verdict_inconclusive(stop, tmp_path):
    drifted = raw(stop, 0.005), tare(tmp_path, closing=0.02)
    result = analyse(drifted[0], stop.rig, tare=drifted[1])
    assert result.theory_verdict == "inconclusive"
    assert "drifted by 3.4 %" in result.theory.reasons[0]
    assert analyse(drifted[0], rig('drift_limit = "5 %"'), tare=drifted[1]).theory_verdict == "pass"


def test_correcting_the_drift_does_not_hide_a_clipped_peak(stop, tmp_path):
    clipped = changed(raw(stop), "rope_force", lambda t, v: v.clip(0, 0.93), limits=(0, 0.93))
    result = analyse(clipped, stop.rig, tare=tare(tmp_path, closing=0.01))
    assert "clipped" in result.theory.reasons[0]


def test_the_reference_weight_reaches_the_peak_and_cancels_in_the_dynamic_factor(stop, tmp_path):
    result = analyse(raw(stop), rig('static_load_tolerance = "3 %"'), tare=tare(tmp_path))
    share = {name: width / result.measured[name] for name, width in result.uncertainty.items()}
    assert share["peak_rope_force"] == pytest.approx(2 * 0.03 / 3**0.5, rel=0.01)
    assert share["dynamic_increment"] == pytest.approx(2 * 0.03 / 3**0.5, rel=0.01)
    assert share["dynamic_factor"] < 0.001


def test_an_uncertainty_that_straddles_the_tolerance_bars_a_pass(stop, tmp_path):
    result = analyse(raw(stop), rig('static_load_tolerance = "15 %"'), tare=tare(tmp_path))
    assert result.theory_verdict == "inconclusive"
    assert "too uncertain" in result.theory.reasons[0]


@pytest.mark.parametrize(
    ("output", "verdict", "warned"),
    [("2", "pass", False), ("2.1", "pass", True), ("3", "inconclusive", True)],
)
def test_a_second_route_is_held_against_the_tare(stop, tmp_path, output, verdict, warned):
    result = analyse(raw(stop), rig(CELL.replace('"2', f'"{output}')), tare=tare(tmp_path))
    (check,) = result.as_dict()["calibration"]["rope_force"]["checks"]
    assert check["difference"] == pytest.approx(2 / float(output) - 1, abs=1e-6)
    assert (result.theory_verdict, "disagree" in " ".join(result.warnings)) == (verdict, warned)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [({"name": "Shaft 2"}, "taken on 'Shaft 2'"), ({"input": "5"}, "tared on input 5")],
)
def test_a_tare_of_another_rig_or_channel_is_refused(stop, tmp_path, fields, cause):
    with pytest.raises(InputError, match=cause):
        analyse(raw(stop), stop.rig, tare=tare(tmp_path, **fields))


def test_a_named_calibration_scales_the_channel_and_warns_of_range_and_date(run, stop):
    rows = "".join(f"{load},{0.1 + 0.02 * load}\n" for load in (0, 10, 20, 35))
    Path("p.csv").write_text("load [kN],reading [mV/V]\n" + rows)
    label = ["--serial", "R17", "--date", "2025-01-01", "--due", "2026-01-01"]
    assert run("calibrate", "p.csv", "--out", "ring.json", *label).status == 0
    Path("rig.toml").write_text(rig_text('calibration = "ring.json"\nserial = "R18"'), "utf-8")
    assert "of sensor 'R17'" in run("predict", "rig.toml").error
    Path("rig.toml").write_text(rig_text('calibration = "ring.json"'), "utf-8")
    recording = replace(raw(stop), attachments=load_rig("rig.toml").attachments)
    Path("ring.json").unlink()
    result = analyse(recording, stored_rig(recording))
    peak = stop.figures()["peak_rope_force"]
    assert result.measured["peak_rope_force"] == pytest.approx(peak, rel=0.002)
    assert "was due on 2026-01-01" in result.warnings[0]
    assert "beyond the range" in result.warnings[1]


def test_forces_become_stress_and_torque(stop):
    loads = analyse(stop.recording(), hoist(area="160 mm^2")).as_dict()["loads"]
    assert loads["static"]["rope_stress"] == pytest.approx(WEIGHT / 160e-6, rel=0.002)
    assert loads["static"]["brake_torque"] == pytest.approx(18000 * G * 1.25, rel=0.002)


def test_bridges_are_tared_one_at_a_time_then_closed(run):
    Path("rig.toml").write_text(rig_text(rate="200 Hz"), "utf-8")
    command = ("tare", "rig.toml", "--mock", "--json")
    assert "must exist" in run(*command, "--closing").error
    rope = run(*command, "--only", "rope_force", "--repeat", 2).json["channels"]
    both = run(*command, "--only", "brake_force").json["channels"]
    assert (list(rope), both["rope_force"]) == (["rope_force"], rope["rope_force"])
    assert 0 < rope["rope_force"]["spread"] < 0.003
    for lines in run(*command, "--closing").json["channels"].values():
        assert lines["closing"] == pytest.approx(lines["zero"], abs=0.005)
    before = Path("rig.mock-tare.json").read_text()
    Path("rig.toml").write_text(rig_text(name="Shaft 2"), "utf-8")
    assert "not on 'Shaft 2'" in run(*command, "--only", "brake_force").error
    assert Path("rig.mock-tare.json").read_text() == before


def test_a_shunt_by_hand_confirms_the_brake_force_with_no_unit_or_lead_known(run, stop):
    lever = (
        'shunt = "100 kohm"\n'
        'element = {shape = "bar", modulus = "200 GPa", area = "150 mm^2", ratio = 4}\n'
        'gauges = {bridge = "quarter-series", gauge_factor = 2, resistance = "120 ohm"%s}'
    )
    leads = ', lead_resistance = "12 ohm"'
    Path("rig.toml").write_text(rig_text(brake=lever % leads, rate="500 Hz"), "utf-8")
    taken = run("tare", "rig.toml", "--mock", "--shunt", "--out", "t.json", "--json").json
    zero, span = (taken["channels"]["brake_force"][key] for key in ("zero", "span"))
    recording = changed(
        stop.recording(), "brake_force", lambda t, v: zero + span * v / (18000 * G), unit=""
    )
    told = parse_rig(rig_text(brake=lever % ""), "rig.toml")
    result = analyse(replace(recording, simulated=True), told, tare="t.json").as_dict()
    (check,) = result["calibration"]["brake_force"]["checks"]
    assert (check["route"], check["difference"]) == ("shunt", pytest.approx(0, abs=0.003))
    assert result["loads"]["static"]["lever_force"] == pytest.approx(4500 * G, rel=0.003)
    assert "cannot confirm" not in " ".join(result["notes"])


def test_a_device_with_no_shunt_says_so_before_the_operator_is_asked_for_a_line(run):
    device = EMULATORS["lines"](*rig(CELL).wiring(), Machine(rig(CELL)), real_time=True)
    with closing(device):
        Path("rig.toml").write_text(rig_text(CELL, port=device.settings.port), "utf-8")
        message = run("tare", "rig.toml", "--shunt").error
    assert "channels.rope_force.shunt" in message
    assert "Seat the cage" not in message


def test_an_ni_module_switches_its_own_shunt(run):
    device = '[device]\ntype = "ni"\nrate = "2 kHz"\n[channels.rope_force]\ninput = "Mod1/ai0"\n'
    Path("rig.toml").write_text(hoist_text().partition("[device]")[0] + device + CELL, "utf-8")
    rope = run("tare", "rig.toml", "--mock", "--shunt", "--json").json["channels"]["rope_force"]
    assert abs(rope["shunt_step"]) == pytest.approx(0.8735, rel=1e-3)  # 100 kΩ across 350 Ω


def test_record_stores_the_operator_and_goes_on_past_a_damaged_tare(run):
    device = EMULATORS["lines"](*rig().wiring(), Machine(rig()), real_time=True)
    Path("rig.tare.json").write_text("{")
    with closing(device):
        Path("rig.toml").write_text(rig_text(port=device.settings.port), "utf-8")
        command = ("record", "rig.toml", "--out", "a.tdms", "--duration", 0.2)
        assert "not a tare file" in run(*command, "--tare", "rig.tare.json").error
        assert "warning: rig.tare.json is not" in run(*command, "--operator", " Żaneta Łoś").err
    stored = read("a.tdms").attachments
    assert (stored["operator"], "tare" in stored) == ("Żaneta Łoś", False)

"""Double-drum and friction hoists, disc brakes, rope slip, and rig files from data sheets."""

import math
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from faults import shifted
from hoistlab.daq import Channel, InputError, Recording
from hoistlab.rigs import analyse, design, predict
from hoistlab.rigs.rigfile import parse_rig
from hoists import stop_and_slip, template, winder
from support import G, hoist

FOOT = 0.3048
NAMES = "stop_time stopping_distance deceleration peak_rope_force frequency peak_cage_acceleration"
WORKED = {
    "double_drum": (4.5985, 22.324, 2.1537, 102060, 0.93162, 3.8007, 0),
    "friction": (6.9569, 42.738, 1.8480, 496790, 0.59127, 2.4713, 2.5693),
    "friction_slip": (2.9330, 19.679, 4.6179, 536030, 0.53005, 3.1697, 2.2234),
    "regulated": (8.8110, 65.693, 1.7000, 599940, 0.54671, 4.2064, 2.5636),
}
SLIPPING = {"brake.calipers.pairs": 11, "machine.lining_friction": 0.2}
REGULATED = {"brake.calipers.pairs": 11, "brake.deceleration": "1.6 m/s^2"}


@cache
def friction_stop(**changes):
    return stop_and_slip(template("friction").changed(changes))


@pytest.mark.parametrize("name", WORKED)
def test_predict_meets_the_worked_values(samples, name):
    prediction = predict(samples / "winders" / f"{name}.toml")
    found = [prediction.predicted.get(each, 0) for each in (*NAMES.split(), "slip_deceleration")]
    assert found == pytest.approx(WORKED[name], rel=0.01)
    slips = name == "friction_slip"
    assert not slips or prediction.predicted["rope_slip"] == pytest.approx(18.63, rel=0.03)
    assert prediction.rules_verdict == ("fail" if slips else "pass")


@pytest.mark.parametrize(
    ("record", "rig", "theory", "rules"),
    [
        ("double_drum", "double_drum", "pass", "pass"),
        ("regulated", "regulated", "pass", "pass"),
        ("friction_slip_classic", "friction_slip", "pass", "fail"),
        ("friction_slip_classic", "friction_slip_as_drum", "inconclusive", "inconclusive"),
    ],
)
def test_the_sample_records_get_their_verdicts(samples, record, rig, theory, rules):
    result = analyse(samples / "winders" / f"{record}.csv", samples / "winders" / f"{rig}.toml")
    assert (result.theory_verdict, result.rules_verdict) == (theory, rules)
    assert ("slip" in " ".join(result.rules.reasons)) == ("slip" in record)


def test_the_pull_on_an_incline_meets_the_hand_check():
    keys = {"machine.cage_mass": "3000 kg", "test.payload": "5000 kg", "test.direction": "raising"}
    keys |= {"shaft.incline": "28 deg", "rope.length": "620 m", "rope.mass_per_length": "2.44 kg/m"}
    keys |= {"shaft.rolling_resistance": 0.015, "shaft.rope_resistance": 0.15}
    keys |= {"rope.stiffness": "40 kN/m", "rope.decay_rate": "0.2 1/s"}
    pull = predict(hoist().changed(keys)).as_dict()["constants"]["running_pull"]
    assert pull == pytest.approx(4769 * G, rel=0.002)


def test_the_slip_deceleration_meets_the_hand_check():
    keys = {"machine.cage_mass": "20000 lb", "machine.counterweight_mass": "20000 lb"}
    keys |= {"test.payload": "30000 lb", "machine.wrap_angle": "180 deg", "test.position": "400 m"}
    keys |= {"shaft.depth": "2900 ft", "shaft.headroom": "100 ft"}
    keys |= {"rope.mass_per_length": "6 lb/ft", "tail_rope.mass_per_length": "12 lb/ft"}
    prediction = predict(template("friction").changed(keys))
    assert prediction.predicted["slip_deceleration"] == pytest.approx(7.93 * FOOT, rel=0.002)
    assert prediction.predicted["tension_ratio"] > 1.326


def test_a_side_with_a_tail_rope_rings_at_the_root_of_its_equation():
    rig = template("friction").changed({"rope.damping_ratio": 1e-4})
    k = 2 * np.pi * predict(rig).predicted["frequency"] / math.sqrt(100e9 * 600e-6 / 5.2)
    assert 1 / math.tan(k * 330) == pytest.approx(k * 23e3 / 20.8 + math.tan(k * 300), rel=0.002)


def test_a_data_sheet_is_reduced_to_the_rim_and_predict_shows_how(run):
    assert run("init", "hoist", "--type", "friction").status == 0
    parts = [31000 / 1.6**2, 1100 / 4 * (10.5 / 1.6) ** 2, 4 * 1500 / 1.5**2]
    force = 2 * 46e3 * 0.4 * 1.75 * 6 / 1.6
    rows = run("predict", "hoist.toml", "--json").json["reduction"]["at_the_rim"]
    assert list(rows.values()) == pytest.approx([*parts, sum(parts), force])
    assert "Deflection sheaves" in run("predict", "hoist.toml").out
    machine = template("friction").machine
    assert (machine.rotating_mass, machine.sheave_mass) == pytest.approx(
        (sum(parts), parts[2]), abs=1
    )


@pytest.mark.parametrize(
    ("part", "mass"),
    [
        ({"mass": "9 t"}, 9000),
        ({"mass": "9 t", "gyration_diameter": "1.6 m"}, 2250),
        ({"gd2": "102.4 tf m^2"}, 10000),
        ({"gd2": "1024 kGm^2", "shaft": "motor"}, 11025),
    ],
)
def test_a_part_may_be_given_in_any_of_the_usual_ways(part, mass):
    rig = template("friction").changed({"machine.parts": [part]})
    assert rig.machine.rotating_mass == pytest.approx(mass)


def test_a_brake_needs_only_its_force_and_its_two_times():
    rig = template("double-drum").changed({"brake.drive": None})
    assert predict(rig).predicted["rise_time"] == pytest.approx(0.8 * 0.5, rel=0.001)
    assert rig.brake.static_force == pytest.approx(260e3 / 1.75, abs=1)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"test.position": "700 m"}, "test.position"),
        ({"rope.length": "300 m"}, "rope.length"),
        (
            {"brake.released_pressure": "9 MPa", "brake.contact_pressure": "10 MPa"},
            "contact_pressure",
        ),
        ({"machine.lining_friction": None}, "lining_friction"),
        ({"machine.type": "drum"}, "wrap_angle"),
        ({"machine.wrap_angle": "190 m"}, "wrap_angle"),
        ({"shaft.headroom": None}, "shaft.headroom"),
        ({"shaft.depth": None}, "shaft.depth"),
        ({"rope.mass_per_length": None}, "rope.mass_per_length"),
        ({"rope.decay_rate": "1 1/s"}, "damping_ratio"),
        ({"machine.rotating_mass": "20 t"}, "rotating_mass"),
        ({"machine.gear_ratio": None}, "gear_ratio"),
        ({"machine.parts": [{"mass": "1 t", "shaft": "motor"}]}, "gyration_diameter"),
        ({"machine.parts": [{"mass": "1 t", "gd2": "1 kg m^2"}]}, "machine.parts 1"),
        ({"machine.parts": [3]}, "machine.parts"),
        ({"brake.static_force": "200 kN"}, "static_force"),
        ({"brake.calipers.radius": None}, "radius"),
    ],
)
def test_an_impossible_value_is_refused_by_its_key(changes, key):
    with pytest.raises(InputError, match=key):
        template("friction").changed(changes)


@pytest.mark.parametrize("seed", [0, 1, 2, 12])
def test_a_virtual_winder_passes_the_theory_of_its_true_rig_file(seed):
    stop, _ = stop_and_slip(rig := winder(seed), seed)
    assert analyse(stop.recording(seed, every=4), rig).theory_verdict == "pass"


def test_a_virtual_hoist_on_an_incline_passes_the_theory():
    keys = {"shaft.incline": "30 deg", "shaft.rolling_resistance": 0.015}
    stop, _ = stop_and_slip(template("double-drum").changed(keys | {"shaft.rope_resistance": 0.15}))
    result = analyse(stop.recording(every=4), stop.rig)
    assert (result.theory_verdict, result.warnings) == ("pass", ())
    assert abs(result.deviation["deceleration"]) < 0.04


def test_slip_is_measured_from_the_ropes_force_and_fails_any_rules():
    stop, slip = friction_stop(**SLIPPING)
    for rig in (stop.rig, stop.rig.changed({"test.rules": "us-msha"})):
        result = analyse(stop.recording(every=4), rig)
        assert result.measured["rope_slip"] == pytest.approx(slip, rel=0.1)
        assert (result.rules_verdict, "slip" in result.rules.reasons[-1]) == ("fail", True)


def test_slip_fails_though_the_rig_file_promises_a_better_lining_and_that_is_named():
    stop, _ = friction_stop(**SLIPPING)
    result = analyse(stop.recording(every=4), stop.rig.changed({"machine.lining_friction": 0.4}))
    assert (result.theory_verdict, result.rules_verdict) == ("fail", "fail")
    assert result.causes[0].key == "machine.lining_friction"
    assert result.causes[0].identified == pytest.approx(0.2, rel=0.1)


def test_slip_never_passes_under_a_rig_file_that_knows_nothing_of_it():
    rig = parse_rig('kind = "hoist"\n[test]\nrules = "us-msha"', "bare.toml")
    result = analyse(friction_stop(**SLIPPING)[0].recording(every=4), rig)
    assert result.rules_verdict != "pass"
    assert "slip_shown" in [each.code for each in result.notices]


@pytest.mark.parametrize("changes", [{}, SLIPPING], ids=["grips", "slips"])
def test_the_predicted_slip_is_the_same_for_a_record_of_an_accelerometer_alone(changes):
    stop, slip = friction_stop(**changes)
    felt = G * stop.true["rope_force"][::4] / stop.rig.cage_weight
    channel = Channel(name="az", unit="m/s^2", values=felt, step=0.004)
    result = analyse(Recording(channels=(channel,)), stop.rig)
    assert result.predicted["rope_slip"] == pytest.approx(slip, rel=0.25, abs=0.02)
    assert (result.rule_checks[-1].verdict.outcome == "fail") == bool(changes)


def test_a_late_rope_channel_is_not_taken_for_slip():
    stop, _ = friction_stop()
    result = analyse(shifted(stop.recording(every=4), "rope_force", 0.3), stop.rig)
    assert (result.rules_verdict, "rope_slip" in result.measured) == ("inconclusive", False)


def test_a_slip_that_the_record_rules_out_gives_no_rules_verdict():
    stop, _ = friction_stop()
    result = analyse(stop.recording(every=4), stop.rig.changed({"machine.lining_friction": 0.12}))
    assert (result.theory_verdict, result.rules_verdict) == ("fail", "inconclusive")


@pytest.mark.parametrize("stated", [None, "2.2 m/s^2"])
def test_a_regulated_brake_that_is_described_otherwise_is_named(stated):
    stop, _ = friction_stop(**REGULATED)
    result = analyse(stop.recording(every=4), stop.rig.changed({"brake.deceleration": stated}))
    assert [cause.key for cause in result.causes] == ["brake.deceleration"]
    assert result.causes[0].identified == pytest.approx(1.6, rel=0.03)


def test_the_band_of_force_ends_where_the_rules_begin_to_fail():
    rig = template("double-drum")
    study = design(rig).as_dict()
    rows = study["band"]["rows"]
    assert (study["feasible"], len(rows)) == (True, 2 * 2 * 5)
    needy = max(rows, key=lambda row: row["lowest"])
    assert (needy["direction"], needy["payload"], needy["position"]) == ("lowering", 3500, 300)
    for factor, verdict in ((1.02, "pass"), (0.97, "fail")):
        keys = {"brake.torque": None, "brake.static_force": f"{factor * needy['lowest']} N"}
        assert predict(rig.changed(keys | {"test.position": "300 m"})).rules_verdict == verdict


def test_where_no_force_serves_a_regulated_brake_is_tried(run):
    rig = template("double-drum").changed({"test.payload": "11 t"})
    Path("rig.toml").write_text(rig.text, "utf-8")
    study = run("design", "rig.toml", "--json", "--plot", "band.png").json
    assert "No one force serves" in study["conclusion"][1]
    advised = study["recommended"]
    keys = {"brake.torque": None, "brake.static_force": f"{advised['static_force']} N"}
    keys |= {"brake.deceleration": f"{advised['deceleration']} m/s^2"}
    assert predict(rig.changed(keys)).rules_verdict == "pass"
    assert Path("band.png").stat().st_size > 10_000


def test_the_demo_runs_a_friction_hoist(run):
    result = run("demo", "--type", "friction", "--out", ".", "--json").json
    assert (result["theory_verdict"], result["rules_verdict"]) == ("pass", "pass")
    assert "only one" in run("init", "buffer", "--type", "friction").error

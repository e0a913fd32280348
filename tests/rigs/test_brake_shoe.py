import numpy as np
import pytest

from hoistlab import rigs
from hoistlab.daq import InputError
from hoistlab.mock_hw.plants import brake_shoe as plant
from hoistlab.rigs.brake_shoe.theory import solve
from hoistlab.rigs.rigfile import parse_rig
from machines import near, recording_of, rig_of, simulate, true_traces
from support import rig_text

ANGLES = np.radians([50, 90, 130])


def bare(**values):
    """Return the rig with no gauges."""
    return parse_rig(rig_text("brake_shoe", **values).partition("[gauges]")[0], "rig.toml")


def test_the_worked_pressures():
    prediction = rigs.predict(bare())
    pressures = prediction.as_dict()["pressure"]
    shown = {key: [pressures[key][at] for at in ("50", "90", "130")] for key in list(pressures)[:2]}
    assert shown["this_rim"] == pytest.approx([426750, 561170, 450100], rel=1e-4)
    assert shown["rigid_rim"] == near([433340, 565690, 433340])
    assert prediction.predicted["peak_pressure"] == near(561780)
    assert prediction.predicted["braking_torque"] == near(2 * 0.3 * 200e3 * 1.25)


@pytest.mark.parametrize("stiffness", [None, "1e15 N*m^2"])
def test_a_rigid_rim_gives_the_sine(stiffness):
    rig = bare(bending_stiffness=stiffness)
    assert solve(rig).pressure(ANGLES) == near(565690 * np.sin(ANGLES))
    assert rigs.predict(rig).predicted["wear_ratio"] == near(np.pi / 2 / np.sqrt(2))


def test_friction_acts_in_either_direction():
    forward, none, reverse, negative = (
        solve(bare(**change)).pressure(ANGLES)
        for change in ({}, {"friction": 0}, {"direction": "reverse"}, {"friction": -0.3})
    )
    assert reverse == pytest.approx(negative)
    assert forward - none == pytest.approx(none - reverse, rel=0.05)
    assert np.abs(forward - none).max() > 500


def test_a_short_shoe_bends_the_rim_as_a_pair_of_forces():
    contact = solve(bare(arc_start="87.5 deg", arc_end="92.5 deg", friction=0))
    angles = np.radians([0, 20, 70])
    assert contact.moment(angles) == near(200e3 * 1.25 * (1 / np.pi - np.cos(angles) / 2))
    # Half the shortening of a ring's diameter.
    assert contact.deflection([np.pi / 2]) == near(
        200e3 * 1.25**3 / 840e3 * (np.pi / 8 - 1 / np.pi)
    )


@pytest.mark.parametrize("direction", ["forward", "reverse"])
def test_a_frame_of_beams_wears_its_lining_in_to_the_theorys_pressure(direction, monkeypatch):
    monkeypatch.setattr(plant, "_WEAR_STEPS", 200)
    monkeypatch.setattr(plant, "_UNEVENNESS", 0)
    rig = rig_of("brake_shoe", direction=direction, moment=["30 deg", "120 deg"])
    held = plant.BrakeShoePlant(rig, np.random.default_rng(0)).simulate()
    contact = solve(rig)
    pressures = [held[f"pressure_{n}"][-1] for n in (1, 2, 3)]
    assert pressures == pytest.approx(contact.pressure(ANGLES), rel=0.001)
    moments = [held[f"moment_{n}"][-1] for n in (1, 2)]
    assert moments == pytest.approx(contact.moment(np.radians([30, 120])), abs=150)
    assert held["deflection_1"][-1] == near(contact.deflection([np.pi / 2])[0])


def test_each_gauge_is_read_and_one_that_is_off_fails_the_whole():
    rig = rig_of("brake_shoe")
    time, true = true_traces(rig)
    gauges = rigs.analyse(simulate(rig), rig).as_dict()["gauges"]["measured"]
    assert gauges == near({role: true[role][-1] for role in rig.gauges.angles})
    skewed = {role: true[role] * (0.75 if role == "pressure_1" else 1) for role in rig.channels}
    result = rigs.analyse(recording_of(rig, time, skewed), rig)
    assert result.predicted["gauge_pressure"] == near(426750)
    assert result.theory_verdict == "fail"


def test_a_gauge_that_should_read_little_but_does_not_bars_a_pass():
    rig = rig_of("brake_shoe", moment=["45 deg", "90 deg"])
    time, true = true_traces(rig)
    assert rigs.analyse(simulate(rig), rig).theory_verdict == "pass"
    miswired = {role: true[role] for role in rig.channels} | {"moment_1": true["moment_2"]}
    result = rigs.analyse(recording_of(rig, time, miswired), rig)
    assert "moment_1 should read little" in result.theory.reasons[0]


def test_a_gauge_in_the_record_needs_its_angle():
    with pytest.raises(InputError, match="pressure_1 has no angle"):
        rigs.analyse(simulate(rig_of("brake_shoe"), ["pressure_1"]), bare())


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"arc_end": "200 deg"}, "arc_end"),
        ({"arc_end": "40 deg"}, "arc_end"),
        ({"arc_start": "60 deg"}, "gauges.pressure"),
        ({"pivot_distance": "0 m"}, "shoe.pivot_distance"),
        ({"bending_stiffness": "840 N*m^2"}, "rim.bending_stiffness"),
    ],
)
def test_an_impossible_shoe_is_refused_by_name(change, named):
    with pytest.raises(InputError, match=named):
        rigs.predict(rig_of("brake_shoe", **change))

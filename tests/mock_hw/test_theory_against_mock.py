from dataclasses import replace

import pytest

from hoistlab.daq import InputError
from hoistlab.rigs import analyse
from hoists import BRAKES, brake, shaft
from support import changed, hoist, simulate_stop

# Each brake at each depth, with the direction changing from one case to the next.
CASES = [
    (name, depth, ("lowering", "raising")[(i + j) % 2])
    for i, name in enumerate(sorted(set(BRAKES) - {"weight"}))
    for j, depth in enumerate((60, 500, 1500))
]


@pytest.mark.parametrize(("name", "depth", "direction"), CASES)
def test_the_theory_holds_against_the_virtual_hoist(name, depth, direction):
    rig = shaft(depth, name, direction)
    result = analyse(simulate_stop(rig).recording(every=2), rig)
    assert result.theory_verdict == "pass", result.theory.reasons


def test_a_rope_that_outweighs_its_cage_rings_at_the_rods_frequency():
    # x tan x = 12.6 t / 10 t has the root 0.93328, and f = x √(80 MN / 7 kg/m) / (2π 1800 m).
    rig = shaft(1800, "ramp")
    result = analyse(simulate_stop(rig).recording(), rig)
    assert result.measured["frequency"] == pytest.approx(0.27897, rel=0.003)
    assert result.predicted["frequency"] == pytest.approx(0.27897, rel=0.003)


@pytest.mark.parametrize(
    ("wrong", "finding"),
    [
        ({}, "holds under either force"),
        ({"terminal_speed": "0.9 m/s"}, "the fault lies in the brake"),
        ({"rotating_mass": "60 t"}, "misses even under the measured"),
        ({"stiffness": "70000 kgf/m"}, "misses even under the measured"),
    ],
)
def test_the_measured_force_tells_a_wrong_brake_from_a_wrong_rope(stop, wrong, finding):
    table = analyse(stop.recording(), hoist(**wrong)).as_dict()["driven_theory"]
    assert finding in table["remarks"][0]


def test_a_theory_driven_by_the_measured_force_confirms_nothing_of_the_brake(stop):
    rig = hoist(terminal_speed="0.9 m/s", theory_from="measured-force")
    result = analyse(stop.recording(), rig).as_dict()
    assert result["theory_verdict"] == "pass"
    assert "dead_time" in result["from_record"]
    assert "dead_time" not in result["counted"]
    assert result["rules_verdict"] == "fail"


def test_a_gap_in_the_force_that_drives_the_theory_bars_a_pass(stop):
    def with_gap(time, values):
        values = values.copy()
        values[(time > 3.15) & (time < 3.3)] = float("nan")
        return values

    recording = changed(stop.recording(), "brake_force", with_gap)
    result = analyse(recording, hoist(theory_from="measured-force"))
    assert result.theory_verdict == "inconclusive"


def test_the_theory_cannot_be_driven_by_a_force_that_was_not_recorded(stop):
    recording = stop.recording()
    rest = tuple(each for each in recording.channels if each.name != "brake_force")
    with pytest.raises(InputError, match="theory_from"):
        analyse(replace(recording, channels=rest), hoist(theory_from="measured-force"))


def test_the_measured_safety_factor_follows_the_true_peak(stop):
    load = analyse(stop.recording(), hoist(breaking_force="250 kN")).as_dict()["rope_load"]
    true = 250e3 / stop.figures()["peak_rope_force"]
    assert load["measured_peak"]["safety_factor"] == pytest.approx(true, rel=0.01)


def test_a_rope_of_unknown_strength_draws_no_warning(stop):
    assert "breaking_force" not in " ".join(analyse(stop.recording(), hoist()).warnings)


def test_a_weak_first_stage_gives_no_confident_wrong_dead_time():
    rig = hoist(brake("two-stage"), first_force="35 kN")
    result = analyse(simulate_stop(rig).recording(every=2), rig).as_dict()
    assert "dead_time" in result["doubts"] or abs(result["measured"]["dead_time"] - 0.2) < 0.01

import numpy as np
import pytest

from hoistlab import rigs
from hoistlab.daq import InputError
from machines import figures, near, recording_of, rig_of, simulate, true_traces
from support import G

WORKED = {
    "reduced_mass": 20000,
    "static_force": 50602,
    "platform_acceleration": 0.027778,
    "peak_force": 50741,
}
AREA = np.pi * 0.04**2


def test_the_worked_values():
    predicted = rigs.predict(rig_of("scissor", duration="30 s")).predicted
    assert figures(predicted, WORKED) == near(WORKED)
    assert predicted["peak_force"] - predicted["static_force"] == near(139)
    assert predicted["peak_pressure"] == near(50741 / AREA)


@pytest.mark.parametrize("sections", [1, 2, 3, 7])
def test_any_number_of_sections_is_the_sum_over_them(sections):
    predicted = rigs.predict(rig_of("scissor", sections=sections)).predicted
    rises = np.arange(sections) + 0.5
    assert predicted["reduced_mass"] == near(20 + 60 * (rises**2).sum() + 1170 * sections**2)
    assert predicted["static_force"] == near(G * (60 * rises.sum() + 1170 * sections))


def test_friction_and_back_pressure_add_to_the_force():
    rig = rig_of("scissor", rod="40 mm", back_pressure="10 bar", friction="2 kN")
    assert rigs.predict(rig).predicted["static_force"] == near(50602 + 2000 + 0.75e6 * AREA)


@pytest.mark.parametrize("motion", ["speed", "travel"])
def test_a_lift_is_found_before_its_lowering(motion):
    rig, time = rig_of("scissor", duration="30 s"), np.arange(0, 70, 0.005)
    speed = np.interp(
        time, [3, 9, 27, 33, 36, 40, 62, 66], np.array([0, 1, 1, 0, 0, -1, -1, 0]) / 6
    )
    force = 50602 + 20000 * np.gradient(speed, time) / 4
    true = {"pressure": force / AREA, "speed": speed, "travel": 1.2 + np.cumsum(speed) * 0.005}
    record = recording_of(rig, time, {role: true[role] for role in ("pressure", motion)}, 0.001)
    assert figures(rigs.analyse(record, rig).measured, WORKED) == pytest.approx(WORKED, rel=0.02)


def test_a_lift_is_not_confused_with_one_that_soon_follows():
    rig, time = rig_of("scissor"), np.arange(0, 46, 0.005)
    speed = np.interp(time, [2, 6, 18, 22, 23, 27, 38, 42], np.array([0, 1, 1, 0, 0, 1, 1, 0]) / 4)
    measured = rigs.analyse(recording_of(rig, time, {"speed": speed}), rig).measured
    assert (measured["height"], measured["platform_speed"]) == pytest.approx((4, 0.25), rel=0.01)


def test_the_virtual_lift_loses_a_little_to_friction_and_leaks():
    rig = rig_of("scissor")
    result, (_, true) = rigs.analyse(simulate(rig), rig), true_traces(rig)
    assert result.measured["height"] == near(true["travel"][-1])
    assert result.measured["peak_force"] == near(true["piston_force"].max())
    assert -0.05 < result.deviation["height"] < 0 < result.deviation["static_force"] < 0.05


def test_design_gives_pressure_flow_and_the_shortest_lift():
    sized = rigs.design(rig_of("scissor", duration="30 s")).recommended
    worked = {
        "peak_pressure": 50741 / AREA,
        "flow": AREA / 24,
        "shortest_time": AREA * 1 / 0.8 / 0.0005,
    }
    assert figures(sized, worked) == near(worked)


def test_the_shortest_lift_uses_up_the_pressure_when_that_is_the_limit():
    limits = {"max_flow": None, "max_pressure": "102 bar"}
    shortest = rigs.design(rig_of("scissor", **limits)).recommended["shortest_time"]
    fastest = rigs.predict(rig_of("scissor", duration=f"{shortest} s"))
    assert fastest.predicted["peak_pressure"] == pytest.approx(102e5)


def test_design_says_when_a_bore_cannot_lift():
    study = rigs.design(rig_of("scissor", bore="50 mm"))
    assert not study.feasible
    assert "take 80 mm" in study.conclusion[-1]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"sections": 0}, "lift.sections"),
        ({"ramp_share": 0.6}, "test.ramp_share"),
        ({"duration": "1 s"}, "test.duration"),
        ({"rod": "90 mm"}, "rod"),
        ({"bore": None}, "cylinder.bore"),
    ],
)
def test_an_impossible_lift_is_refused_by_name(change, named):
    with pytest.raises(InputError, match=named):
        rig_of("scissor", **change)

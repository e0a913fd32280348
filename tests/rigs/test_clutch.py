import numpy as np
import pytest

from hoistlab import rigs
from hoistlab.daq import InputError
from hoistlab.rigs.rigfile import parse_rig
from machines import figures, near, recording_of, rig_of
from support import changed, rig_text

WORKED = {"slip_torque": 9189.2, "frequency": 21.353}


def ideal_test(frequency=21.353, ratio=0.08):
    time = np.arange(0, 8, 0.001)
    air, since = np.interp(time, [1, 5], [0, 7e5]), np.maximum(time - 6.5, 0)
    pole = 2 * np.pi * frequency * (-ratio + 1j * np.sqrt(1 - ratio**2))
    torque = 9189.2 * np.maximum(air - 0.5e5, 0) / 6.5e5 * np.exp(pole * since).real
    return time, {"torque": torque, "pressure": air}


def test_the_worked_values():
    assert figures(rigs.predict(rig_of("clutch")).predicted, WORKED) == near(WORKED)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_record_gives_back_the_line_of_slip_and_the_ring_down(sign):
    rig, (time, true) = rig_of("clutch"), ideal_test()
    record = recording_of(rig, time, true | {"torque": sign * true["torque"]})
    expected = WORKED | {"friction": 0.3, "contact_pressure": 0.5e5, "damping_ratio": 0.08}
    assert figures(rigs.analyse(record, rig).measured, expected) == pytest.approx(
        expected, rel=0.01
    )


def test_a_ring_down_at_the_mains_frequency_is_kept():
    rig = rig_of("clutch", stiffness="658 kN*m/rad")
    record = recording_of(rig, *ideal_test(frequency=50, ratio=0.02))
    assert rigs.analyse(record, rig).measured["frequency"] == near(50)


@pytest.mark.parametrize(
    ("part", "kept", "lost"),
    [(slice(6400), "slip_torque", "frequency"), (slice(6500, None), "frequency", "slip_torque")],
)
def test_half_a_test_gives_half_the_figures(part, kept, lost):
    rig, (time, true) = rig_of("clutch"), ideal_test()
    result = rigs.analyse(recording_of(rig, time[part], {"torque": true["torque"][part]}), rig)
    assert result.measured[kept] == near(WORKED[kept])
    assert lost not in result.measured
    assert result.theory_verdict == "inconclusive"


def test_a_gap_in_the_ring_down_bars_a_pass_of_the_slip_alone():
    text = rig_text("clutch").replace("[test]", '[test]\ncounted = ["slip_torque"]')
    rig = parse_rig(text, "rig.toml")
    whole = recording_of(rig, *ideal_test())
    holed = changed(whole, "torque", lambda t, v: np.where(abs(t - 6.8) < 0.02, np.nan, v))
    verdicts = [rigs.analyse(record, rig).theory_verdict for record in (whole, holed)]
    assert verdicts == ["pass", "inconclusive"]


def test_a_slow_rise_that_the_record_cuts_short_is_no_slip_torque():
    rig, time = rig_of("clutch"), np.arange(0, 18, 0.002)
    record = recording_of(rig, time, {"torque": np.interp(time, [1, 25], [0, 9189.2])})
    assert "not held" in rigs.analyse(record, rig).theory.reasons[0]


def test_the_right_torque_at_another_pressure_confirms_nothing():
    rig, (time, true) = rig_of("clutch"), ideal_test()
    result = rigs.analyse(recording_of(rig, time, true | {"pressure": 1.4 * true["pressure"]}), rig)
    assert result.theory_verdict == "inconclusive"
    assert "that of test.pressure, 7 bar" in result.theory.reasons[0]


def test_a_ring_down_whose_fit_is_in_doubt_reaches_no_verdict():
    rig, (time, true) = rig_of("clutch"), ideal_test(ratio=0.02)
    knock = 5000 * (time > 6.8) * np.sin(2 * np.pi * 21.35 * (time - 6.8)) * np.exp(20.4 - 3 * time)
    result = rigs.analyse(recording_of(rig, time, true | {"torque": true["torque"] + knock}), rig)
    assert result.theory.reasons[0].startswith("in the ring-down")


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"pressure": "0.4 bar"}, "contact_pressure"),
        ({"driven_inertia": "0 kg*m^2"}, "shafts.driven_inertia"),
        ({"stiffness": "120 kN/m"}, "clutch.stiffness"),
    ],
)
def test_an_impossible_clutch_is_refused_by_name(change, named):
    with pytest.raises(InputError, match=named):
        rig_of("clutch", **change)

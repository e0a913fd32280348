import numpy as np
import pytest

from hoistlab import rigs
from hoistlab.daq import InputError
from machines import figures, near, recording_of, rig_of, simulate, true_traces

LONG = {
    "span": "300 m",
    "slope": "20 deg",
    "axial_stiffness": "6 MN",
    "weight_per_length": "5 N/m",
    "speed": "1.5 m/s",
}


def parabola(time):
    """Drozdovsky's eq. 1 for the long cableway, with the misprint mended."""
    cos, since = np.cos(np.radians(20)), np.clip(time - 2, 0, 0.35)
    rate = 12 * 15e3**3 * 6e6 * cos / (300 * (12 * 15e3**3 + 25 * 300**2 * 6e6 * cos**2))
    return 15e3 + rate * (1.5 * since - 15e3 * since**2 / (2 * 1500))


def test_the_worked_peak_and_its_time():
    worked = {"peak_rope_force": 16634, "peak_time": 0.15}
    assert figures(rigs.predict(rig_of("cableway", **LONG)).predicted, worked) == near(worked)


def test_a_level_weightless_rope_is_a_plain_spring():
    rig = rig_of("cableway", slope="0 deg", weight_per_length="0 N/m")
    assert rigs.predict(rig).predicted["dynamic_increment"] == near(4e6 / 60 * 0.8 * 0.08 / 2)


@pytest.mark.parametrize(("noise", "within"), [(0, 0.005), (0.003, 0.05)])
def test_a_record_of_the_parabola_gives_its_peak_back(noise, within):
    rig, time = rig_of("cableway", **LONG), np.arange(0, 3, 0.001)
    result = rigs.analyse(recording_of(rig, time, {"rope_force": parabola(time)}, noise), rig)
    worked = {"dynamic_increment": 1634, "peak_time": 0.15}
    assert figures(result.measured, worked) == pytest.approx(worked, rel=within)
    assert result.theory_verdict == "pass"


def test_waves_in_a_long_rope_are_warned_of_and_fail_the_parabola():
    rig = rig_of("cableway", **LONG)
    result = rigs.analyse(simulate(rig), rig)
    true = true_traces(rig)[1]["rope_force"]
    assert result.measured["peak_rope_force"] == pytest.approx(true.max(), rel=0.02)
    assert result.theory_verdict == "fail"
    assert "leaves waves out" in result.warnings[0]
    assert rigs.predict(rig_of("cableway")).warnings == ()


def test_two_humps_of_one_height_leave_the_time_of_the_peak_open():
    rig, time = rig_of("cableway", **LONG), np.arange(0, 3, 0.001)
    humps = sum(400 * np.exp(-(((time - at) / 0.02) ** 2)) for at in (2.11, 2.19))
    result = rigs.analyse(recording_of(rig, time, {"rope_force": parabola(time) + humps}), rig)
    assert result.uncertainty["peak_time"] == pytest.approx(0.04, rel=0.3)


def test_the_virtual_rope_first_feels_the_wave_of_a_rod():
    time, true = true_traces(rig_of("cableway", **{**LONG, "span": "1000 m", "speed": "6 m/s"}))
    early = true["rope_force"][(time > 1.56) & (time < 1.7)].mean() - 15e3
    # Speed times impedance, less what the carriage has gained in about 0.11 s.
    assert early == pytest.approx((6 - 0.11 * 15) * np.sqrt(6e6 * 5 / 9.81), rel=0.15)


def test_design_gives_the_speed_of_the_worked_peak():
    study = rigs.design(rig_of("cableway", **LONG, allowed_force="16634 N"))
    assert study.recommended["highest_speed"] == near(1.5)
    assert not rigs.design(rig_of("cableway", allowed_force="14 kN")).feasible


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"slope": "90 deg"}, "rope.slope"),
        ({"weight_per_length": "500 N/m"}, "sag"),
        ({"axial_stiffness": "4 kN"}, "axial_stiffness"),
        ({"load_mass": "1.5 kg"}, "load_mass"),
    ],
)
def test_an_impossible_cableway_is_refused_by_name(change, named):
    with pytest.raises(InputError, match=named):
        rig_of("cableway", **change)

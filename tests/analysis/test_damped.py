import json
from contextlib import suppress

import numpy as np
import pytest
from scipy import ndimage, signal

from hoistlab.analysis import NoOscillationError, fit_damped
from hoistlab.daq import InputError

T = np.linspace(0, 4, 2001)
LONG = np.linspace(0, 10, 5001)


def noise(size, seed=0, t=T):
    return np.random.default_rng(seed).normal(0, size, len(t))


def red_noise(size, seed):
    made = signal.lfilter([1], [1, -0.95], noise(size, seed, LONG)) * np.sqrt(1 - 0.95**2)
    return made[-len(T) :]


def swing(t=T, frequency=3.0, decay_rate=0.8, start=0.0, phase=0.4):
    since = np.maximum(t - start, 0)
    return (
        (t >= start) * np.exp(-decay_rate * since) * np.cos(2 * np.pi * frequency * since + phase)
    )


def assert_holds(mode, frequency=3.0, decay_rate=0.8):
    assert mode.frequency == pytest.approx(frequency, rel=0.005)
    assert mode.decay_rate == pytest.approx(decay_rate, rel=0.05)


@pytest.mark.parametrize(("sine", "cosine"), [(0.059, -0.0007), (0.112, 0.06)])
def test_moreckis_equations_11_and_12_give_back_their_constants(sine, cosine):
    force = 3000 + 35000 * np.exp(-2 * T) * (sine * np.sin(11 * T) + cosine * np.cos(11 * T))
    fit = fit_damped(T, force)
    (mode,) = fit.modes
    assert (2 * np.pi * mode.frequency, mode.decay_rate) == pytest.approx((11, 2), rel=1e-6)
    assert mode.amplitude == pytest.approx(35000 * np.hypot(sine, cosine))
    assert mode.phase == pytest.approx(np.arctan2(-sine, cosine))
    assert mode.damping_ratio == pytest.approx(2 / np.hypot(11, 2))
    assert mode.log_decrement == pytest.approx(2 * 2 * np.pi / 11)
    assert (fit.baseline, fit.drift, fit.warnings) == (pytest.approx(3000), (), ())


@pytest.mark.parametrize("second", [9.0, 3.6], ids=["far", "beating"])
def test_two_modes_come_strongest_first(second):
    modes = fit_damped(T, swing(frequency=second) + 0.5 * swing() + noise(0.01)).modes
    assert [mode.frequency for mode in modes] == pytest.approx([second, 3], rel=0.002)


def test_too_few_modes_are_a_doubt_and_too_many_a_remark():
    few = fit_damped(T, swing() + 0.7 * swing(frequency=8) + noise(0.01), 1)
    assert_holds(*few.modes)
    assert (few.doubts[0].code, *few.doubts[0].options) == ("poor_fit", "modes")
    many = fit_damped(T, swing() + noise(0.01), 3)
    assert (many.warnings, many.doubts) == (("of the 3 modes asked for, the record shows 1.",), ())


def test_drift_hum_and_spikes_are_set_aside_without_a_warning():
    y = swing() + 5 + 0.5 * T + 0.8 * np.cos(2 * np.pi * 50.03 * T) + noise(0.02)
    y[[3, 400, 401, 1500]] += [4, -3, -3, 6]
    fit = fit_damped(T, y)
    assert_holds(*fit.modes)
    assert (fit.spikes, fit.warnings, fit.hum) == (4, (), pytest.approx((50.03,), abs=0.01))
    assert fit.baseline == pytest.approx(7, abs=0.01)
    assert fit.curve(T) == pytest.approx(swing() + 5 + 0.5 * T, abs=0.01)
    assert fit.residual_sd == pytest.approx(0.02, rel=0.05)


def test_hum_that_wanders_or_is_folded_down_is_no_mode():
    t = np.arange(4000) / 200
    hum = 0.4 * np.cos(2 * np.pi * 50 * t + 3 * np.sin(0.3 * t + 1))
    assert_holds(*fit_damped(t, swing(t) + hum + noise(0.02, t=t)).modes)
    t = np.arange(320) / 80
    assert_holds(*fit_damped(t, swing(t) + np.cos(2 * np.pi * 50 * t) + noise(0.01, t=t)).modes)


def test_a_mode_at_the_mains_frequency_is_still_a_mode():
    assert_holds(*fit_damped(T, swing(frequency=50) + noise(0.02)).modes, frequency=50)


def test_two_cycles_on_a_moving_baseline_are_enough():
    y = swing(frequency=0.5, decay_rate=0.3) + 2 * np.exp(-T / 2) + noise(0.01)
    fit = fit_damped(T, y, window=(0, 4))
    assert_holds(*fit.modes, frequency=0.5, decay_rate=0.3)
    assert not fit.doubts


def test_clipped_peaks_are_left_out():
    fit = fit_damped(T, np.clip(swing() + noise(0.005), -0.4, 0.4), window=(0, 4))
    assert_holds(*fit.modes)
    assert fit.modes[0].amplitude == pytest.approx(1, rel=0.02)
    assert "clipped" in fit.warnings[0]


def test_a_coarse_converter_is_neither_clipped_nor_spiky():
    fit = fit_damped(T, np.round(15 * swing() + noise(0.1)))
    assert (fit.clipped, fit.spikes, fit.warnings) == (0, 0, ())


def test_uneven_unsorted_and_missing_samples_are_taken_as_they_are():
    t = np.random.default_rng(1).uniform(0, 4, 600)
    y = np.where((t > 1) & (t < 1.3), np.nan, 5 + swing(t))
    assert fit_damped(t, y).modes[0].frequency == pytest.approx(3)


def test_repeated_time_stamps_do_no_harm():
    assert_holds(*fit_damped(np.round(T, 2), swing() + noise(0.01)).modes)


def test_a_long_record_keeps_its_amplitude_phase_and_fast_mode():
    t = np.linspace(0, 4, 200_001)
    fit = fit_damped(t, swing(t) + 0.3 * swing(t, 700, 2, phase=-1) + noise(0.02, t=t))
    found = [(m.frequency, m.amplitude, m.phase) for m in fit.modes]
    assert np.array(found) == pytest.approx(np.array([(3, 1, 0.4), (700, 0.3, -1)]), abs=0.003)
    assert fit.residual_sd == pytest.approx(0.02, rel=0.01)


def test_a_held_deflection_before_the_decay_is_left_out():
    fit = fit_damped(T, swing(start=1, phase=0) + (T < 1) + noise(0.01))
    assert 0.95 < fit.window[0] < 1.2
    assert_holds(*fit.modes)


def test_each_of_several_decays_is_found():
    plucks = {0.5: 0.6, 3.6: 1.0, 7.0: 0.8}
    y = sum(size * swing(LONG, 6, 2, start) for start, size in plucks.items())
    fit = fit_damped(LONG, y + noise(0.01, t=LONG))
    decays = (fit, *fit.other_decays)
    assert [each.window[0] for each in decays] == pytest.approx([3.6, 0.5, 7], abs=0.15)
    for each in decays:
        assert_holds(*each.modes, frequency=6, decay_rate=2)
    assert ("3 free decays" in fit.warnings[0], fit.doubts) == (True, ())


def rattle(size, middle, seed=1):
    band = signal.butter(2, (60, 150), "bandpass", fs=500, output="sos")
    return signal.sosfilt(band, noise(size, seed, LONG)) * np.exp(-(((LONG - middle) / 0.5) ** 2))


def test_a_long_ring_down_is_chosen_over_a_higher_knock_which_is_listed():
    y = 4 * swing(LONG, 70, 40, start=1) + swing(LONG, start=3) + noise(0.01, t=LONG)
    fit = fit_damped(LONG, y)
    assert_holds(*fit.modes)
    assert_holds(*fit.other_decays[0].modes, frequency=70, decay_rate=40)
    assert [each.code for each in fit.warnings] == ["several_decays"]


@pytest.mark.parametrize("window", [None, (3, 10)])
def test_rattle_far_above_a_mode_is_a_remark_and_no_doubt(window):
    y = swing(LONG, start=3, phase=0) + ((LONG > 2) & (LONG < 3)) + rattle(0.9, 3.8)
    fit = fit_damped(LONG, y + noise(0.01, t=LONG), window=window)
    assert_holds(fit.modes[0])
    assert ("rattle" in [each.code for each in fit.warnings], fit.doubts) == (True, ())


def test_a_small_ring_down_is_found_between_handling_and_a_ride():
    handling = 30 * (LONG < 1.5) * ndimage.gaussian_filter1d(noise(1, 1, LONG), 4)
    ride = np.interp(LONG, [7, 7.3, 8.7, 9], [0, 4, 4, 0])
    fit = fit_damped(LONG, handling + 0.3 * swing(LONG, start=1.5) + ride + noise(0.005, t=LONG))
    assert_holds(*fit.modes)
    assert not fit.doubts


def test_a_stronger_steady_tone_is_passed_over_and_named():
    y = (LONG < 3) * 2 * swing(LONG, 11, 0) + swing(LONG, start=4) + noise(0.01, t=LONG)
    fit = fit_damped(LONG, y)
    assert_holds(*fit.modes)
    assert [each.code for each in fit.warnings] == ["stronger_motion"]
    assert "11 Hz" in fit.warnings[0]


def test_the_ring_down_is_found_after_a_forced_swing():
    y = np.where(LONG < 3, (LONG > 1) - swing(LONG, 3.6, 2, 1, 0), swing(LONG, start=3, phase=0))
    fit = fit_damped(LONG, y + noise(0.01, t=LONG))
    assert_holds(*fit.modes)


def test_a_second_blow_does_not_spoil_the_damping():
    y = swing(decay_rate=0.3) + 0.15 * swing(decay_rate=0.3, start=2)
    fit = fit_damped(T, y + noise(0.005))
    assert_holds(*fit.modes, decay_rate=0.3)
    assert not fit.doubts


def test_a_swing_that_was_driven_at_its_own_frequency_is_fitted_once_it_is_free():
    y = np.where(T < 2, swing(decay_rate=0), swing(start=2))
    assert_holds(*fit_damped(T, y + noise(0.005)).modes)


def test_samples_that_a_logger_repeats_give_no_further_modes():
    updates = (np.floor(np.arange(len(T)) * 0.73) / 0.73).astype(int)
    fit = fit_damped(T, (swing(frequency=12) + noise(0.002))[updates], window=(0, 4))
    assert_holds(*fit.modes, frequency=12)
    assert "repeats samples" in fit.warnings[-1]


@pytest.mark.parametrize("make", [noise, red_noise])
def test_the_stated_deviations_are_the_scatter_of_repeated_fits(make):
    modes = [fit_damped(T, swing() + make(0.05, seed)).modes[0] for seed in range(50)]
    for name in ("frequency", "decay_rate", "damping_ratio", "log_decrement", "amplitude", "phase"):
        stated = np.mean([getattr(mode, f"{name}_sd") for mode in modes])
        assert stated == pytest.approx(np.std([getattr(m, name) for m in modes]), rel=0.3), name


@pytest.mark.parametrize(
    ("y", "what"),
    [
        ((1 - T / 4.5) * np.cos(20 * T), "damping"),
        (np.exp(-0.8 * T) * np.cos(20 * T + 2 * np.exp(-0.8 * T)), "frequency"),
    ],
    ids=["dry friction", "softening spring"],
)
def test_a_change_with_amplitude_is_a_remark_and_no_second_mode(y, what):
    fit = fit_damped(T, y + noise(0.005), window=(0, 4))
    assert f"the {what} changes with amplitude" in " ".join(fit.warnings)
    assert (len(fit.modes), fit.doubts) == (1, ())


@pytest.mark.parametrize(
    ("y", "cause"),
    [
        (swing(frequency=0.3, decay_rate=0.1), "only 1.2 cycles"),
        (swing(decay_rate=-0.3), "grows"),
        (swing() + 0.6 * swing(start=2.1), "poor"),
        (swing(decay_rate=0.3) + 0.15 * swing(decay_rate=0.3, start=2), "suddenly near 2"),
        (np.where(T < 2, swing(decay_rate=0), swing(start=2)), "damping changes"),
        (swing(decay_rate=0.4) + noise(2.2, 1), "known only to"),
    ],
)
def test_a_fit_that_cannot_be_trusted_says_why(y, cause):
    fit = fit_damped(T, y + noise(0.01), window=(0, 4))
    assert cause in " ".join(fit.doubts)
    assert set(fit.doubts) <= set(fit.warnings)


NOTHING = {
    "noise": lambda seed: noise(1, seed),
    "red noise": lambda seed: red_noise(1, seed),
    "random walk": lambda seed: noise(1, seed).cumsum(),
    "level": lambda seed: np.full_like(T, seed),
    "ramp": lambda seed: T + noise(0.01 * seed, seed),
    "creep": lambda seed: np.exp(-T) + noise(0.01 * seed, seed),
    "step": lambda seed: (T > 1) + noise(0.01 * seed, seed),
    "hum": lambda seed: np.cos(2 * np.pi * 60 * T) + noise(0.1, seed),
}


@pytest.mark.parametrize("kind", NOTHING)
def test_no_mode_is_invented(kind):
    for seed in range(4):
        with pytest.raises(NoOscillationError, match="no oscillation found"):
            fit_damped(T, NOTHING[kind](seed))


@pytest.mark.parametrize("samples", [30, 60])
@pytest.mark.parametrize(
    "coloured", [np.cumsum, lambda y: ndimage.gaussian_filter1d(y, 3)], ids=["walk", "smooth"]
)
def test_a_short_coloured_noise_gives_no_mode_that_is_trusted(coloured, samples):
    for seed in range(8):
        with suppress(NoOscillationError):
            assert fit_damped(T[:samples], coloured(noise(1, seed))[200 : 200 + samples]).doubts


def test_a_short_true_swing_is_trusted():
    t = np.linspace(0, 1, 40)
    for seed in range(8):
        fit = fit_damped(t, swing(t) + noise(0.02, seed, t))
        assert (fit.modes[0].frequency, fit.doubts) == (pytest.approx(3, rel=0.01), ())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"window": (7, 9)}, "from 0 to 4 s"),
        ({"modes": 0}, "from 1 to"),
        ({"y": T[1:]}, "one length"),
        ({"y": ["a"] * len(T)}, "numbers"),
        ({"t": 0 * T}, "every sample has the time 0"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        fit_damped(**{"t": T, "y": swing(), **arguments})


def test_any_record_gives_finite_figures_or_a_plain_error():
    fitted = 0
    for seed in range(150):
        random = np.random.default_rng(seed)
        t = np.sort(random.uniform(0, 4, random.choice([12, 20, 50, 300])))
        y = swing(t, random.uniform(0, 6), random.uniform(-1, 4), random.choice([0, 0, 1, 3.5]))
        y = y + noise(random.choice([0, 0.01, 0.5]), seed, t)
        y = np.round(np.minimum(y, random.choice([0, 0.3, 99])), random.choice([0, 1, 12]))
        try:
            fit = fit_damped(np.round(t, random.choice([0, 1, 9])), y * 10.0 ** (seed % 41 - 20))
        except InputError:
            continue
        fitted += 1
        assert np.isfinite([list(vars(mode).values()) for mode in fit.modes]).all()
    assert fitted > 5


def test_the_command_prints_and_plots_a_fit(run, tmp_path):
    rows = np.column_stack([T, swing() + noise(0.01)])
    np.savetxt(tmp_path / "a.csv", rows, delimiter=",", header="time,$x^{$", comments="")
    result = run("fit", tmp_path / "a.csv", "--json", "--plot", tmp_path / "a.svg").json
    assert result["modes"][0]["log_decrement"] == pytest.approx(0.8 / 3, rel=0.01)
    assert (result["doubts"], result["other_decays"]) == ([], [])
    assert result.keys() == {
        *("channel", "unit", "simulated", "modes", "window", "baseline", "residual_sd"),
        *("warnings", "doubts", "other_decays"),
    }
    picture = (tmp_path / "a.svg").read_text("utf-8")
    assert all(label in picture for label in ("Fit", "Envelope", "Residual", "$x^{$"))


SAMPLES = {
    "strain_cantilever_Test3.lvm": [],
    "torsion_wheel_gyro.csv": [],
    "pohl_wheel_200mA_cassy.csv": ["--channel", 3],
    "pendulum_video_tracked.csv": ["--channel", "deg"],
    "drop_on_foam_LVT.lvm": [],
    "cantilever_adxl345_clipped.csv": ["--time-unit", "us"],
    "elevator_ride_sciencejournal.csv": ["--time-unit", "ms", "--channel", "AccZ"],
    "linescale3_load_cell_log.csv": ["--rate", 1280],
}


@pytest.mark.parametrize(
    ("name", "windowed"),
    [(name, True) for name in SAMPLES] + [(name, False) for name in list(SAMPLES)[:7]],
)
def test_real_decays_give_their_reference_values(run, samples, name, windowed):
    index = json.loads((samples / "decay/index.json").read_text("utf-8"))
    (entry,) = (entry for entry in index["files"] if entry["file"] == name)
    window = ["--window", "{}:{}".format(*entry["window_s"])] if windowed else []
    mode = run("fit", samples / "decay" / name, "--json", *SAMPLES[name], *window).json["modes"][0]
    in_frequency, in_damping = {"clean": (0.005, 0.1), "rough": (0.1, 0.5)}[entry["fit_class"]]
    assert mode["frequency"] == pytest.approx(entry["reference"]["freq_hz"], rel=in_frequency)
    assert mode["damping_ratio"] == pytest.approx(entry["reference"]["zeta"], rel=in_damping)


def test_a_real_shock_load_gives_its_frequency_with_a_doubt(run, samples):
    fit = run("fit", samples / "decay/linescale3_load_cell_log.csv", "--json", "--rate", 1280).json
    assert fit["modes"][0]["frequency"] == pytest.approx(1.78, rel=0.03)
    assert fit["doubts"]


@pytest.mark.parametrize(
    ("name", "ring_down", "knock"),
    [("stops/lift_power_off.csv", 6.15, 156), ("field/fit_rattle_before_stop.csv", 5.5, 140)],
)
def test_a_lift_gives_its_ring_down_and_lists_the_knock(run, samples, name, ring_down, knock):
    fit = run("fit", samples / name, "--json").json
    found = [each["modes"][0]["frequency"] for each in (fit, *fit["other_decays"])]
    assert (found, fit["doubts"]) == (pytest.approx([ring_down, knock], rel=0.015), [])


def test_the_rod_gives_its_harmonics_with_the_second_strongest(run, samples):
    modes = run("fit", samples / "decay/rod_picoscope_multimode.csv", "--json").json["modes"]
    harmonics = [mode["frequency"] / 1635 for mode in modes[:6]]
    assert harmonics[0] == pytest.approx(2, rel=0.005)
    assert sorted(harmonics) == pytest.approx([1, 2, 3, 4, 5, 6], rel=0.02)

import json

import numpy as np
import pytest

from hoistlab.analysis import NoOscillationError, fit_damped
from hoistlab.daq import InputError

T = np.linspace(0, 4, 2001)


def noise(size, seed=0):
    return np.random.default_rng(seed).normal(0, size, len(T))


@pytest.mark.parametrize(("sine", "cosine"), [(0.059, -0.0007), (0.112, 0.06)])
def test_moreckis_equations_11_and_12_give_back_their_constants(sine, cosine):
    force = 3000 + 35000 * np.exp(-2 * T) * (sine * np.sin(11 * T) + cosine * np.cos(11 * T))
    (mode,) = fit_damped(T, force).modes
    assert (2 * np.pi * mode.frequency, mode.decay_rate) == pytest.approx((11, 2), rel=1e-6)
    assert mode.amplitude == pytest.approx(35000 * np.hypot(sine, cosine))
    assert mode.phase == pytest.approx(np.arctan2(-sine, cosine))
    assert mode.damping_ratio == pytest.approx(2 / np.hypot(11, 2))


def test_two_modes_come_strongest_first():
    y = np.exp(-T) * np.cos(2 * np.pi * 9 * T) + 0.4 * np.exp(-0.7 * T) * np.cos(2 * np.pi * 2 * T)
    modes = fit_damped(T, y + noise(0.01)).modes
    assert [mode.frequency for mode in modes] == pytest.approx([9, 2], rel=0.002)


def test_a_held_deflection_before_the_decay_is_left_out():
    since = np.maximum(T - 1, 0)
    fit = fit_damped(T, np.exp(-0.8 * since) * np.cos(30 * since) + noise(0.01))
    assert 0.95 < fit.window[0] < 1.2
    assert fit.modes[0].decay_rate == pytest.approx(0.8, rel=0.02)


def test_uneven_times_and_missing_samples_are_taken_as_they_are():
    t = np.sort(np.random.default_rng(1).uniform(0, 4, 600))
    y = np.where((t > 1) & (t < 1.3), np.nan, 5 + np.exp(-t) * np.cos(20 * t))
    assert fit_damped(t, y).modes[0].frequency == pytest.approx(20 / (2 * np.pi))


def test_the_stated_deviation_is_the_scatter_of_repeated_fits():
    clean = np.exp(-T) * np.cos(15 * T)
    modes = [fit_damped(T, clean + noise(0.05, s), 1, window=(0, 4)).modes[0] for s in range(40)]
    scatter = np.std([mode.decay_rate for mode in modes])
    assert np.mean([mode.decay_rate_sd for mode in modes]) == pytest.approx(scatter, rel=0.35)


@pytest.mark.parametrize("y", [noise(1), np.full_like(T, 3.0), T], ids=["noise", "level", "ramp"])
def test_no_mode_is_invented(y):
    with pytest.raises(NoOscillationError):
        fit_damped(T, y)


def test_a_window_outside_the_record_is_refused():
    with pytest.raises(InputError, match="from 0 to 4 s"):
        fit_damped(T, noise(1), window=(7, 9))


@pytest.mark.parametrize("name", ["strain_cantilever_Test3.lvm", "torsion_wheel_gyro.csv"])
def test_real_decays_give_their_reference_values(run, samples, name):
    index = json.loads((samples / "decay/index.json").read_text("utf-8"))
    (reference,) = (entry["reference"] for entry in index["files"] if entry["file"] == name)
    mode = run("fit", samples / "decay" / name, "--json").json["modes"][0]
    assert mode["frequency"] == pytest.approx(reference["freq_hz"], rel=0.005)
    assert mode["damping_ratio"] == pytest.approx(reference["zeta"], rel=0.1)

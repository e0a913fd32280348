import numpy as np
import pytest

from hoistlab.analysis.spectrum import amplitude_spectrum
from hoistlab.analysis.trips import find_trip
from hoistlab.daq import Channel, InputError


def channel(values, **clock):
    return Channel(name="a", unit="V", values=values, **(clock or {"step": 0.001}))


@pytest.mark.parametrize("count", [4000, 700_000])
def test_sines_on_a_drifting_level_show_with_their_amplitudes(count):
    t = np.arange(count) / 1000
    values = 100 + t + 3 * np.sin(2 * np.pi * 11.13 * t) + 0.5 * np.cos(2 * np.pi * 50 * t)
    peaks = amplitude_spectrum(channel(values)).peaks(5)
    assert np.array(peaks) == pytest.approx(np.array([(11.13, 3), (50, 0.5)]), rel=0.01)


def test_uneven_stamps_and_gaps_are_bridged_with_a_warning():
    t = np.cumsum(np.random.default_rng(0).uniform(0.001, 0.003, 3000))
    values = np.sin(2 * np.pi * 5 * t)
    values[100:110] = np.nan
    spectrum = amplitude_spectrum(channel(values, stamps=t))
    assert spectrum.peaks(1)[0] == pytest.approx((5, 1), rel=0.01)
    assert "bridged" in spectrum.warnings[0]


def test_a_spectrum_of_too_few_samples_is_refused():
    with pytest.raises(InputError, match="needs 16 samples"):
        amplitude_spectrum(channel(np.full(100, np.nan)))


def test_the_trip_of_a_long_record_is_its_contacts_first_switching():
    t = np.arange(2_500_000) / 1000
    trip = find_trip([channel(5.0 * ((t < 2000) | (t > 2100)))], [])
    assert trip.time == pytest.approx(2000, abs=0.001)


def test_with_a_dead_contact_the_trip_is_a_guess_and_says_so():
    t = np.arange(10_000) / 1000
    noise = np.random.default_rng(0).normal(0, 0.01, len(t))
    trip = find_trip([channel(noise)], [channel(np.clip(10 * (t - 4), 0, 5) + noise)])
    assert trip.time == pytest.approx(4, abs=0.02)
    assert "guess" in trip.how

import numpy as np
import pytest

from hoistlab.daq.live.trigger import Trigger


@pytest.mark.parametrize(("low", "high"), [(0, 1), (0, 3.3), (24, 0), (12, 1010)])
@pytest.mark.parametrize("batch", [7, 5000])
def test_a_contact_is_seen_through_hum_spikes_bounce_and_gaps(low, high, batch):
    time = np.arange(5000) / 1000
    state = ((time >= 2) & (time < 4)).astype(float)
    state[[700, 701, 1500]], state[[2001, 2002]], state[1000:1100] = 1, 0, np.nan
    noise = np.random.default_rng(0).normal(0, 0.01, 5000) + 0.05 * np.sin(100 * np.pi * time)
    readings, trigger = low + (high - low) * (state + noise), Trigger(1000)
    found = [n for at in range(0, 5000, batch) for n in trigger.feed(at, readings[at : at + batch])]
    assert found == [2003, 4000]


def test_a_reset_just_after_arming_never_hides_the_trip():
    noise = np.random.default_rng(0).normal(0, 0.004, 2000)
    for reset in range(1, 300):
        contact = np.where((np.arange(2000) < reset) | (np.arange(2000) >= 1500), 5.0, 0.0)
        assert Trigger(1000).feed(0, contact + noise)[-1:] == [1500], reset

import numpy as np

from hoistlab.daq.live.trigger import Trigger


def test_a_reset_just_after_arming_never_hides_the_trip():
    noise = np.random.default_rng(0).normal(0, 0.004, 2000)
    for reset in range(1, 300):
        contact = np.where((np.arange(2000) < reset) | (np.arange(2000) >= 1500), 5.0, 0.0)
        assert Trigger(1000).feed(0, contact + noise)[-1:] == [1500], reset

import numpy as np

from hoistlab.daq.drivers.timing import Pacer
from hoistlab.mock_hw.devices.base import VirtualClock


def paced(arrivals):
    """Return each sample's place and its true number, given the numbers that come in each 10 ms."""
    clock = VirtualClock(lambda: None)
    pacer, places, numbers = Pacer(1000, clock), [], []
    for arrived in arrivals:
        clock.sleep(0.01)
        block = pacer.place(np.array([arrived], float))
        places += range(block.first, block.end)
        numbers += list(block.samples[0])
    return places, numbers


def steady(first, ticks, each=10):
    return [range(n, n + each) for n in range(first, first + ticks * each, each)]


def test_a_backlog_that_takes_seconds_to_clear_is_no_gap():
    places, numbers = paced([*steady(0, 50), *[[]] * 50, *steady(500, 500, 11), *steady(6000, 9)])
    assert places == numbers == list(range(6090))


def test_forty_milliseconds_that_vanish_without_a_trace_are_a_gap():
    places, numbers = paced([*steady(0, 50), *[[]] * 4, *steady(540, 250)])
    assert places == numbers == [*range(500), *range(550, 3040)]

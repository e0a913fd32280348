from types import SimpleNamespace

import numpy as np
import pytest

from hoistlab.app.bench.monitor import Monitor
from hoistlab.daq.drivers.base import Block, DeviceInfo
from hoistlab.daq.recording import Channel, Recording
from support import hoist


def stream_of(rig, block):
    """A stream at 1 kHz that has reached the end of one block, and remembers nothing else."""
    info = DeviceInfo(1000, tuple(each.within(-10, 10, "V") for each in rig.wiring()[1]))

    def latest(seconds):
        first = max(block.end - round(1000 * seconds), block.first)
        rows = zip(info.inputs, block.samples[:, first - block.first :], strict=True)
        axis = {"unit": "V", "start": first / 1000, "step": 0.001}
        return Recording(channels=tuple(Channel(name=s.name, values=v, **axis) for s, v in rows))

    return SimpleNamespace(info=info, latest=latest, take=latest)


def test_an_hours_sleep_is_caught_up_in_pieces_and_keeps_the_time():
    monitor = Monitor(hoist(), stream_of(hoist(), Block(3_600_000, np.ones((4, 500)))))
    pieces = [
        (rows.shape[1], np.isfinite(rows[0]).sum()) for rows in (monitor.fresh() for _ in range(99))
    ]
    sizes, read = zip(*pieces, strict=True)
    assert (sum(sizes), sum(read)) == (3_600_500, 500)
    assert max(sizes) <= 120_000


def test_the_peak_is_held_in_the_kinds_unit_until_it_is_reset():
    samples = np.full((4, 500), 1.0)
    samples[2, 100] = -6.0
    monitor = Monitor(hoist(), stream_of(hoist(), Block(0, samples)))
    monitor.fresh()
    per_volt = 100 / 60 / 30 * np.pi * 2.5  # 0.01 V/rpm, geared 30 to 1 to a drum of 2.5 m
    assert monitor.meters[2].unit == "m/s"
    assert (monitor.reading(2), monitor.peak(2)) == pytest.approx((per_volt, -6 * per_volt))
    monitor.reset_peaks()
    assert monitor.peak(2) is None

"""Kill a recorder at random moments, and open what it leaves.

Each file is opened three times: as it was left, cut by up to a segment, and with zeros in the
place of those bytes. Usage: python recorder_kills.py [KILLS]. Not for Windows.
"""

import multiprocessing
import random
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from hoistlab.daq import read
from hoistlab.daq.drivers.base import Input
from hoistlab.daq.drivers.lines import LinesSettings
from hoistlab.daq.live.recorder import Plan, Recorder
from hoistlab.daq.live.stream import open_stream
from hoistlab.mock_hw.devices import EMULATORS

RATE = 1000
INPUTS = [Input(f"c{n}", n, "voltage") for n in range(4)]
SETTINGS = LinesSettings(type="lines", port="", rate=f"{RATE} Hz")
SEGMENT = 3200  # bytes of samples


class Ramp:
    def read(self, role: str, time: np.ndarray) -> np.ndarray:
        return 1 + 4 * time


def record_for_ever(path: Path, began: "multiprocessing.SimpleQueue[float]") -> None:
    emulator = EMULATORS["lines"](SETTINGS, INPUTS, Ramp(), real_time=True)
    with open_stream(emulator.settings, INPUTS) as stream:
        began.put(time.monotonic() - emulator.time)
        Recorder(stream, path, {}, Plan()).run()


def seconds_kept(path: Path) -> float:
    recording = read(path)
    assert "was cut" in recording.warnings[0], recording.warnings
    for channel in recording.channels:
        assert abs(channel.values - Ramp().read("", channel.time)).max() < 0.002
    return len(recording.channels[0].values) / RATE


def main(kills: int) -> None:
    chance, context, lost = random.Random(1), multiprocessing.get_context("fork"), []
    with tempfile.TemporaryDirectory() as folder:
        for number in range(kills):
            path, began = Path(folder, f"{number}.tdms"), context.SimpleQueue()
            recorder = context.Process(target=record_for_ever, args=(path, began))
            recorder.start()
            first_sample = began.get()
            time.sleep(chance.uniform(1, 2))
            ran = time.monotonic() - first_sample
            recorder.kill()
            recorder.join()
            data, cut = path.read_bytes(), chance.randint(1, SEGMENT)
            lost.append([])
            for left in (data, data[:-cut], data[:-cut] + bytes(cut)):
                path.write_bytes(left)
                lost[-1].append(ran - seconds_kept(path))
    print(f"{len(lost)} of {kills} files opened, said that they were cut, and had no wrong sample")
    print("most seconds lost as left, cut, and with zeros:", np.max(lost, axis=0).round(2))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)

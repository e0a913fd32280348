"""Record 8 x 50 kS/s from the NI emulator in real time, and check every sample.

Usage: python ni_endurance.py [SECONDS]. Ten minutes write 2 GB to the temporary folder.
The emulator has a process of its own, so the memory is the recorder's. Linux only.
"""

import multiprocessing
import sys
import tempfile
import threading
import time
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np

from hoistlab.daq.drivers.base import Input
from hoistlab.daq.drivers.ni import NiSettings
from hoistlab.daq.live.recorder import Plan, Recorder
from hoistlab.daq.live.stream import open_stream
from hoistlab.daq.readers.tdms_damage import open_tdms

RATE = 50_000
INPUTS = [Input(f"b{n}", f"cDAQ1Mod{1 + n // 4}/ai{n % 4}", "bridge") for n in range(8)]
SETTINGS = NiSettings(type="ni", rate=f"{RATE} Hz")
TOLERANCE = 5e-4  # mV/V: a slip of one sample is up to 0.0016


class Sines:
    def read(self, role: str, time: np.ndarray) -> np.ndarray:
        return np.sin(2 * np.pi * (6.01 + int(role[1])) * time)


def serve(pipe: Connection) -> None:
    from hoistlab.mock_hw.devices import EMULATORS

    emulator = EMULATORS["ni"](SETTINGS, INPUTS, Sines(), real_time=True)
    pipe.send(emulator.settings.model_dump()["server"])
    pipe.recv()
    emulator.close()


def megabytes(key: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.partition(f"{key}:")[2].split()[0]) / 1024


def wrong_samples(path: Path) -> int:
    wrong = 0
    with open_tdms(path) as (tdms, _):
        for chunk in tdms.data_chunks():
            for channel in chunk["raw"].channels():
                times = (channel.offset + np.arange(len(channel))) / RATE
                wrong += int(
                    (~(abs(channel[:] - Sines().read(channel.name, times)) < TOLERANCE)).sum()
                )
    return wrong


def main(seconds: float) -> None:
    pipe, far_end = multiprocessing.Pipe()
    server = multiprocessing.get_context("spawn").Process(target=serve, args=[far_end], daemon=True)
    server.start()
    memory, done = [], threading.Event()

    def watch() -> None:
        while not done.wait(seconds / 10):
            memory.append(round(megabytes("VmRSS")))

    with tempfile.TemporaryDirectory() as folder:
        with open_stream(SETTINGS.model_copy(update={"server": pipe.recv()}), INPUTS) as stream:
            threading.Thread(target=watch, daemon=True).start()
            wall, cpu = time.perf_counter(), time.process_time()
            (recorded,) = Recorder(stream, Path(folder, "long.tdms"), {}, Plan(seconds)).run()
            wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        done.set()
        pipe.send("stop")
        print(
            f"{recorded.samples} samples a channel in {wall:.0f} s, with {cpu / wall:.0%} of a core"
        )
        print(f"MB at each tenth of the run: {memory}; peak {megabytes('VmHWM'):.0f}")
        print(f"lost: {recorded.lost}; wrong: {wrong_samples(recorded.path)}; {recorded.warnings}")
    server.join()


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 600)

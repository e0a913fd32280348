"""Lines a second of the lines driver, against a loop over pyserial's readline.

Both read the same text from a pseudo-terminal, and are timed by their thread's CPU time.
Not for Windows.
"""

import os
import threading
import time
import tty
from collections.abc import Callable
from contextlib import closing

import serial

from hoistlab.daq.drivers import open_driver
from hoistlab.daq.drivers.base import Input
from hoistlab.daq.drivers.lines import LinesSettings

COUNT = 40_000
SPARE = 10
TEXT = "".join(
    f"{n % 997 / 997:.5f},{-n % 89 / 89:.5f},{n % 13 / 2:.4f},{n % 2 * 5},n:{n}\r\n"
    for n in range(COUNT + SPARE)
).encode()
SETTINGS = LinesSettings(type="lines", port="", rate="10 kHz")


def with_readline(name: str) -> None:
    with serial.Serial(name, timeout=10) as port:
        port.write(b"s")
        for _ in range(COUNT):
            values = [float(field.rpartition(b":")[2]) for field in port.readline().split(b",")]
            assert len(values) == 5


def with_driver(name: str) -> None:
    settings = SETTINGS.model_copy(update={"port": name, "start": "s"})
    with closing(open_driver(settings, [Input(f"c{n}", n, "voltage") for n in range(4)])) as driver:
        while (block := driver.read()).end < COUNT:
            assert not block.trouble


def lines_a_second(read: Callable[[str], None]) -> float:
    master, slave = os.openpty()
    tty.setraw(slave)

    def board() -> None:
        os.read(master, 1)
        with os.fdopen(master, "wb", closefd=False) as line:
            line.write(TEXT)

    threading.Thread(target=board, daemon=True).start()
    began = time.thread_time()
    read(os.ttyname(slave))
    return COUNT / (time.thread_time() - began)


if __name__ == "__main__":
    loop, driver = lines_a_second(with_readline), lines_a_second(with_driver)
    print(f"readline: {loop:.0f} lines/s; driver: {driver:.0f} lines/s; {driver / loop:.0f} times")

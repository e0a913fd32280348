import socket
import threading
from contextlib import closing, contextmanager

import numpy as np
import pytest

from hoistlab.daq import DeviceError, read
from hoistlab.daq.drivers import open_driver
from hoistlab.daq.drivers.base import Input
from hoistlab.daq.drivers.lines import LinesSettings
from hoistlab.daq.recorder import record
from hoistlab.daq.stream import Stream

INPUTS = [Input("b", 1, "bridge"), Input("a", 0, "voltage")]


@contextmanager
def board(text, inputs=INPUTS, hang_up=False):
    """Yield a stream from a board that prints the text."""
    done = threading.Event()

    def serve():
        client, _ = server.accept()
        with client:
            done.wait(0.3)  # pyserial empties its buffer just after it connects
            client.sendall(text.encode())
            done.wait(0 if hang_up else 30)

    with closing(socket.create_server(("127.0.0.1", 0))) as server:
        threading.Thread(target=serve, daemon=True).start()
        port = f"socket://127.0.0.1:{server.getsockname()[1]}"
        try:
            with Stream(
                open_driver(LinesSettings(type="lines", port=port, rate="10 Hz"), inputs)
            ) as s:
                yield s
        finally:
            done.set()


def counted(numbers):
    return "".join(f"{n},{-n},n:{n}\r\n" for n in numbers)


def test_the_banner_and_the_first_line_are_not_samples():
    with board("ready\n" + "".join(f"x:{n} y:{2 * n}\n" for n in range(11))) as stream:
        recording = stream.take(1)
    assert list(recording.channel("b").values) == list(range(2, 22, 2))
    assert "only assumed" in stream.info.warnings[0]


def test_lines_that_the_counter_skips_become_a_gap():
    with board(counted([*range(9), 11, 12])) as stream:
        values = stream.take(1.2).channel("a").values
    np.testing.assert_array_equal(values, [*range(1, 9), np.nan, np.nan, 11, 12])


def test_a_damaged_line_keeps_its_place_in_time():
    with board("1,1\n" * 9 + "2\n3,ovf\n4,4\n") as stream:
        values = stream.take(1.1).channel("b").values
    np.testing.assert_array_equal(values[-4:], [1, np.nan, np.nan, 4])


def test_an_input_that_the_line_lacks_is_refused():
    with (
        pytest.raises(DeviceError, match="c is on input 7"),
        board("1,2\n" * 9, [Input("c", 7, "bridge")]),
    ):
        pass


def test_an_unplugged_board_leaves_a_file_with_all_that_came(tmp_path):
    path = tmp_path / "cut.tdms"
    with (
        board(counted(range(31)), hang_up=True) as stream,
        pytest.raises(DeviceError, match="kept"),
    ):
        record(stream, path, {"rig": "ż"})
    recording = read(path)
    assert list(recording.channel("a").values) == list(range(1, 31))
    assert recording.attachments == {"rig": "ż"}
    assert "ended early" in recording.warnings[0]


def test_samples_are_in_the_file_while_it_is_still_being_recorded(tmp_path):
    path, seen = tmp_path / "open.tdms", []

    def stop():
        if b"\0\0\0\0\0\0\x34\x40" in path.read_bytes():  # the last sample, 20.0
            seen.append(read(path))
        return bool(seen)

    with board(counted(range(21))) as stream:
        record(stream, path, {}, stop=stop)
    assert len(seen[0].channel("a").values) == 20
    assert "was cut" in seen[0].warnings[0]
    assert read(path).warnings == ()

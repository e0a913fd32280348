from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import serial
from hypothesis import example, given
from hypothesis import strategies as st

from emulated import INPUTS, emulated, emulator, record, scripted, settings_for
from hoistlab.daq import DeviceError, read
from hoistlab.daq.drivers import open_driver
from hoistlab.daq.drivers.base import Clock, Input
from hoistlab.daq.drivers.lines_layout import learn
from hoistlab.daq.drivers.lines_stamps import Sequencer, Stamp
from hoistlab.daq.drivers.port import Port
from hoistlab.mock_hw.devices.base import Fault
from hoistlab.mock_hw.devices.links import PtyLink

NAN = np.nan


def listen(lines, addresses=(0,), rate=250, **keys):
    """Return the info and all the rows from a board that prints the lines, a line a sample."""
    lines, sent = list(lines), 0

    def play(link, heard, now):
        nonlocal sent
        due = int(now * rate)
        link.send("".join(f"{line}\r\n" for line in lines[sent:due] if line).encode("latin-1"))
        sent = due
        if sent > len(lines) + 2 * rate:
            link.hang_up()

    inputs = [Input(f"c{n}", address, "bridge") for n, address in enumerate(addresses)]
    with scripted(play) as (port, clock):
        settings = settings_for("lines", **{"port": port, "rate": f"{rate} Hz", **keys})
        with closing(open_driver(settings, inputs, clock)) as driver:
            blocks = []
            while clock.now() < len(lines) / rate + 1:
                blocks.append(driver.read())
    return driver.info, np.hstack([block.samples for block in blocks])


@pytest.mark.parametrize(
    "form", ["{} {}", "{}\t{}", "{},{}", "{}; {};", "a:{} b:{}", "a = {}, b = {}"]
)
def test_the_plotters_styles(form):
    info, rows = listen(["ready", *(form.format(n % 3 / 4, -n % 5) for n in range(20))], (1, 0))
    np.testing.assert_array_equal(rows, [[-n % 5 for n in range(20)], np.arange(20) % 3 / 4])
    assert "only assumed" in info.warnings[0]


def test_an_openscale_is_timed_by_its_own_milliseconds():
    banner = ["Serial Load Cell Converter version 1.0", "By SparkFun Electronics", "Readings:"]
    lines = [f"{5120 + 110 * n},{n}.25,lbs,23.50," for n in range(30)]
    lines[20] = ""
    info, rows = listen(banner + lines, (1,), rate=10)
    assert info.rate == pytest.approx(1000 / 110)
    np.testing.assert_array_equal(rows[0], [NAN if n in (19, 20) else n + 0.25 for n in range(30)])
    assert ["own time" in info.warnings[0], "too few" in info.warnings[1]] == [True, True]
    assert info.details["banner"] == banner


def test_an_hx711_sketch_with_its_messages():
    form = "Load_cell 1 output val: {}    Load_cell 2 output val: {}"
    lines = [form.format(100_000 + n % 2, -n % 3) for n in range(20)]
    lines[12:12] = ["Tare load cell 1 complete", "Calibration value set to: 696.00"]
    start = ["Starting...", "Startup is complete"]
    info, rows = listen(start + lines, ("load_cell 2 output val", 0), rate=80)
    np.testing.assert_array_equal(rows, [-np.arange(20) % 3, 100_000 + np.arange(20) % 2])
    assert info.inputs[1].limits == (-8388608, 8388607)
    assert "too few" in info.warnings[-2]
    assert (info.warnings[-1].code, info.warnings[-1].role) == ("tared_itself", "c0")


def test_a_sketch_that_waits_for_its_start_character():
    with emulated("lines", start="s") as stream:
        assert stream.take(0.1).channel("tacho").values[0] == pytest.approx(-6, abs=0.002)


def test_the_first_line_may_be_a_fragment():
    _, rows = listen(["4,7", *["1234,7"] * 10])
    assert list(rows[0]) == [1234] * 10


def test_a_damaged_line_keeps_its_place_in_time():
    damaged = ["2", "3,ovf", "nan,4", ",5", "6,", "\xff\xfe7,7", "8,88,8", "1e999,1", "9,9"]
    _, rows = listen(["go", *["1,1"] * 9, *damaged], (0, 1))
    np.testing.assert_array_equal(rows[0, 9:], [NAN, 3, NAN, NAN, 6, NAN, NAN, NAN, NAN, 9])
    np.testing.assert_array_equal(rows[1, 9:], [NAN, NAN, 4, 5, NAN, NAN, NAN, NAN, 1, 9])


@pytest.mark.parametrize(("form", "place", "doubted"), [("{0},n:{1}", 0, 13), ("{1},{0}", 1, 10)])
def test_lost_lines_are_a_gap_with_the_line_that_may_be_spliced(form, place, doubted):
    _, rows = listen(["go", *(form.format(-n, n) for n in range(20) if n not in (11, 12))], [place])
    np.testing.assert_array_equal(
        rows[0], [NAN if n in (11, 12, doubted) else -n for n in range(20)]
    )


@pytest.mark.parametrize(
    ("stamps", "keys"),
    [
        ((240 + np.arange(400)) % 2**8, {}),
        ((np.arange(400) + 65200) % 2**16 - 2**15, {}),
        ((2**32 - 1_300_000 + 4000 * np.arange(400)) % 2**32, {}),
        (np.round(0.004 * np.arange(400), 3), {"time": 1}),
    ],
)
def test_counters_and_times_wrap_without_a_gap(stamps, keys):
    info, rows = listen(["go", *(f"{n % 7},{s}" for n, s in enumerate(stamps))], **keys)
    assert (info.rate, info.warnings) == (250, ())
    np.testing.assert_array_equal(rows[0], np.arange(400) % 7)


def test_millis_that_are_coarser_than_the_samples_still_give_the_rate():
    info, rows = listen(["go", *(f"{n % 7},ms:{int(n / 2.5)}" for n in range(4000))], rate=2500)
    assert (info.rate, rows.shape, np.isnan(rows).any()) == (2500, (1, 4000), False)


@pytest.mark.parametrize("keys", [{}, {"time": "us"}])
def test_a_board_that_restarts_is_taken_up_again(keys):
    with emulated("lines", Fault("restart", 2, 1), **keys) as stream:
        tacho = stream.take(4).channel("tacho")
        assert "restarted" in stream.events.since()[0][0].message
    assert np.isnan(tacho.values).sum() == pytest.approx(1000, abs=30)
    assert np.nanmax(abs(tacho.values + 6 - tacho.time)) < 0.02


def self_tared(notices):
    return [each.role for each in notices if each.code == "tared_itself"]


@pytest.mark.parametrize(("dtr", "level", "roles"), [(True, 0, ["rope", "lever"]), (False, 1, [])])
def test_a_sketch_that_tares_itself_is_seen_to_unless_it_is_spared_the_reset(dtr, level, roles):
    with emulator("lines", Fault("self-tare"), dtr=dtr) as mock:
        open_driver(mock.settings, INPUTS, mock.clock).close()
        mock.clock.sleep(5)  # the rope takes on a load of 1 mV/V
        with closing(open_driver(mock.settings, INPUTS, mock.clock)) as driver:
            assert driver.read().samples[0, 0] == pytest.approx(level, abs=0.02)
    assert self_tared(driver.info.warnings) == roles


def test_a_zero_reading_from_a_board_that_was_running_is_no_tare():
    info, _ = listen(["l val: 0.01", *(f"output val: {n % 3 / 100}" for n in range(20))])
    assert self_tared(info.warnings) == []


def test_a_board_that_tares_itself_after_a_replug_is_told_of_in_the_recording(tmp_path):
    with emulated("lines", Fault("self-tare"), Fault("unplug", 1, 0.5)) as stream:
        record(stream, tmp_path / "a.tdms", duration=4)
    assert self_tared(read(tmp_path / "a.tdms").warnings) == ["rope", "lever"] * 2


@pytest.mark.parametrize(("silent", "gap"), [(98, 100), (0, 0)])
def test_start_up_messages_after_a_short_silence_show_a_restart(silent, gap):
    greeting = ["Starting...", "Startup is complete"]
    _, rows = listen([*greeting, *["1"] * 98, *[""] * silent, *greeting, *["0"] * 50])
    assert np.isnan(rows).sum() == pytest.approx(gap, rel=0.05)
    assert np.argmax(rows[0] == 0) == pytest.approx(98 + gap, abs=5)


@pytest.mark.parametrize("dtr", [True, False])
def test_on_windows_dtr_and_rts_are_low_before_the_port_opens(monkeypatch, dtr):
    seen = []
    monkeypatch.setattr("hoistlab.daq.drivers.port.sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(serial.Serial, "open", lambda port: seen.extend([port.dtr, port.rts]))
    monkeypatch.setattr(serial.Serial, "set_buffer_size", lambda *_, **__: None, raising=False)
    Port(settings_for("lines"), Clock(), dtr=dtr)
    assert seen == [dtr, dtr]


@pytest.mark.parametrize("dtr", [True, False])
def test_elsewhere_dtr_stays_high_when_the_port_closes(dtr):
    termios = pytest.importorskip("termios")
    with closing(PtyLink()) as link, Path(link.port).open("rb") as line:
        attributes = termios.tcgetattr(line)
        attributes[2] |= termios.HUPCL
        termios.tcsetattr(line, termios.TCSANOW, attributes)
        Port(settings_for("lines", port=link.port), Clock(), dtr=dtr).close()
        assert bool(termios.tcgetattr(line)[2] & termios.HUPCL) == dtr


def test_a_pause_of_a_board_with_no_counter_is_not_closed_up():
    _, rows = listen(["go", *["1"] * 100, *[""] * 250, *["2"] * 50])
    assert np.argmax(rows[0] == 2) == pytest.approx(350, abs=5)


@given(st.dictionaries(st.integers(1, 19), st.integers(0, 10**6), max_size=6), st.integers(1, 30))
@example({1: 344}, 1)  # 344 and then 104 is no wrap of 256
def test_garbled_counters_never_move_a_sample(garbled, batch):
    rows = np.array([np.arange(64.0)] * 2).T + 100
    for n, count in garbled.items():
        rows[3 * n, 1] = count
    sequencer = Sequencer(Stamp(1, 1), 1000, (False, False))
    parts = [sequencer.feed(rows[n : n + batch], lambda _: 0)[0] for n in range(0, 64, batch)]
    placed = np.vstack(parts)[:, 0] - 100
    assert len(placed) == 64
    assert ((placed == np.arange(64)) | np.isnan(placed)).all()
    assert np.isnan(placed).sum() <= 2 * len(garbled)


@given(st.lists(st.text("0123456789.,-:; \tenovfa#*\ufffd", min_size=1, max_size=20), max_size=9))
def test_any_text_parses_to_rows_of_the_right_width(lines):
    rows = learn(["1.5,a:2"] * 8).parse([*lines, "3,a:4"], [1, 0])
    assert list(rows[-1]) == [4, 3]
    assert not np.isinf(rows).any()


@pytest.mark.parametrize(
    ("lines", "address", "cause"),
    [(["1,2"] * 20, 7, "c0 is on input 7"), (["1,kg"] * 20, 1, "lines like '1,kg'")],
)
def test_an_input_that_the_line_lacks_is_refused(lines, address, cause):
    with pytest.raises(DeviceError, match=cause):
        listen(lines, [address])


def test_the_wrong_baud_rate_is_suspected():
    with pytest.raises(DeviceError, match="Check baud"):
        listen(["\xf8\x80x\xfe"] * 3000)

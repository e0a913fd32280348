"""Files that released versions wrote. They must open for good, so none is ever regenerated."""

from pathlib import Path

import pytest

from hoistlab.calibration.tare import load_tare
from hoistlab.daq import read
from hoistlab.rigs import analyse, predict

STORED = Path(__file__).parent / "stored"


def test_a_recording_of_format_1_is_analysed_with_no_other_file():
    recording = read(STORED / "recording-1.tdms")
    assert [(each.name, len(each.values), each.rate) for each in recording.channels] == [
        (name, 1200, 200) for name in ("rope_force", "brake_force", "speed", "trip")
    ]
    assert (recording.simulated, recording.warnings) == (True, ())
    assert analyse(recording).measured["peak_rope_force"] == pytest.approx(43400, rel=0.01)


def test_a_tare_of_format_1_opens():
    tare = load_tare(STORED / "tare-1.json")
    assert tare.channels["rope_force"].span == pytest.approx(-0.974, abs=0.001)


def test_a_rig_file_of_format_1_opens():
    assert predict(STORED / "rig-1.toml").predicted["stop_time"] == pytest.approx(1.8605, 0.005)

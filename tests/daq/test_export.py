from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from nptdms import TdmsFile

from hoistlab.daq import Channel, InputError, Recording, export, read

FAST = Channel(name="=SUM(A1)", unit="kN", values=np.array([1, np.nan, 1 / 3, 4, 5]), step=0.1)
SLOW = Channel(name="Prędkość", unit="m/s²", values=np.array([7.0, 8, 6]), start=0.1, step=0.15)
UNEVEN = Channel(name="v", unit="", values=np.array([2.0, 1, 3]), stamps=np.array([0, 0, 0.3]))


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "tdms", "mat"])
def test_an_export_reads_back_with_its_rates_gaps_and_names_and_stays_simulated(tmp_path, suffix):
    export(Recording(channels=(FAST, SLOW, UNEVEN), simulated=True), tmp_path / f"a.{suffix}")
    back = read(tmp_path / f"a.{suffix}")
    assert back.simulated
    for channel, wanted in zip(back.channels, (FAST, SLOW, UNEVEN), strict=True):
        assert (channel.name, channel.unit) == (wanted.name, wanted.unit)
        np.testing.assert_allclose(channel.values, wanted.values, rtol=1e-14)
        np.testing.assert_allclose(channel.time, wanted.time, atol=1e-12)


@pytest.mark.parametrize("year", [1899, 1957, 2024, None])
def test_a_tdms_export_has_the_time_axis_that_nis_programs_look_for(tmp_path, year):
    started = year and datetime(year, 1, 1, tzinfo=UTC)
    export(Recording(channels=(SLOW,), started=started), tmp_path / "a.tdms")
    tdms, origin = TdmsFile(tmp_path / "a.tdms"), np.datetime64(f"{year or 1904}-01-01")
    (channel,) = tdms["data"].channels()
    seconds = (channel.time_track(absolute_time=True) - origin) / np.timedelta64(1, "s")
    np.testing.assert_allclose(seconds, [0.1, 0.25, 0.4], atol=1e-6)
    about = channel.properties
    assert (about["wf_samples"], about["wf_xname"], about["wf_xunit_string"]) == (3, "Time", "s")
    assert tdms.properties.get("datetime") == (year and origin)
    assert read(tmp_path / "a.tdms").started == started


def test_a_name_like_a_formula_stays_text_in_a_spreadsheet(tmp_path):
    for name in ("a.csv", "a.xlsx"):
        export(Recording(channels=(FAST,)), tmp_path / name)
    assert list(pd.read_csv(tmp_path / "a.csv")) == ["time [s]", "'=SUM(A1) [kN]"]
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx")["data"]["B1"]
    assert (cell.value, cell.data_type) == ("=SUM(A1) [kN]", "s")


def test_an_export_that_fails_leaves_no_file(tmp_path):
    long = Channel(name="a", unit="", values=np.zeros(1 << 20), step=1)
    with pytest.raises(InputError, match="Take a part"):
        export(Recording(channels=(long,)), tmp_path / "a.xlsx")
    assert list(tmp_path.iterdir()) == []


def test_a_dataframe_holds_every_sample_at_its_own_time():
    frame = Recording(channels=(FAST, SLOW, UNEVEN)).to_dataframe()
    assert list(frame.index) == [0, 0, 0.1, 0.2, 0.25, 0.3, 0.4]
    assert frame["Prędkość"].dropna().to_dict() == {0.1: 7, 0.25: 8, 0.4: 6}
    assert list(frame["v"].dropna()) == [2, 1, 3]
    assert frame.attrs["units"]["Prędkość"] == "m/s²"


def test_a_channel_may_be_made_of_lists_or_a_dataframes_columns():
    frame = pd.DataFrame({"t": [0, 1, 3], "F": [5, 6, 7]}, index=[7, 8, 9])
    for values, stamps in ((frame["F"], frame["t"]), ([5, 6, 7], [0, 1, 3])):
        part = Channel(name="F", unit="N", values=values, stamps=stamps).between(1, 3)
        assert (list(part.values), part.values.dtype, part.rate) == ([6, 7], float, 0.5)


def test_a_recording_with_no_samples_is_not_exported(tmp_path):
    with pytest.raises(InputError, match="no samples"):
        export(Recording(channels=(FAST.between(7, 8),)), tmp_path / "a.csv")


def test_a_tdms_export_of_format_1_opens():
    recording = read(Path(__file__).parent.parent / "stored" / "export-1.tdms")
    even, uneven = recording.channels
    assert (even.unit, even.rate, even.limits, list(even.values)) == ("N", 2, (-9, 9), [1, 2, 3])
    assert (list(uneven.time), recording.simulated) == ([0, 0.1, 0.7], True)

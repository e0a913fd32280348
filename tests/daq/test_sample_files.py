"""Other people's files, against the values in their indexes."""

import json

import numpy as np
import pytest

from hoistlab.daq import InputError, read

NO_READING = -1e6


def listed(samples, folder):
    return json.loads((samples / folder / "index.json").read_text("utf-8"))["files"]


def test_each_format_opens_with_the_values_in_its_index(samples):
    for entry in listed(samples, "formats"):
        recording = read(samples / "formats" / entry["file"])
        for wanted in entry["expected"]["channels"]:
            if wanted["unit"] == "s" or "Decimated" in wanted.get("group", ""):
                continue  # a clock and a preview are not channels
            channel, where = recording.channel(wanted["name"]), (entry["file"], wanted["name"])
            values = channel.values
            assert (channel.unit, len(values)) == (wanted["unit"], wanted["samples"]), where
            figures = [wanted[key] for key in ("first", "last", "mean")]
            figures = [np.nan if figure == NO_READING else figure for figure in figures]
            found = [values[0], values[-1], values.mean()]
            assert found == pytest.approx(figures, rel=1e-6, nan_ok=True), where
            assert channel.rate == pytest.approx(wanted["rate_hz"] or channel.rate, rel=1e-5), where


def test_each_file_from_the_field_opens_with_no_option_and_no_warning(samples):
    for entry in listed(samples, "field"):
        if entry["file"].endswith(".png"):
            continue
        recording, wanted = read(samples / "field" / entry["file"]), entry["expected"]
        channels = [recording.channel(name) for name in wanted["channels"]]
        assert (len(recording.channels), recording.warnings) == (len(channels), ()), entry["file"]
        assert [channel.unit for channel in channels] == wanted["units"], entry["file"]
        found = {
            "samples": [len(channel.values) for channel in channels],
            "rate_hz": [channel.rate for channel in channels],
            "first": [channel.values[0] for channel in channels],
            "start_s": [channel.span[0] for channel in channels],
        }
        for key in found.keys() & wanted.keys():
            np.testing.assert_allclose(found[key], wanted[key], 1e-6, err_msg=entry["file"])


def test_each_decay_rings_at_its_frequency_within_its_window(samples):
    stated = {"elevator_ride_sciencejournal.csv": "ms", "cantilever_adxl345_clipped.csv": "us"}
    for entry in listed(samples, "decay"):
        path = samples / "decay" / entry["file"]
        if path.name in stated:
            with pytest.raises(InputError, match="Give its unit"):
                read(path)
        recording = read(path, time_unit=stated.get(path.name))
        name = entry["signal_column"].split(" / ")[0] if entry["time_column"] else 1
        part = recording.channel(name).between(*entry["window_s"])
        there = np.isfinite(part.values)
        time, swing = part.time[there], part.values[there] - part.values[there].mean()
        trials = entry["reference"]["freq_hz"] * np.linspace(0.7, 1.3, 61)
        strongest = abs(np.exp(2j * np.pi * np.outer(trials, time)) @ swing).argmax()
        assert abs(strongest - 30) <= 6, path.name

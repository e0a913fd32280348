import re

import numpy as np
import pytest

from hoistlab.analysis.charts import Axis, Band, Chart, Curve, Panel
from hoistlab.app.report.plots import chart_svg, save_chart
from hoistlab.daq import InputError

X = np.linspace(0, 1, 20)


def chart(*curves, text="Force", bands=()):
    panel = Panel(Axis(text, "N", "kN"), curves or (Curve(text, X, X, "points"),), bands)
    return Chart(text, Axis(text, "furlongs?", "furlongs?"), (panel,), {text: 0.5})


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_suffix_chooses_the_format(tmp_path, name, start):
    save_chart(chart(bands=(Band("95 %", X, X - 1, X + 1),)), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize(("name", "cause"), [("a.tdms", "must end in"), ("no/a.png", "no folder")])
def test_a_name_that_cannot_be_written_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        save_chart(chart(), tmp_path / name)


def test_a_recording_is_never_overwritten(tmp_path):
    (tmp_path / "a.png").write_bytes(b"TDSm and samples")
    with pytest.raises(InputError, match="is no plot"):
        save_chart(chart(), tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes() == b"TDSm and samples"


def test_text_that_would_be_a_broken_formula_is_drawn_as_it_is(tmp_path):
    save_chart(chart(text=r"$\nonsense{$ 力"), tmp_path / "a.svg")
    assert (tmp_path / "a.svg").read_text("utf-8").count(r"$\nonsense{$") == 5


def test_peer_series_differ_in_colour():
    svg = chart_svg(chart(*(Curve(f"run {i}", X, X * i, "series") for i in range(7)))).decode()
    strokes = re.findall(r"stroke: (#\w+); stroke-width: 1.5", svg)
    assert len(set(strokes)) == 7

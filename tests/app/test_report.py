"""The report, read back as a person would get it: the page's text, and the PDF's."""

import hashlib
import html
import re
from dataclasses import replace
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

from hoistlab.analysis.charts import Axis, Chart, Curve, Panel, residual_charts
from hoistlab.analysis.display import Units
from hoistlab.app.report import REPORT, write_report
from hoistlab.app.report.content import compose
from hoistlab.app.tables import with_interval
from hoistlab.daq import InputError
from hoistlab.rigs import analyse
from hoistlab.rigs.hoist.figures import FIGURES
from hoistlab.rigs.rigfile import parse_rig
from stops import cut, with_gap
from support import TEMPLATE, TRIP, G, changed, hoist, rig_text, write_csv

POUND_FORCE, FOOT = 0.45359237 * G, 0.3048
either_format = pytest.mark.parametrize("name", ["report.html", "report.pdf"])


def pages(path):
    """Return the words of each page. An HTML report's first page is its first sheet."""
    if path.suffix == ".pdf":
        texts = [page.extract_text() for page in PdfReader(path).pages]
    else:
        parts = path.read_text("utf-8").split("<body>")[1].split("<h2>Rules</h2>")
        texts = [html.unescape(re.sub(r"<[^>]*>", " ", part)) for part in parts]
    return [" ".join(text.split()) for text in texts]


def written(result, path, **options):
    write_report(result, path, **options)
    return pages(path)


@pytest.fixture(scope="module")
def result(stop, tmp_path_factory):
    path = write_csv(tmp_path_factory.mktemp("record") / "stop.csv", stop.recording(every=2))
    return analyse(path, stop.rig)


@either_format
def test_page_one_answers_the_question_and_the_rest_backs_it(result, stop, tmp_path, name):
    front, *rest = written(result, tmp_path / name, operator="the shift's fitter", date="May 1957")
    for words in (
        *("Mine 38", "May 1957", "the shift's fitter", "Theory: PASS", "Rules: FAIL"),
        *("must be at most 0.5 s", "The stop, measured and predicted", "± 95 %", "Brake rise time"),
    ):
        assert words in front
    assert re.search(r"Theory Rules Dead time [^A-Z]* pass fail Stop time", front)
    peak = float(re.search(r"Peak rope force ([\d.]+)", front)[1])
    assert peak == pytest.approx(stop.figures()["peak_rope_force"] / 1e3, rel=0.01)
    digest = hashlib.sha256(result.provenance.path.read_bytes()).hexdigest()
    in_order = ("ring-down after", "Calibration", "Data quality", "500 Hz", "Method", "39600 kg")
    in_order += (
        "May 1957",
        "theory PASS, rules FAIL",
        digest,
        f"hoistlab {version('hoistlab')}",
        "Signature",
    )
    assert re.search(".*".join(map(re.escape, in_order)), " ".join(rest))
    assert result.as_dict()["sha256"] == digest
    assert REPORT.is_at(tmp_path / name)


def test_the_html_needs_no_other_file(result, tmp_path):
    write_report(result, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count('src="data:') == page.count("src=") > 1
    assert not re.search(r"href=|url\(|@import|<script", page)


@either_format
def test_a_users_text_prints_as_it_was_typed(result, tmp_path, name):
    text = 'Żółć Ёлка <b>x</b> &amp; #panic("a") $x^2$ *y* -- {{ 7*7 }} @z \\'
    front = written(replace(result, machine=text), tmp_path / name, operator=text)[0]
    assert front.replace(" ", "").count(text.replace(" ", "")) >= 2


def test_a_record_with_many_faults_still_has_its_figures_on_page_one(stop, tmp_path):
    record = cut(stop.recording(every=2), TRIP + 2.2)
    record = with_gap(with_gap(record, "speed", TRIP + 1.2), "brake_force", TRIP + 0.85)
    record = changed(record, "rope_force", lambda t, v: np.minimum(v, 39e3))
    record = replace(record, warnings=tuple(f"fault {n} " * 15 for n in range(9)))
    front, *rest = written(analyse(record, stop.rig), tmp_path / "report.pdf")
    for words in ("Theory: INCONCLUSIVE", "has a gap", "is clipped", "Brake rise time"):
        assert words in front
    assert "more under Data quality" in front
    assert "fault 8" in " ".join(rest)
    assert re.search(r"Speed 500 Hz [\d.]+ s 0\.10\d s", " ".join(rest))


@pytest.mark.parametrize(
    ("units", "force", "newtons", "limit"),
    [
        ("technical", "kgf", G, "1.5 m/s²"),
        ("Imperial", "lbf", POUND_FORCE, f"{1.5 / FOOT:.3f} ft/s²"),
        ("tf, ft/s2", "tf", 1000 * G, f"{1.5 / FOOT:.3f} ft/s²"),
    ],
)
def test_figures_and_limits_are_in_the_readers_units(
    result, stop, tmp_path, units, force, newtons, limit
):
    front, rest = written(result, tmp_path / "report.html", units=units)
    peak, unit = re.search(r"Peak rope force (\S+) \S+ \S+ (\S+)", front).groups()
    true = stop.figures()["peak_rope_force"] / newtons
    assert (float(peak), unit) == (pytest.approx(true, rel=0.01), force)
    assert f"at least {limit}" in rest
    assert result.shown(units).charts[0].panels[0].axis.shown_in == force
    assert result.shown(units).as_dict()["measured"] == result.measured


def test_the_rig_file_gives_the_operator_and_units_and_options_overrule_them(run, stop):
    Path("rig.toml").write_text(
        f'{TEMPLATE}[report]\noperator = "day shift"\nunits = "kG"', "utf-8"
    )
    write_csv("stop.csv", stop.recording(every=4))
    command = ("analyse", "stop.csv", "--rig", "rig.toml", "--report", "r.html")
    assert re.search(r"Peak rope force .* kG", run(*command).out)
    assert "Operator day shift" in pages(Path("r.html"))[0]
    assert " kG " not in run(*command, "--units", "si", "--operator", "night shift").out
    assert re.search(r"Operator night shift .* kN ", pages(Path("r.html"))[0])


def test_the_recordings_own_date_and_operator_are_never_hidden(stop, tmp_path):
    record = stop.recording(every=4)
    started = datetime.fromisoformat("2020-03-04 05:06+09:30")
    record = replace(record, started=started, attachments={"operator": "crew 2"})
    front, rest = written(analyse(record, stop.rig), tmp_path / "report.html", date="4 March")
    assert "4 March (the file says 2020-03-04 05:06 UTC+09:30) Operator crew 2" in front
    assert "SHA-256 unknown" in rest


def test_a_stop_that_passes_does_not_hide_one_that_failed(result):
    passing = replace(result, rule_checks=result.rule_checks[1:], charts=())
    report = compose(replace(result, charts=(), further_stops=(passing,)), None, None)
    assert "also holds a failure: see stop 1" in str(report.sheets[1])
    assert "('Stop 2', 'theory PASS, rules PASS')" in str(report.body[-2])


def test_a_chart_with_no_fit_gets_the_theorys_residual(result):
    axis, x = Axis("Force", "N", "kN"), np.arange(4.0)
    theory = Curve("", np.array([0.0, 2.0]), np.array([0.0, 2.0]), "predicted")
    chart = Chart("", axis, (Panel(axis, (Curve("", x, 3 * x, "measured"), theory)),))
    (residual,) = residual_charts([chart])
    np.testing.assert_equal(residual.panels[0].curves[0].y, [0, 2, 4, np.nan])
    assert residual_charts(result.charts) == []


def test_design_follows_the_readers_units(run):
    Path("rig.toml").write_text(rig_text("cableway") + '[report]\nunits = "imperial"', "utf-8")
    assert "ft/s" in run("design", "rig.toml").out
    assert "ft/s" not in run("design", "rig.toml", "--units", "si").out


def test_the_band_lies_at_the_tolerance_to_either_side_of_the_theory(stop):
    panel = analyse(stop.recording(every=4), hoist(tolerance="10 %")).charts[0].panels[0]
    (band,) = panel.bands
    assert (band.low[0], band.high[0]) == pytest.approx((0.9 * 3000 * G, 1.1 * 3000 * G), 1e-3)


@pytest.mark.parametrize(
    ("units", "shown", "wanted"),
    [
        ("imperial", "kN/m", "lbf/ft"),
        ("imperial", "mm/s", "in/s"),
        ("imperial", "Pa", "psi"),
        ("technical", "bar", "kgf/cm²"),
        ("imperial", "l/min", "l/min"),
        ("imperial, ft/min", "m/s", "ft/min"),
        ("tf, imperial", "kN·m", "tf·ft"),
        ("rpm", "1/s", "1/s"),
        ("cm", "%", "%"),
        ("kgf", "mV/V", "mV/V"),
    ],
)
def test_a_unit_replaces_only_its_own_kind(units, shown, wanted):
    assert Units.parse(units).instead_of(shown) == wanted


@pytest.mark.parametrize("units", ["furlongs a day", "Hz", "%"])
def test_an_unusable_unit_is_refused_before_the_test(units):
    with pytest.raises(InputError, match=r"report.units: .*imperial"):
        parse_rig(f'{TEMPLATE}[report]\nunits = "{units}"', "rig.toml")


@pytest.mark.parametrize(
    ("value", "half", "shown"),
    [
        (43361, 41.2, ("43.361", "0.041")),
        (43361, 2140, ("43.4", "2.1")),
        (43361, 0.001, ("43.361", "0.001")),
    ],
)
def test_a_value_is_rounded_where_its_uncertainty_is(value, half, shown):
    force = next(figure for figure in FIGURES if figure.name == "peak_rope_force")
    assert with_interval(force, value, half) == shown

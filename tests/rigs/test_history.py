from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from hoistlab.analysis.figures import Estimate
from hoistlab.app.report.plots import _figure
from hoistlab.rigs import analyse
from hoistlab.rigs.archive.charts import history_charts
from hoistlab.rigs.archive.history import histories
from hoistlab.rigs.archive.runs import runs_of

WOBBLE = np.random.default_rng(0).normal(1, 0.01, 40)


@pytest.fixture(scope="module")
def test_of(stop):
    """Make a run of the template's hoist, in June of a year, with some of its facts replaced."""
    (run,) = runs_of(Path("a"), analyse(stop.recording(), stop.rig), stop.rig)

    def made(year, file=None, settings=None, doubts=(), machine=None, **values):
        readings = tuple(
            replace(each, estimate=Estimate(values[each.figure.name], doubts))
            if each.figure.name in values
            else each
            for each in run.readings
        )
        set_to = tuple(
            replace(each, value=(settings or {}).get(each.figure.name, each.value))
            for each in run.settings
        )
        about = {"file": Path(file or f"{year}.tdms"), "date": year and datetime(year, 6, 1)}
        name, mock = machine or (run.result.machine, False)
        source = replace(run.result.provenance, simulated=mock)
        result = replace(run.result, machine=name, provenance=source)
        return replace(run, readings=readings, settings=set_to, result=result, **about)

    return made


def series(runs, name):
    (history,) = histories(runs)
    return [each for each in history.series if each.figure.name == name]


def test_stiffness_is_compared_only_at_one_length_and_dead_time_at_any(test_of):
    deep = {"rope.length": 120.0}
    runs = [test_of(2000 + i, rope_stiffness=340e3 * WOBBLE[i]) for i in range(6)]
    runs += [test_of(2006 + i, settings=deep, rope_stiffness=170e3 * WOBBLE[i]) for i in range(6)]
    stiffness = series(runs, "rope_stiffness")
    assert [(len(each.values), each.trend.change) for each in stiffness] == [(6, None)] * 2
    assert [each.setups for each in series(runs, "dead_time")] == [(1, 2)]


def test_a_drivers_speed_is_alike_within_five_per_cent(test_of):
    runs = [test_of(2000 + i, settings={"test.speed": v}) for i, v in enumerate((2.5, 2.6, 3, 2.4))]
    assert [len(each.values) for each in series(runs, "deceleration")] == [3, 1]


def test_runs_of_one_day_count_as_one_test(test_of):
    days = {2000: 0.40, 2001: 0.40, 2002: 0.41}
    runs = [
        test_of(y, f"{y}-{i}", dead_time=v + 1e-4 * i) for y, v in days.items() for i in range(5)
    ]
    (dead_time,) = series(runs, "dead_time")
    assert dead_time.values == pytest.approx((0.4002, 0.4002, 0.4102))
    assert dead_time.trend.change is None
    assert len(series(runs[:5], "dead_time")[0].values) == 5


def test_a_day_of_one_run_may_stray_as_far_as_single_runs_do(test_of):
    offsets = (-0.02, -0.01, 0, 0.01, 0.02)
    runs = [
        test_of(2000 + i, f"{i}-{offset}", dead_time=0.4 * WOBBLE[i] + offset)
        for i in range(11)
        for offset in offsets
    ]
    for repeats, flagged in ((1, False), (5, True)):
        last = [test_of(2020, f"last-{i}", dead_time=0.44) for i in range(repeats)]
        assert series(runs + last, "dead_time")[0].as_dict()["flagged"] == flagged


def test_a_steady_machine_is_seldom_flagged_on_any_figure_of_any_setup(test_of):
    random, names = np.random.default_rng(2), test_of(2000).followed

    def flagged():
        runs = [
            test_of(
                2000 + i,
                settings={"rope.length": 50.0 * (1 + i % 3)},
                **{name: random.normal(1, 0.1) for name in names},
            )
            for i in range(12)
        ]
        return any(each.trend.change for each in histories(runs)[0].series)

    assert sum(flagged() for _ in range(400)) <= 20


def test_a_figure_in_doubt_makes_no_change(test_of):
    runs = [test_of(2000 + i, dead_time=0.4 * WOBBLE[i]) for i in range(8)]
    assert series([*runs, test_of(2010, dead_time=0.6)], "dead_time")[0].trend.change.first == 8
    (doubted,) = series([*runs, test_of(2010, dead_time=0.6, doubts=("a gap",))], "dead_time")
    assert (len(doubted.values), doubted.trend.change) == (8, None)


def test_files_with_no_date_keep_their_order_or_stay_out(test_of):
    undated = [test_of(None, name, dead_time=value) for name, value in (("b", 0.3), ("a", 0.4))]
    assert series(undated, "dead_time")[0].values == (0.3, 0.4)
    assert "order given" in histories(undated)[0].warnings[0]
    mixed = [*undated, test_of(2001, dead_time=0.6), test_of(2000, dead_time=0.5)]
    assert series(mixed, "dead_time")[0].values == (0.5, 0.6)
    assert "want of a date: b, a" in histories(mixed)[0].warnings[0]


def test_other_machines_and_the_mock_are_followed_apart(test_of):
    facts = [("Shaft 1", False), ("shaft  1", False), ("Shaft 2", False), ("Shaft 1", True)]
    runs = [test_of(2000, machine=(name, mock)) for name, mock in facts]
    assert [(each.title, len(each.runs)) for each in histories(runs)][1:] == [
        ("Shaft 2", 1),
        ("Shaft 1 (SIMULATED)", 1),
    ]
    unnamed = test_of(2000, machine=("Unnamed machine", False))
    assert "no name" in histories([unnamed])[0].warnings[0]


def test_the_chart_shows_each_test_at_its_date_with_the_limit(test_of):
    runs = [test_of(2000 + i, dead_time=0.3 * WOBBLE[i] + 0.1 * (i > 4)) for i in range(8)]
    (chart,) = history_charts(histories(runs)[0])
    tests, limit, step = chart.panels[0].curves
    assert tests.x == pytest.approx(np.arange(2000, 2008) + 5 / 12, abs=0.01)
    assert list(limit.y) == [0.5, 0.5]
    assert step.x[np.diff(step.y).argmax()] == pytest.approx(2004.92, abs=0.01)
    assert len(chart.panels) == 4


def test_tests_with_no_date_are_marked_by_whole_numbers(test_of):
    (history,) = histories([test_of(None, name) for name in "ab"])
    ticks = _figure(history_charts(history)[0], 8).axes[-1].get_xticks()
    assert [each for each in ticks if 1 <= each <= 2] == [1, 2]

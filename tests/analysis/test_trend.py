import numpy as np
import pytest
from scipy import stats

from hoistlab.analysis.trend import find_trend

NOISE = np.random.default_rng(1).normal(0, 0.01, 12)
TIMES = np.array([0, 1, 2, 4, 5, 7, 8, 9, 13, 14, 15, 20.0])


def trend_of(*values, uncertainty=0.0):
    return find_trend(np.arange(len(values), dtype=float), np.array(values, float), uncertainty)


def test_a_step_is_placed_and_its_chance_is_that_of_students_test():
    values = 1 + NOISE + 0.08 * (np.arange(12) >= 8)
    change = find_trend(TIMES, values).change
    assert (change.shape, change.first, change.last) == ("step", 8, 11)
    assert change.size == pytest.approx(values[8:].mean() - values[:8].mean())
    # Eleven places are tried, with half of the false alarms between them.
    assert change.p_value == pytest.approx(22 * stats.ttest_ind(values[:8], values[8:]).pvalue)


def test_a_drift_is_even_in_time_and_not_in_the_number_of_tests():
    values = 1 + NOISE - 0.01 * TIMES
    change, line = find_trend(TIMES, values).change, stats.linregress(TIMES, values)
    assert change.shape == "drift"
    assert (change.size, change.p_value) == pytest.approx((20 * line.slope, 4 * line.pvalue))


def test_a_change_that_was_mended_is_a_spell():
    trend = find_trend(TIMES, 1 + NOISE + 0.2 * np.isin(np.arange(12), (4, 5, 6)))
    assert (trend.change.shape, trend.change.first, trend.change.last) == ("spell", 4, 6)
    assert trend.scatter == pytest.approx(NOISE.std(ddof=1), rel=0.2)


@pytest.mark.parametrize("scatter", [0.02, 0.1, 0.3])
@pytest.mark.parametrize("count", [2, 3, 5, 30])
def test_scatter_of_any_size_is_flagged_three_times_in_a_hundred_at_most(count, scatter):
    histories = np.random.default_rng(count).normal(1, scatter, (1000, count))
    flags = sum(trend_of(*values).change is not None for values in histories)
    assert flags <= stats.binom.ppf(0.999, 1000, 0.03)


def test_among_few_tests_a_step_is_judged_by_the_scatter_and_not_by_its_size():
    assert trend_of(1.0, 2.0).change is None
    assert trend_of(1.0, 0.8, 1.1, 0.9, 1.2).change is None
    assert trend_of(1.0, 1.002, 0.999, 1.001, 1.05).change.first == 4


def test_a_stray_test_is_a_spell_only_far_beyond_the_scatter():
    stray = NOISE.std(ddof=1) * (np.arange(12) == 5)
    assert find_trend(TIMES, 1 + NOISE + 7 * stray).change is None
    assert find_trend(TIMES, 1 + NOISE + 20 * stray).change.shape == "spell"


def test_series_that_are_searched_together_share_the_false_alarms():
    values = 1 + NOISE + 0.02 * (np.arange(12) >= 8)
    most = 0.03 / find_trend(TIMES, values).change.p_value
    assert find_trend(TIMES, values, series=int(most)).change is not None
    assert find_trend(TIMES, values, series=int(most) + 1).change is None


def test_no_change_is_finer_than_the_measurement():
    level = (0.5, 0.5, 0.5, 0.5, 0.5)
    assert trend_of(*level, 0.502).change is not None
    assert trend_of(*level, 0.502, uncertainty=0.001).change is None
    assert trend_of(1.0, 1.3, uncertainty=0.2).change is None


@pytest.mark.parametrize("values", [(), (1.0,), (0.0, 0.0), (0.0,) * 6, (0.1,) * 7])
def test_nothing_or_one_value_throughout_is_no_change(values):
    assert trend_of(*values).change is None

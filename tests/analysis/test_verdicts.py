import numpy as np
import pytest

from hoistlab.analysis.events import switchings
from hoistlab.analysis.figures import Estimate, Figure, unknown
from hoistlab.analysis.quality import assess
from hoistlab.analysis.rules import check_rules, rules_verdict
from hoistlab.analysis.verdicts import Comparison, Outcome, Verdict, combine, theory_verdict
from hoistlab.daq import Channel
from hoistlab.rigs.hoist.figures import FIGURES
from support import hoist

CLIPPED = ("it is clipped",)


@pytest.mark.parametrize(
    ("measured", "outcome"),
    [
        ([Estimate(114), Estimate(86)], "pass"),
        ([Estimate(116), Estimate(100)], "fail"),
        ([Estimate(84)], "fail"),
        ([Estimate(100, CLIPPED), Estimate(100)], "inconclusive"),
        ([Estimate(150, CLIPPED)], "inconclusive"),
        ([Estimate(100, CLIPPED), Estimate(150)], "fail"),
        ([Estimate(114, sd=1)], "inconclusive"),
        ([unknown("no channel")], "inconclusive"),
        ([], "inconclusive"),
    ],
)
def test_the_theory_verdict(measured, outcome):
    figure = Figure("x", "X", "m", "m")
    comparisons = [Comparison(figure, each, Estimate(100), 0.15, True) for each in measured]
    uncounted = Comparison(figure, Estimate(999), Estimate(100), 0.15, False)
    assert theory_verdict([*comparisons, uncounted]).outcome == outcome


@pytest.mark.parametrize(
    ("direction", "dead_time", "deceleration", "outcome"),
    [
        ("lowering", 0.49, 4.5, "pass"),
        ("lowering", 0.51, 2.0, "fail"),
        ("lowering", 0.3, 1.4, "fail"),
        ("raising", 0.3, 1.4, "pass"),
        ("raising", 0.3, 4.1, "fail"),
    ],
)
def test_moreckis_rules(direction, dead_time, deceleration, outcome):
    values = {"dead_time": dead_time, "deceleration": deceleration, "brake_overshoot": 0.3}
    estimates = {name: Estimate(value) for name, value in values.items()}
    checks = check_rules(hoist().rule_set, FIGURES, estimates, {"direction": direction})
    assert rules_verdict(checks).outcome == outcome


def test_a_deviations_interval_has_the_measurement_and_the_theory_in_it():
    # 110/100 has a relative uncertainty of √(3² + 4²) = 5 %.
    both = Comparison(
        Figure("x", "X", "m", "m"), Estimate(110, sd=3.3), Estimate(100, sd=4), 0.15, True
    )
    assert both.interval == pytest.approx((0.1 - 0.11, 0.1 + 0.11))
    assert both.verdict.outcome == "inconclusive"


def trace_of(values, rate=1000):
    return assess(Channel(name="force", unit="N", values=values, step=1 / rate))


TIME = np.arange(4000) / 1000


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("step", [1e-9, 0.004])
@pytest.mark.parametrize("drift", [0, 0.002])
def test_a_flat_top_is_clipping_though_no_range_is_stated(sign, step, drift):
    pulse = 1 + np.exp(-(((TIME - 2) / 0.2) ** 2)) + np.random.default_rng(0).normal(0, 0.01, 4000)
    read = np.minimum(np.round(pulse / step) * step, 1.8)
    trace = trace_of(sign * read + drift * TIME)
    assert "is clipped" in trace.flagged(1.95, 2.05)[0]
    assert trace.flagged(0, 1.85) == trace.flagged(2.15, 4) == ()


@pytest.mark.parametrize("noise", [0, 0.001, 0.003, 0.01, 0.03])
@pytest.mark.parametrize("step", [1e-9, 0.003, 0.01, 0.03])
@pytest.mark.parametrize("held", [1, 4])
def test_a_true_plateau_is_not_clipping(noise, step, held):
    for seed in range(5):
        ramp = np.clip(TIME - 1, 0, 1) + np.random.default_rng(seed).normal(0, noise, 4000)
        assert trace_of(np.repeat(np.round(ramp / step) * step, held)).flags == ()


def test_a_rate_too_low_for_an_event_is_named():
    trace = trace_of(np.sin(TIME), rate=10)
    assert trace.flagged(0, 2) == ()
    assert "10 Hz is too low for the event, which needs 24 Hz" in trace.flagged(0, 0.5)[0]


def test_a_bouncing_contact_switches_at_its_first_touch():
    contact = 5.0 * (TIME > 0.9995)
    contact[1002] = 0
    assert switchings(trace_of(contact)) == pytest.approx([0.9995])


def test_a_doubt_with_no_reason_still_bars_a_pass():
    verdicts = [Verdict(Outcome.PASS, ()), Verdict(Outcome.INCONCLUSIVE, ())]
    assert combine(verdicts, "all is well", "nothing is judged").outcome == "inconclusive"

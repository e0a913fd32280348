import pytest

from hoistlab.analysis.figures import Estimate, Figure, unknown
from hoistlab.analysis.rules import check_rules, rules_verdict
from hoistlab.analysis.verdicts import Comparison, theory_verdict
from hoistlab.rigs.hoist.figures import FIGURES
from hoistlab.rigs.rulesets import load_rules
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
    checks = check_rules(load_rules(hoist()), FIGURES, estimates, {"direction": direction})
    assert rules_verdict(checks).outcome == outcome

"""Rule sets: limits on figures, read from data files, and the verdict against them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..daq.errors import InputError, suggest
from ..daq.settings import Section
from ..daq.units import convert, parse_quantity
from .figures import Estimate, Figure
from .verdicts import Outcome, Verdict, against_limit, combine


class Limit(Section):
    """One rule. With neither `min` nor `max`, its figure is reported but not judged."""

    figure: str
    min: str | None = None
    max: str | None = None
    when: Mapping[str, str] = {}
    """The conditions of the test under which the rule applies, such as its direction."""
    source: str


class RuleSet(Section):
    title: str
    limits: tuple[Limit, ...]


@dataclass(frozen=True)
class RuleCheck:
    """One rule, held against one figure. The bounds are SI."""

    figure: Figure
    estimate: Estimate
    minimum: float | None
    maximum: float | None
    source: str

    @property
    def requirement(self) -> str:
        """The rule in words."""
        bounds = (("at least", self.minimum), ("at most", self.maximum))
        stated = [f"{word} {self._shown(bound)}" for word, bound in bounds if bound is not None]
        return " and ".join(stated) or "no number given"

    @property
    def margin(self) -> float | None:
        """How far inside its nearest bound the value lies; negative if the rule is broken."""
        if (value := self.estimate.value) is None:
            return None
        above = [] if self.minimum is None else [value - self.minimum]
        below = [] if self.maximum is None else [self.maximum - value]
        return min(above + below, default=None)

    @property
    def verdict(self) -> Verdict | None:
        """Whether the rule is met, or None if it sets no number."""
        if self.minimum is None and self.maximum is None:
            return None
        value, margin = self.estimate.value, self.margin
        if self.estimate.doubts or value is None or margin is None:
            return Verdict(Outcome.INCONCLUSIVE, self.estimate.doubts)
        stated = f"{self.figure.label.lower()} is {self._shown(value)}"
        return against_limit(
            margin,
            self.estimate.sd or 0.0,
            broken=f"{stated}, but must be {self.requirement}",
            straddled=f"{stated}, too near the limit ({self.requirement}) to tell",
        )

    def _shown(self, value: float) -> str:
        unit = self.figure.shown_in
        return f"{convert(value, self.figure.unit, unit):.3g} {unit}".rstrip()


def check_rules(
    rules: RuleSet,
    figures: Sequence[Figure],
    estimates: Mapping[str, Estimate],
    conditions: Mapping[str, str],
) -> tuple[RuleCheck, ...]:
    """Hold each rule that applies under the test's conditions against its figure."""
    by_name = {figure.name: figure for figure in figures}
    checks = []
    for limit in rules.limits:
        if limit.figure not in by_name:
            raise InputError(
                f"the rules {rules.title!r} limit {limit.figure!r}, which this kind of rig does "
                f"not have. {suggest(limit.figure, by_name)}"
            )
        if all(conditions.get(key) == value for key, value in limit.when.items()):
            figure = by_name[limit.figure]
            low, high = (
                None if bound is None else parse_quantity(bound, figure.unit)
                for bound in (limit.min, limit.max)
            )
            checks.append(RuleCheck(figure, estimates[figure.name], low, high, limit.source))
    return tuple(checks)


def rules_verdict(checks: Sequence[RuleCheck]) -> Verdict:
    """Return whether every rule that sets a number is met."""
    verdicts = (verdict for check in checks if (verdict := check.verdict))
    return combine(verdicts, "every limit is met", "no rule sets a limit on this test")

"""Rule sets: limits on figures, read from data files, and the verdict against them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ..daq.errors import InputError, suggest
from ..daq.settings import Section
from ..daq.units import parse_quantity
from .figures import Estimate, Figure, unknown
from .verdicts import Outcome, Verdict, against_limit, combine
from .wording import notice

FORMAT_VERSION = 1
UNKNOWN = "unknown"
"""The word of a condition that nothing tells. A limit that depends on it is inconclusive."""
# A quantity's unit is known only once its figure is, so it stays text until then.
_Quantity = Annotated[str, BeforeValidator(str)]
_Words = Annotated[tuple[str, ...], BeforeValidator(lambda w: [w] if isinstance(w, str) else w)]


class Scale(Section):
    """Bounds that are stated `at` one value of another figure, and grow as its `power`."""

    figure: str
    at: _Quantity
    power: Annotated[float, Field(ge=-4, le=4)] = 1.0


class Limit(Section):
    """One rule. With neither `min` nor `max`, its figure is reported but not judged."""

    figure: str
    min: _Quantity | None = None
    max: _Quantity | None = None
    scale: Scale | None = None
    when: Mapping[str, _Words] = {}
    """The conditions under which the rule applies: for each, a word or a choice of words."""
    source: str

    def bounds(self, figure: Figure) -> tuple[float | None, float | None]:
        """Return `min` and `max` in SI units, before any scale."""
        low, high = (
            None if bound is None else parse_quantity(bound, figure.unit)
            for bound in (self.min, self.max)
        )
        return low, high


class RulesFile(Section):
    format: int = FORMAT_VERSION
    title: str
    limits: tuple[Limit, ...]


@dataclass(frozen=True)
class RuleSet:
    title: str
    limits: tuple[Limit, ...] = ()


def check_limit(
    limit: Limit, figures: Sequence[Figure], conditions: Mapping[str, Sequence[str]]
) -> None:
    """Refuse a limit that could never be applied, since it would then pass unnoticed."""
    by_name = {figure.name: figure for figure in figures}
    for name in (limit.figure, *([limit.scale.figure] if limit.scale else [])):
        if name not in by_name:
            raise InputError(f"this kind of rig has no figure {name!r}. {suggest(name, by_name)}")
    low, high = limit.bounds(by_name[limit.figure])
    if low is not None and high is not None and low > high:
        raise InputError("min is above max, so nothing could meet it.")
    if limit.scale and parse_quantity(limit.scale.at, by_name[limit.scale.figure].unit) <= 0:
        raise InputError("scale.at must be above zero.")
    for key, words in limit.when.items():
        if key not in conditions:
            raise InputError(f"when has the unknown condition {key!r}. {suggest(key, conditions)}")
        for word in words or ("",):
            if word not in conditions[key]:
                raise InputError(f"when.{key} cannot be {word!r}. {suggest(word, conditions[key])}")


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
        stated = [f"{word} {self.figure.in_words(at)}" for word, at in bounds if at is not None]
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
        if self.estimate.flags or value is None or margin is None:
            return Verdict(Outcome.INCONCLUSIVE, self.estimate.flags)
        about = {"figure": self.figure.label.lower(), "requirement": self.requirement}
        about["value"] = self.figure.in_words(value)
        broken, straddled = notice("rule_broken", **about), notice("rule_straddled", **about)
        return against_limit(margin, self.estimate.sd or 0.0, broken, straddled)

    def sides(self) -> tuple["RuleCheck", ...]:
        """Return a check for each bound by itself."""
        low = () if self.minimum is None else (replace(self, maximum=None),)
        return low if self.maximum is None else (*low, replace(self, minimum=None))

    def as_dict(self) -> dict[str, Any]:
        return {
            "figure": self.figure.name,
            "value": self.estimate.value,
            "min": self.minimum,
            "max": self.maximum,
            "margin": self.margin,
            "verdict": self.verdict.outcome.value if self.verdict else None,
            "source": self.source,
        }


def check_rules(
    rules: RuleSet,
    figures: Sequence[Figure],
    estimates: Mapping[str, Estimate],
    conditions: Mapping[str, str],
) -> tuple[RuleCheck, ...]:
    """Hold each rule that applies under the test's conditions against its figure."""
    by_name = {figure.name: figure for figure in figures}

    def estimate(name: str) -> Estimate:
        found = estimates.get(name, Estimate(None))
        if found.value is None and not found.flags:
            return unknown(notice("not_known", figure=by_name[name].label.lower()))
        return found

    def check(limit: Limit) -> RuleCheck:
        figure, held = by_name[limit.figure], estimate(limit.figure)
        low, high = limit.bounds(figure)
        if scale := limit.scale:
            base = estimate(scale.figure)
            if not base.value:
                held = held.flagged(*base.flags or (notice("not_known", figure=scale.figure),))
            else:
                ratio = abs(base.value) / parse_quantity(scale.at, by_name[scale.figure].unit)
                low, high = (None if b is None else b * ratio**scale.power for b in (low, high))
                held = held.flagged(*base.flags)
        unsure = (key for key in limit.when if conditions[key] == UNKNOWN)
        held = held.flagged(*(notice("condition_unknown", condition=key) for key in unsure))
        return RuleCheck(figure, held, low, high, limit.source)

    return tuple(
        check(limit)
        for limit in rules.limits
        if all(conditions.get(key) in (*words, UNKNOWN) for key, words in limit.when.items())
    )


def rules_verdict(checks: Sequence[RuleCheck]) -> Verdict:
    """Return whether every rule that sets a number is met."""
    verdicts = (verdict for check in checks if (verdict := check.verdict))
    return combine(verdicts, notice("rules_met"), notice("no_limit"))

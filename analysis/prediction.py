"""What the theory alone gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .charts import Chart
from .details import Detail
from .figures import Estimate, Figure, known_values
from .rules import RuleCheck, rules_verdict
from .verdicts import Outcome, Verdict


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """The theory alone. `predicted`, `rules_verdict`, `warnings` and `as_dict` are public."""

    kind: str
    machine: str
    figures: tuple[Figure, ...]
    estimates: Mapping[str, Estimate]
    constants: tuple[tuple[Figure, float], ...]
    """Values of the model that are not figures of a test."""
    conditions: Mapping[str, str]
    rule_set: str
    rule_checks: tuple[RuleCheck, ...]
    details: tuple[Detail, ...]
    charts: tuple[Chart, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def predicted(self) -> dict[str, float]:
        """Figure name to SI value. A figure that the theory cannot give is left out."""
        return known_values({figure.name: self.estimates[figure.name] for figure in self.figures})

    @property
    def rules(self) -> Verdict:
        return rules_verdict(self.rule_checks)

    @property
    def rules_verdict(self) -> Outcome:
        """Whether the theory's figures meet the rules: "pass", "fail" or "inconclusive"."""
        return self.rules.outcome

    def as_dict(self) -> dict[str, Any]:
        """Return what `hoistlab predict --json` prints."""
        return {
            "kind": self.kind,
            "machine": self.machine,
            "conditions": dict(self.conditions),
            "predicted": self.predicted,
            "constants": {figure.name: value for figure, value in self.constants},
            "rules": [check.as_dict() for check in self.rule_checks],
            "rules_verdict": self.rules_verdict.value,
            "rules_reasons": list(self.rules.reasons),
            **{detail.key: detail.as_dict() for detail in self.details},
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

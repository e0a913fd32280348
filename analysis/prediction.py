"""What the theory alone gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .figures import Estimate, Figure, known_values


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """The theory alone. `predicted`, `warnings` and `as_dict` are public."""

    kind: str
    machine: str
    figures: tuple[Figure, ...]
    estimates: Mapping[str, Estimate]
    constants: tuple[tuple[Figure, float], ...]
    """Values of the model that are not figures of a test."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def predicted(self) -> dict[str, float]:
        """Figure name to SI value. A figure that the theory cannot give is left out."""
        return known_values(self.estimates)

    def as_dict(self) -> dict[str, Any]:
        """Return what `hoistlab predict --json` prints."""
        return {
            "kind": self.kind,
            "machine": self.machine,
            "predicted": self.predicted,
            "constants": {figure.name: value for figure, value in self.constants},
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

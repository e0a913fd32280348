"""Tables of further numbers, which stand beside a result's figures and feed no verdict."""

from collections.abc import Mapping
from dataclasses import dataclass

from .figures import Figure


@dataclass(frozen=True, kw_only=True)
class Detail:
    """A row for each quantity, and a column for each way of getting it. Values are SI."""

    key: str
    """Its key in JSON."""
    title: str
    rows: tuple[Figure, ...]
    columns: Mapping[str, Mapping[str, float]]
    """By the column's key, each quantity's value by name. One that is unknown is left out."""
    remarks: tuple[str, ...] = ()

    def as_dict(self) -> dict[str, object]:
        columns = {key: dict(values) for key, values in self.columns.items()}
        return {**columns, "remarks": list(self.remarks)}

"""What a kind of rig declares. The commands, the window and the report need nothing more."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib.resources.abc import Traversable
from typing import Any, Generic, TypeVar

from ..analysis.charts import Chart
from ..analysis.details import Detail
from ..analysis.figures import Estimate, Figure
from ..analysis.result import Result
from ..analysis.verdicts import Cause
from ..calibration.sensors import References, Role
from ..daq.recording import Channel
from .rigfile import Rig

R = TypeVar("R", bound=Rig)


@dataclass(frozen=True)
class Step:
    """Something that the operator has the machine do."""

    action: str
    """Its name, which the kind's plant in `mock_hw` understands."""
    title: str
    instruction: str


@dataclass(frozen=True, kw_only=True)
class Theory:
    """What a kind's theory gives for a rig."""

    estimates: Mapping[str, Estimate]
    """Each of the kind's figures, and any of its rig's `rule_figures`."""
    constants: tuple[tuple[Figure, float], ...] = ()
    conditions: Mapping[str, str] = field(default_factory=dict)
    """How the test is to be run, in the words that rules use."""
    details: tuple[Detail, ...] = ()
    charts: tuple[Chart, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Findings:
    """What a kind makes of one calibrated record. Both mappings hold each of its figures."""

    measured: Mapping[str, Estimate]
    """It also holds any of the rig's `rule_figures`."""
    predicted: Mapping[str, Estimate]
    conditions: Mapping[str, str] = field(default_factory=dict)
    """How the test was run, in the words that rules use."""
    from_record: tuple[tuple[Figure, float], ...] = ()
    details: tuple[Detail, ...] = ()
    charts: tuple[Chart, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    time: float | None = None
    """When the event begins, on the record's own axis."""
    spoiled: tuple[str, ...] = ()
    """Flaws in the event that bar a pass, even if no figure that is judged rests on them."""
    unfit_for_rules: Mapping[str, str] = field(default_factory=dict)
    """By a figure's name, why it is not what a rule means, though the theory's is taken alike."""
    causes: tuple[Cause, ...] = ()
    """Each is shown only if a figure that it explains fails."""
    predict: Callable[[Any], Mapping[str, Estimate]] | None = None
    """Gives `predicted` for another rig, with what the record gave the theory left as it is."""
    further: tuple["Findings", ...] = ()
    """The record's later events."""


@dataclass(frozen=True, kw_only=True)
class History:
    """What `trend` follows over a machine's tests, and which tests are alike."""

    followed: tuple[str, ...]
    """Names of the kind's figures, or of those that `derive` gives."""
    settings: tuple[Figure, ...]
    """What may be set differently from test to test, each named by its key in the rig file.

    A value in `Findings.from_record` stands in for the key that ends in its name.
    """
    depends_on: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The settings and conditions that bear on a followed figure, where not all of them do."""
    derive: Callable[[Result], Mapping[Figure, Estimate]] = lambda _: {}


@dataclass(frozen=True, kw_only=True)
class Kind(Generic[R]):
    """One kind of rig.

    If its sub-package has a module `design`, with a function `design(rig) -> Design`, that is
    what `hoistlab design` runs. No other command imports it.
    """

    rig: type[R]
    template: Traversable
    """The commented rig file that `init` writes and `demo` runs."""
    method: Traversable
    """Paragraphs of plain text for the report: how the figures are measured and predicted."""
    roles: tuple[Role, ...]
    figures: tuple[Figure, ...]
    history: History
    zero_line: Step
    static_line: Step
    test: tuple[Step, ...]
    references: Callable[[R], References]
    predict: Callable[[R], Theory]
    examine: Callable[[R, Mapping[str, Channel]], Findings]
    """Takes the record's channels by role, in SI units. Any role may be missing."""

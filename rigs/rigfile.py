"""Rig files: the tables that every kind has, and loading one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BeforeValidator, PrivateAttr, ValidationInfo, model_validator

from ..analysis.display import Units
from ..analysis.figures import Figure
from ..analysis.rules import RuleSet, RulesFile
from ..calibration.sensors import SENSORS, Role, Sensor
from ..daq.drivers import DRIVERS
from ..daq.drivers.base import DeviceSettings, Input
from ..daq.errors import InputError, refuse_newer, suggest
from ..daq.files import read_text
from ..daq.recording import Recording
from ..daq.settings import Section, Share, one_of, parse_toml, validate
from .registry import KINDS
from .rulesets import read_rules
from .tolerances import Toleranced

FORMAT_VERSION = 1
File = str | PathLike[str]
_NAMED_FILE = "file:"


@dataclass(frozen=True)
class _Wired:
    """A table under [channels], with the role that it is for."""

    role: Role
    keys: dict[str, Any]


class Judging(Section):
    """The keys of [test] that every kind has."""

    tolerance: Share = 0.15
    counted: tuple[str, ...] | None = None
    """The figures that count toward the theory verdict, if not the kind's usual ones."""
    rules: str | None = None
    """A rule set's name, or the path of a .toml file from the rig file's folder."""


def _known_units(text: str) -> str:
    Units.parse(text)
    return text


class Reporting(Section):
    """The keys of [report]."""

    operator: str = ""
    """Who ran the test, unless the recording says."""
    units: Annotated[str, AfterValidator(_known_units)] = ""


def _sensor_of_role(table: Any, info: ValidationInfo) -> Any:
    """Check a channel's table, whose quantities are in the unit of its role."""
    if not isinstance(table, _Wired):
        return table
    name = str(table.keys.get("sensor", table.role.sensor))
    context = {"decimal_comma": False, **(info.context or {}), "role_unit": table.role.unit}
    return SENSORS.find(name).model_validate({**table.keys, "sensor": name}, context=context)


class Rig(Toleranced):
    """A machine and how it is tested, in SI units. Each kind adds its own tables.

    The rig file's keys are public as attributes to read, such as `rig.rope.length`.
    """

    rule_conditions: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    """The conditions that a rule's `when` may name, each with its possible words."""
    rule_figures: ClassVar[tuple[Figure, ...]] = ()
    """What rules may limit beside the kind's figures. Their estimates go with the figures'."""

    format: int = FORMAT_VERSION
    kind: str
    name: str = "Unnamed machine"
    note: str = ""
    """Shown with every result: the place for what the rig's values rest on."""
    test: Judging
    report: Reporting = Reporting()
    device: Annotated[DeviceSettings | None, one_of("type", lambda t: DRIVERS.find(t).Settings)] = (
        None
    )
    channels: dict[str, Annotated[Sensor, BeforeValidator(_sensor_of_role)]] = {}  # noqa: RUF012
    _text: str = PrivateAttr("")
    _files: dict[str, str] = PrivateAttr({})
    _rules: RulesFile | None = PrivateAttr(None)

    @model_validator(mode="before")
    @classmethod
    def _pair_channels_with_roles(cls, tables: dict[str, Any]) -> dict[str, Any]:
        channels = tables.get("channels")
        if not isinstance(channels, dict):
            return tables
        roles = {role.name: role for role in KINDS.find(tables["kind"]).roles}
        for name in channels.keys() - roles.keys():
            raise InputError(f"channels: unknown role {name!r}. {suggest(name, roles)}")
        completed = {
            name: _Wired(roles[name], table) if isinstance(table, dict) else table
            for name, table in channels.items()
        }
        return {**tables, "channels": completed}

    @model_validator(mode="after")
    def _check_against_kind(self) -> Self:
        kind, sensors = KINDS[self.kind], self.sensors
        names = [figure.name for figure in kind.figures]
        for name in set(self.test.counted or ()) - set(names):
            raise InputError(f"test.counted: unknown figure {name!r}. {suggest(name, names)}")
        for role in kind.roles:
            if not isinstance(sensors[role.name], tuple(SENSORS[each] for each in role.sensors)):
                choices = " or ".join(f'"{each}"' for each in role.sensors)
                raise InputError(f"channels.{role.name}.sensor must be {choices}.")
        wired = [(str(s.input), name) for name, s in self.channels.items() if s.input is not None]
        for address, name in wired:
            if (other := dict(wired)[address]) != name:
                raise InputError(f"channels: {name} and {other} are both on input {address}.")
        return self

    @model_validator(mode="after")
    def _read_rules(self, info: ValidationInfo) -> Self:
        """Read the rules now, so that a fault in them shows before the test and not after it."""
        if self.test.rules is not None and info.context:
            figures = (*KINDS[self.kind].figures, *self.rule_figures)
            include = info.context["include"]
            try:
                self._rules = read_rules(self.test.rules, include, figures, self.rule_conditions)
            except InputError as error:
                raise InputError(f"test.rules: {error}") from error
        return self

    @property
    def rule_set(self) -> RuleSet:
        """The rules that `test.rules` names, or else a set with none."""
        if self._rules is None:
            return RuleSet("No rule set")
        return RuleSet(self._rules.title, self._rules.limits, self.rule_figures)

    @property
    def text(self) -> str:
        """The rig file as it was written."""
        return self._text

    @property
    def attachments(self) -> dict[str, str]:
        """The texts that a recording must hold to stand alone: this file, and those it names."""
        return {"rig": self._text} | {_NAMED_FILE + n: text for n, text in self._files.items()}

    @property
    def sensors(self) -> dict[str, Sensor]:
        """The sensor of each of the kind's roles, whether the file lists it or not."""
        return {
            role.name: self.channels.get(role.name) or SENSORS[role.sensor](sensor=role.sensor)
            for role in KINDS[self.kind].roles
        }

    def wiring(self) -> tuple[DeviceSettings, list[Input]]:
        """Return the device and the inputs to sample, or say which the file lacks."""
        if self.device is None or not self.channels:
            lacking = "[device]" if self.device is None else "[channels]"
            raise InputError(
                f"the rig file has no {lacking}, which taring and recording need. "
                f"The file that `hoistlab init {self.kind}` writes shows one."
            )
        return self.device, [sensor.as_input(role) for role, sensor in self.channels.items()]


def parse_rig(
    text: str, source: str, fetch: Callable[[str], str] = lambda name: read_text(Path(name))
) -> Rig:
    """Return the rig that a rig file's text describes. `source` names it in errors.

    A key that names another file gets its text from `include` in its validator's context, which
    asks `fetch` and keeps a copy for recordings.
    """
    files: dict[str, str] = {}

    def include(name: str) -> str:
        return files.setdefault(name, fetch(name))

    tables = parse_toml(text, source)
    refuse_newer(tables.get("format"), FORMAT_VERSION, source)
    name = str(tables.get("kind", "")).strip().lower()
    if name not in KINDS:
        trouble = f"cannot be {tables['kind']!r}" if name else "is missing"
        raise InputError(f"{source}: kind {trouble}. {suggest(name, KINDS)}")
    rig = validate(KINDS[name].rig, {**tables, "kind": name}, source, include=include)
    rig._text, rig._files = text, files
    return rig


def load_rig(path: File) -> Rig:
    """Read and check a rig file."""
    path = Path(path)
    return parse_rig(read_text(path), str(path), lambda name: read_text(path.parent / name))


def stored_rig(recording: Recording) -> Rig:
    """Return the rig that is stored in a recording. It reads no other file."""

    def fetch(name: str) -> str:
        if _NAMED_FILE + name not in recording.attachments:
            raise InputError(f"{name} is not stored in the recording. Give a rig file with --rig.")
        return recording.attachments[_NAMED_FILE + name]

    return parse_rig(recording.attachments["rig"], f"the rig file in {recording.name}", fetch)

"""The rule sets that come with hoistlab: one TOML file each, in this folder."""

from importlib.resources import files

from ...analysis.rules import RuleSet
from ...daq.errors import InputError, suggest
from ...daq.settings import parse_toml, validate
from ..rigfile import Rig


def load_rules(rig: Rig) -> RuleSet:
    """Return the rule set that a rig names, or else one with no rules."""
    if (name := rig.test.rules) is None:
        return RuleSet(title="no rules", limits=())
    known = {
        file.name.removesuffix(".toml"): file
        for file in files(__name__).iterdir()
        if file.name.endswith(".toml")
    }
    if (file := known.get(name.strip().lower())) is None:
        raise InputError(f"test.rules: there is no rule set {name!r}. {suggest(name, known)}")
    return validate(RuleSet, parse_toml(file.read_text("utf-8"), name), name)

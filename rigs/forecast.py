"""The theory alone, for any kind of rig."""

from importlib import import_module
from importlib.util import find_spec

from ..analysis.design import Design
from ..analysis.prediction import Prediction
from ..analysis.rules import check_rules
from ..daq.errors import InputError
from .registry import KINDS
from .rigfile import File, Rig, load_rig


def predict(rig: Rig | File) -> Prediction:
    """Return what the theory expects of a rig, or of the rig file at a path."""
    rig = rig if isinstance(rig, Rig) else load_rig(rig)
    kind, rules = KINDS[rig.kind], rig.rule_set
    theory = kind.predict(rig)
    return Prediction(
        kind=rig.kind,
        machine=rig.name,
        figures=kind.figures,
        estimates=theory.estimates,
        constants=theory.constants,
        conditions=theory.conditions,
        rule_set=rules.title,
        rule_checks=check_rules(rules, kind.figures, theory.estimates, theory.conditions),
        details=theory.details,
        charts=theory.charts,
        notes=(rig.note, *theory.notes) if rig.note else theory.notes,
        warnings=theory.warnings,
    )


def design(rig: Rig | File) -> Design:
    """Return what the theory says should be changed on a rig, or in the rig file at a path."""
    rig = rig if isinstance(rig, Rig) else load_rig(rig)
    module = f"{type(rig).__module__.rpartition('.')[0]}.design"
    if find_spec(module) is None:
        raise InputError(
            f"there is nothing to design for a {rig.kind}. `hoistlab predict` gives its theory."
        )
    return import_module(module).design(rig)

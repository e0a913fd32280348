"""The theory alone, for any kind of rig."""

from ..analysis.prediction import Prediction
from .registry import KINDS
from .rigfile import File, Rig, load_rig


def predict(rig: Rig | File) -> Prediction:
    """Return what the theory expects of a rig, or of the rig file at a path."""
    rig = rig if isinstance(rig, Rig) else load_rig(rig)
    kind = KINDS[rig.kind]
    theory = kind.predict(rig)
    return Prediction(
        kind=rig.kind,
        machine=rig.name,
        figures=kind.figures,
        estimates=theory.estimates,
        constants=theory.constants,
        notes=(rig.note,) if rig.note else (),
        warnings=theory.warnings,
    )

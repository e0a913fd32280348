"""hoistlab predict"""

from .options import Json, RigFile


def predict(rig: RigFile, as_json: Json = False) -> None:
    """Print what the theory expects of a rig.

    Example: hoistlab predict hoist.toml
    """
    from ... import rigs
    from .. import console
    from ..tables.prediction import prediction_table

    prediction = rigs.predict(rig)
    console.warn(prediction.warnings)
    if as_json:
        console.print_json(prediction.as_dict())
    else:
        console.print_table(prediction_table(prediction))
        console.print_lines(prediction.notes)

"""A prediction as a table."""

from ...analysis.prediction import Prediction
from . import Table, number


def prediction_table(prediction: Prediction) -> Table:
    values = [(f, prediction.estimates[f.name].value) for f in prediction.figures]
    rows = [(f.label, number(f, v), f.shown_in) for f, v in (*values, *prediction.constants)]
    about = ", ".join(prediction.conditions.values())
    title = f"{prediction.machine} ({about})" if about else prediction.machine
    return Table(title, ("Figure", "Predicted", "Unit"), rows, (0, 2))

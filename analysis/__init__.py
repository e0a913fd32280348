"""Signals to numbers: filters, events, damped fits, deviations and verdicts."""

from .damped import DampedFit, Mode, NoOscillationError, fit_damped
from .design import Design
from .prediction import Prediction
from .result import Result

__all__ = [
    "DampedFit",
    "Design",
    "Mode",
    "NoOscillationError",
    "Prediction",
    "Result",
    "fit_damped",
]

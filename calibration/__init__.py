"""Raw readings to physical units, with their uncertainty: sensors, the tare and calibrations."""

from .curve import Calibration, fit_calibration

__all__ = ["Calibration", "fit_calibration"]

"""A calibration from known loads: the reading as a polynomial in the load, and its file."""

import datetime
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike
from pydantic import ConfigDict, with_config

from ..daq.errors import InputError
from ..daq.notices import Notice
from ..daq.outputs import Output, has_keys
from ..daq.recording import Array
from .stored import from_json, to_json

FORMAT_VERSION = 1
HIGHEST_DEGREE = 5
_REVERSAL = 0.002  # of the readings' range: less is taken as noise between close loads
_RESULTS = (
    *("coefficients", "coefficient_sd", "covariance", "residual_sd", "nonlinearity", "hysteresis"),
    *("range", "load_unit", "reading_unit", "simulated"),
)


@with_config(ConfigDict(allow_inf_nan=False))
@dataclass(frozen=True, kw_only=True)
class Calibration:
    """A sensor's reading against its load, as `fit_calibration` returns it.

    `coefficients`, `coefficient_sd`, `covariance`, `residual_sd`, `nonlinearity`, `hysteresis` and
    `load_at` are public. The constructor and all other members are internal.
    """

    coefficients: tuple[float, ...]
    """Constant first."""
    covariance: tuple[tuple[float, ...], ...]
    residual_sd: float
    """The scatter of the readings about the curve."""
    loads: tuple[float, ...]
    readings: tuple[float, ...]
    nonlinearity: float | None = None
    """The furthest that a load's mean reading lies from the best line, as a share of the range."""
    hysteresis: float | None = None
    """The widest gap between the ways up and down, as a share of the range."""
    load_unit: str = ""
    """An SI unit, or none."""
    reading_unit: str = ""
    load_tolerance: float | None = None
    serial: str | None = None
    date: datetime.date | None = None
    due: datetime.date | None = None
    simulated: bool = False

    @property
    def coefficient_sd(self) -> tuple[float, ...]:
        """The standard deviation of each coefficient."""
        return tuple(np.sqrt(np.diag(self.covariance)).tolist())

    @property
    def range(self) -> tuple[float, float]:
        """The least and the greatest load."""
        return min(self.loads), max(self.loads)

    @property
    def slope(self) -> float:
        """The mean change of reading for a unit of load."""
        low, high = self.range
        return float(np.diff(self.reading_at(np.array([low, high])))[0] / (high - low))

    def reading_at(self, load: Array) -> Array:
        return Polynomial(self.coefficients)(load)

    def load_at(self, reading: ArrayLike) -> Array:
        """Return the load behind each reading. Beyond its range the curve goes on straight."""
        reading, loads = np.asarray(reading, dtype=float), np.linspace(*self.range, 4001)
        readings = self.reading_at(loads)
        if self.slope < 0:
            loads, readings = loads[::-1], readings[::-1]
        slopes = np.diff(loads)[[0, -1]] / np.diff(readings)[[0, -1]]
        below, above = np.minimum(reading - readings[0], 0), np.maximum(reading - readings[-1], 0)
        return np.interp(reading, readings, loads) + slopes[0] * below + slopes[1] * above

    def as_dict(self) -> dict[str, Any]:
        """Return the results that `hoistlab calibrate --json` prints."""
        return {name: getattr(self, name) for name in _RESULTS}

    def to_json(self) -> str:
        """Return the text of a calibration file."""
        return to_json(self, FORMAT_VERSION)

    def save(self, path: Path) -> Notice:
        """Write a calibration file. An earlier one is moved aside."""
        return CALIBRATION_FILE.write(path, self.to_json())


CALIBRATION_FILE = Output(
    "calibration", [".json"], lambda path: bool(has_keys(path, "format", "coefficients"))
)


def parse_calibration(text: str, source: str) -> Calibration:
    """Return the calibration in a file's text. `source` names it in errors."""
    found = from_json(Calibration, text, source, FORMAT_VERSION, "calibration", "calibrate")
    count = len(found.coefficients)
    square = [len(row) for row in found.covariance] == [count] * count
    if count < 2 or not square or min(np.diag(found.covariance)) < 0 or len(set(found.loads)) < 2:
        raise InputError(f"{source} is damaged. Make the calibration again.")
    _check_curve(found)
    return found


def fit_calibration(loads: ArrayLike, readings: ArrayLike, degree: int = 1) -> Calibration:
    """Fit the reading as a polynomial in the load, of `degree` 1 to 5, by least squares.

    Give the points in the order in which they were taken: that tells the way up from the way down.
    Too few points, or a curve that is not monotonic, raise InputError.
    """
    load, reading = np.asarray(loads, dtype=float), np.asarray(readings, dtype=float)
    if load.ndim != 1 or load.shape != reading.shape or not np.all(np.abs([load, reading]) < 1e15):
        raise InputError("each point needs one load and one reading, both finite numbers.")
    check_loads(load, degree)
    levels, level_of = np.unique(load, return_inverse=True)
    means = np.bincount(level_of, reading) / np.bincount(level_of)
    _check_means(levels, means)
    coefficients, covariance, residual_sd = _least_squares(load, reading, degree)
    line = Polynomial(_least_squares(load, reading, 1)[0])
    calibration = Calibration(
        coefficients=tuple(coefficients.tolist()),
        covariance=tuple(map(tuple, covariance.tolist())),
        residual_sd=residual_sd,
        loads=tuple(load.tolist()),
        readings=tuple(reading.tolist()),
        nonlinearity=float(np.abs(means - line(levels)).max() / np.ptp(means)),
        hysteresis=_hysteresis(load, reading / np.ptp(means)),
    )
    _check_curve(calibration)
    return calibration


def on_the_way_down(load: Array) -> np.ndarray:
    """Return which points were reached by taking load off. A new run from the bottom is not."""
    falling = np.diff(load, prepend=load[0]) < 0
    restart = (load == load.min()) & (np.roll(load, 1) == load.max()) & (len(set(load)) > 2)
    return falling & ~restart


def _least_squares(load: Array, reading: Array, degree: int) -> tuple[Array, Array, float]:
    # Loads of 10⁶ square to 10¹²: scaled to 1, and solved by QR, they keep their digits.
    size = np.abs(load).max()
    basis = np.vander(load / size, degree + 1, increasing=True)
    orthogonal, triangle = np.linalg.qr(basis)
    inverse = np.linalg.inv(triangle)
    scaled = inverse @ (orthogonal.T @ reading)
    residual_sd = float(np.linalg.norm(reading - basis @ scaled) / (len(load) - degree - 1) ** 0.5)
    powers = size ** -np.arange(degree + 1.0)
    root = residual_sd * powers[:, None] * inverse
    return scaled * powers, root @ root.T, residual_sd


def _hysteresis(load: Array, reading: Array) -> float | None:
    down = on_the_way_down(load)
    gaps = [
        abs(reading[down & (load == level)].mean() - reading[~down & (load == level)].mean())
        for level in np.intersect1d(load[down], load[~down])
    ]
    return float(max(gaps)) if gaps else None


def check_loads(load: Array, degree: int) -> None:
    """Refuse loads that are too few for a curve of this degree."""
    if not 1 <= degree <= HIGHEST_DEGREE:
        raise InputError(f"the degree must be from 1 to {HIGHEST_DEGREE}, not {degree}.")
    different = len(np.unique(load.round(12)))
    if len(load) < degree + 2 or different < degree + 1:
        raise InputError(
            f"too few points (points: {len(load)}, different loads: {different}). To show its own "
            f"error, a curve of degree {degree} needs {degree + 2} points at {degree + 1} loads."
        )


def _check_means(levels: Array, means: Array) -> None:
    if np.ptp(means) <= 1e-12 * np.abs(means).max():
        raise InputError("the reading does not change with the load. Is the sensor connected?")
    steps = np.diff(means) * (1 if means[-1] >= means[0] else -1)
    stuck = (steps == 0) & (np.diff(levels) > 0.02 * np.ptp(levels))
    for i in np.flatnonzero(stuck | (steps < -_REVERSAL * np.ptp(means))):
        cause = "The input is saturated" if stuck[i] else "A point is mistyped, or the sensor slips"
        raise InputError(
            f"the curve is not monotonic: from load {levels[i]:g} to {levels[i + 1]:g} the "
            f"reading goes from {means[i]:g} to {means[i + 1]:g}. {cause}: take those points again."
        )


def _check_curve(calibration: Calibration) -> None:
    steps = np.diff(calibration.reading_at(np.linspace(*calibration.range, 4001)))
    if not (np.all(steps > 0) or np.all(steps < 0)):
        raise InputError(
            "the fitted curve is not monotonic, so that one reading would mean two loads. "
            "Use a lower degree, or more points."
        )

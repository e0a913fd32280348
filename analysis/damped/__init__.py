"""Damped oscillations in a trace: their frequencies, decay rates and amplitudes.

| Module | Job |
|---|---|
| `samples` | checks the input, marks clipping and spikes, averages long records down |
| `scan` | marks stretches that look like a damped cosine, at every time scale |
| `decays` | makes free decays of those, when no window is given |
| `window` | fits one window, and returns to the signal's own units |
| `terms` | chooses the modes and the baseline |
| `solver` | least squares for given terms |
| `noise` | the residual's spectrum, and the deviations that follow from it |
| `hum` | tells mains hum from modes |
| `changes` | damping or frequency that changes, slowly or suddenly |
| `review` | what the user should know of a fit |
"""

from numbers import Integral

from numpy.typing import ArrayLike

from ...daq.errors import InputError
from ...daq.recording import Span
from .decays import fit_free_decays
from .results import DampedFit, Mode, NoOscillationError
from .samples import usable
from .terms import MAX_MODES
from .window import fit_window

__all__ = ["DampedFit", "Mode", "NoOscillationError", "fit_damped"]


def fit_damped(
    t: ArrayLike, y: ArrayLike, modes: int | None = None, *, window: Span | None = None
) -> DampedFit:
    """Fit damped cosines to samples `y` taken at times `t` (s). No starting guess is needed.

    Times may be uneven or repeat, and NaN marks a missing sample. Drift, mains hum, spikes and
    clipped peaks are set aside. Without `modes`, all that stand out of the noise are returned.
    Without `window`, the free decay is found; of several, the one of most energy is returned,
    and holds the rest in `other_decays`. Raises `NoOscillationError` if there is none.
    """
    if modes is not None and not (isinstance(modes, Integral) and 1 <= modes <= MAX_MODES):
        raise InputError(f"the number of modes must be from 1 to {MAX_MODES}, not {modes}.")
    samples = usable(t, y, window)
    return fit_free_decays(samples, modes) if window is None else fit_window(samples, modes).fit

"""A damped fit as a picture."""

import numpy as np

from ...daq.recording import Channel
from ..charts import Axis, Band, Chart, Curve, Panel
from .results import DampedFit

_MARGIN = 0.08  # of the fitted span, shown on each side so that the window can be judged
_POINTS_A_CYCLE = 24
_FEW_SAMPLES = 300  # up to so many are drawn as points


def fit_chart(fit: DampedFit, signal: Channel, title: str) -> Chart:
    """Return the record with each decay's fit and envelope, above what the fits leave."""
    decays = sorted((fit, *fit.other_decays), key=lambda decay: decay.window)
    start, end = decays[0].window[0], decays[-1].window[1]
    shown = signal.between(start - _MARGIN * (end - start), end + _MARGIN * (end - start))
    read = np.isfinite(shown.values)
    style = "points" if np.count_nonzero(read) <= _FEW_SAMPLES else "raw"
    curves = [Curve("Recorded", shown.time[read], shown.values[read], style)]
    bands, residuals = [], []
    for decay in decays:
        cycles = max(mode.frequency for mode in decay.modes) * (decay.window[1] - decay.window[0])
        time = np.linspace(*decay.window, int(np.clip(_POINTS_A_CYCLE * cycles, 500, 500_000)))
        curves.append(Curve("Fit", time, decay.curve(time), "fitted"))
        time = np.linspace(*decay.window, 500)
        level, reach = decay.level(time), decay.envelope(time)
        bands.append(Band("Envelope", time, level - reach, level + reach))
        part = signal.between(*decay.window)
        read = np.isfinite(part.values)
        left = part.values[read] - decay.curve(part.time[read])
        residuals.append(Curve("Recorded", part.time[read], left, style))
    panels = (
        Panel(Axis(signal.name, signal.unit, signal.unit), tuple(curves), tuple(bands)),
        Panel(Axis("Residual", signal.unit, signal.unit), tuple(residuals)),
    )
    mode = fit.modes[0]
    summary = f"{mode.frequency:.5g} Hz, damping ratio {mode.damping_ratio:.3g}"
    summary += " (cannot be trusted)" if fit.doubts else ""
    return Chart(f"{title}\n{summary}", Axis("Time", "s", "s"), panels)

"""A damped fit as a table."""

from ...analysis.damped import DampedFit
from . import Table


def modes_table(fit: DampedFit, name: str, unit: str) -> Table:
    rows = [
        (
            f"{mode.frequency:.6g} ± {mode.frequency_sd:.2g}",
            f"{mode.decay_rate:.4g} ± {mode.decay_rate_sd:.2g}",
            f"{mode.damping_ratio:.4g}",
            f"{mode.amplitude:.4g} {unit}".rstrip(),
            f"{mode.phase:.3f}",
        )
        for mode in fit.modes
    ]
    heads = ("Frequency (Hz)", "Decay (1/s)", "Damping ratio", "Amplitude", "Phase (rad)")
    return Table(f"{name}, from {fit.window[0]:.4g} to {fit.window[1]:.4g} s", heads, rows, ())

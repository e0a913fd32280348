"""A damped fit as a table."""

import math

from ...analysis.damped import DampedFit
from . import Table


def modes_table(fit: DampedFit, name: str, unit: str) -> Table:
    rows = [
        (
            _with_deviation(mode.frequency, mode.frequency_sd),
            _with_deviation(mode.decay_rate, mode.decay_rate_sd),
            _with_deviation(mode.damping_ratio, mode.damping_ratio_sd),
            _with_deviation(mode.log_decrement, mode.log_decrement_sd),
            _with_deviation(mode.amplitude, mode.amplitude_sd),
            _with_deviation(mode.phase, mode.phase_sd),
        )
        for mode in fit.modes
    ]
    amplitude = f"Amplitude ({unit})" if unit else "Amplitude"
    heads = ("Frequency (Hz)", "Decay (1/s)", "Damping ratio", "Log decrement", amplitude)
    title = f"{name}, from {fit.window[0]:.6g} to {fit.window[1]:.6g} s"
    return Table(title, (*heads, "Phase (rad)"), rows, ())


def fit_notes(fit: DampedFit, unit: str) -> list[str]:
    """Return the lines that stand under the table: the baseline, and what was set aside."""

    def amount(value: float, digits: int) -> str:
        return f"{value:.{digits}g} {unit}".rstrip()

    baseline = amount(fit.baseline, 6)
    if fit.drift:
        baseline = f"drifts from {amount(float(fit.level(fit.window[0])), 6)} to {baseline}"
    residual = amount(fit.residual_sd, 3)
    notes = [f"Baseline {baseline}, residual {residual}. ± is one standard deviation."]
    hum = " and ".join(map(str, sorted({round(each) for each in fit.hum})))
    aside = [f"mains hum at {hum} Hz"] if hum else []
    for count, what in ((fit.spikes, "spike"), (fit.clipped, "clipped sample")):
        aside += [f"{count} {what}{'s' * (count > 1)}"] if count else []
    if aside:
        notes.append(f"Set aside: {', '.join(aside)}.")
    if fit.doubts:
        notes.append("These figures cannot be trusted: see the warnings.")
    return notes


def _with_deviation(value: float, deviation: float) -> str:
    """Return a value to the second digit of its deviation, or to seven digits at the most."""
    step = max(deviation / 10, abs(value) * 1e-6, 1e-300)
    decimals = -math.floor(math.log10(step))
    if not -3 <= decimals <= 9:
        return f"{value:.6g} ± {deviation:.2g}"
    return f"{value:.{max(decimals, 0)}f} ± {deviation:.{max(decimals, 0)}f}"

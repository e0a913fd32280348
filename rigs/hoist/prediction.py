"""A hoist's theory by itself."""

from ...analysis.figures import Figure
from ..kind import Theory
from .brake import terminal_speed
from .charts import predicted_chart
from .rig import HoistRig, WeightBrake
from .rope import wave_time
from .strength import predicted_peak, strength_details, strength_figures
from .swing import P
from .theory import predict_stop
from .theory_figures import model_note, predicted_figures, stop_warnings, undamped_warning

_WAVE = Figure("wave_time", "Wave from drum to cage", "s", "s")
_TERMINAL = Figure("terminal_speed", "Terminal speed of the weight", "m/s", "m/s")


def predict(rig: HoistRig) -> Theory:
    """Return the figures of the stop that the rig file describes."""
    stop = predict_stop(rig, rig.test.speed, rig.rope.decay_rate or 0.0)
    constants = [(P, stop.model.angular_frequency)]
    if stop.model.name == "rod":
        constants.append((_WAVE, wave_time(rig)))
    if isinstance(rig.brake, WeightBrake) and rig.brake.terminal_speed is None:
        constants.append((_TERMINAL, terminal_speed(rig.brake)))
    peak = predicted_peak(stop)
    return Theory(
        estimates=predicted_figures(rig, stop) | strength_figures(rig, peak),
        constants=tuple(constants),
        conditions={"direction": rig.test.direction},
        details=strength_details(rig, {"predicted_peak": peak}),
        charts=(predicted_chart(stop),),
        notes=(model_note(rig, stop),),
        warnings=stop_warnings(rig, stop) + undamped_warning(rig),
    )

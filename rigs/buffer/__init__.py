"""A drop on a lift's buffer, of polyurethane, coil springs or oil."""

from importlib.resources import files

from ...analysis.figures import Figure
from ..kind import History, Kind, Step, whole_record
from .analyse import analyse, predict
from .rig import BufferRig

KIND = Kind(
    rig=BufferRig,
    template=files(__name__) / "template.toml",
    method=files(__name__) / "method.txt",
    history=History(
        followed=("stroke", "peak_force", "mean_deceleration"),
        settings=(
            Figure("test.impact_speed", "Impact", "m/s", "m/s"),
            Figure("car.mass", "Car", "kg", "kg"),
        ),
    ),
    zero_line=Step("clear", "Zero line", "Hold the car clear of the buffer."),
    static_line=Step("rest", "Static line", "Rest the car's whole weight on the buffer."),
    test=(
        Step("raise", "Raise", "Raise the car to the height that gives the impact speed."),
        Step("drop", "Drop", "Release it, and wait until it has come to rest."),
    ),
    predict=predict,
    analyse=whole_record(analyse),
)

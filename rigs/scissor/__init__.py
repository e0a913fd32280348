"""A hydraulic scissor lift of any number of sections, reduced to one mass on its piston."""

from importlib.resources import files

from ...analysis.figures import Figure
from ..kind import History, Kind, Step, whole_record
from .analyse import analyse, predict
from .rig import ScissorRig

KIND = Kind(
    rig=ScissorRig,
    template=files(__name__) / "template.toml",
    method=files(__name__) / "method.txt",
    history=History(
        followed=("static_force", "peak_force", "lift_time"),
        settings=(
            Figure("test.load_mass", "Load", "kg", "kg"),
            Figure("test.height", "Height", "m", "m"),
            Figure("test.duration", "Duration", "s", "s"),
        ),
    ),
    zero_line=Step("prop", "Zero line", "Rest the lift on its props, and vent the cylinder."),
    static_line=Step("proof", "Static line", "Put the known static_load on the piston's pin."),
    test=(
        Step("load", "Load", "Load the platform, and hold it just clear of its lowest stops."),
        Step("lift", "Lift", "Lift it through the test's height, and hold it there."),
    ),
    predict=predict,
    analyse=whole_record(analyse),
)

"""A pneumatic tyre clutch: the torque at which it slips, and how it rings."""

from importlib.resources import files

from ...analysis.figures import Figure
from ..kind import History, Kind, Step, whole_record
from .analyse import analyse, predict
from .rig import ClutchRig

KIND = Kind(
    rig=ClutchRig,
    template=files(__name__) / "template.toml",
    method=files(__name__) / "method.txt",
    history=History(
        followed=("slip_torque", "stiffness", "damping_ratio"),
        settings=(Figure("test.pressure", "Air", "Pa", "bar"),),
    ),
    zero_line=Step("vent", "Zero line", "Vent the tyre, so that the shafts are free."),
    static_line=Step("lever", "Static line", "Put the known static_load on the shaft by a lever."),
    test=(
        Step("turn", "Turn", "Vent the tyre, hold the driven shaft, and turn the other slowly."),
        Step(
            "slip",
            "Slip and ring",
            "Raise the air slowly to the test's pressure, wait a second, and free both shafts.",
        ),
    ),
    predict=predict,
    analyse=whole_record(analyse),
)

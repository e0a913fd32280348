"""The command line and the reports. They hold no formulas, and know no kind of rig by name."""

__all__: list[str] = []

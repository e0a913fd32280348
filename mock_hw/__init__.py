"""Virtual machines, their sensors, and emulated devices that the real drivers read.

The physics here is richer than the theory in `rigs`, and shares no code with it: a theory that
is checked against itself proves nothing.
"""

__all__: list[str] = []

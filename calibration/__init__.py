"""Raw readings to physical units: sensors, the tare, and which column is which."""

__all__: list[str] = []

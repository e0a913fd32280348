"""Starts of the words by which other loggers' columns name common quantities.

They are English, Polish, Russian and German.
"""

FORCE = ("force", "load", "sił", "sil", "сил", "усил", "kraft")
TORQUE = ("torque", "moment", "момент", "drehmoment")
PRESSURE = ("press", "ciśn", "cisn", "давл", "druck")
TRAVEL = ("travel", "displ", "stroke", "posit", "height", "compress", "skok", "ход", "перем", "weg")
SPEED = ("speed", "veloc", "prędk", "predk", "скорост", "geschw")
ACCELERATION = ("acc", "decel", "przysp", "ускор", "beschl")

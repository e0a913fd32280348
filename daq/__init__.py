"""Recordings and where they come from: units, drivers, the recorder and file readers."""

from .errors import DeviceError, HoistlabError, InputError
from .readers import read
from .recording import Channel, Recording
from .writers import export

__all__ = ["Channel", "DeviceError", "HoistlabError", "InputError", "Recording", "export", "read"]

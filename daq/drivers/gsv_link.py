"""Commands to a stopped GSV-8, and its replies."""

import struct

from ..errors import DeviceError
from .base import Clock
from .gsv_frames import find_reply, request
from .port import Port

_REPLY_TIMEOUT = 2.0  # s


class Link:
    """In each method, `doing` says for a message what the device is asked to do."""

    def __init__(self, port: Port, clock: Clock) -> None:
        self.name = port.name
        self._port = port
        self._clock = clock

    def ask(self, doing: str, command: int, payload: bytes = b"", length: int = 0) -> bytes:
        """Send a command, and return its reply's payload of so many bytes."""
        code, answer = self._exchange(doing, command, payload, length)
        if code > 1:
            raise DeviceError(
                f"the GSV on {self.name} refused to {doing} (error {code:#04x}). "
                "Check [device] and [channels] against its manual, and that it is not locked."
            )
        return answer

    def number(self, doing: str, command: int, payload: bytes = b"") -> float:
        return struct.unpack(">f", self.ask(doing, command, payload, 4))[0]

    def setting(self, doing: str, command: int, length: int, payload: bytes = b"") -> int:
        """Return a whole number of so many bytes, or zero if this firmware has no such setting."""
        return int.from_bytes(self._exchange(doing, command, payload, length)[1])

    def _exchange(self, doing: str, command: int, payload: bytes, length: int) -> tuple[int, bytes]:
        self._port.write(request(command, payload))
        heard, deadline = b"", self._clock.now() + _REPLY_TIMEOUT
        while (reply := find_reply(heard, length)) is None:
            if self._clock.now() > deadline:
                raise DeviceError(
                    f"{self.name} did not answer when asked to {doing}. "
                    "Check that it is a GSV-8, and port and baud under [device]."
                )
            heard = heard[-64:] + self._port.read()
        return reply

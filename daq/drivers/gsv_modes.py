"""What an earlier program may have left in a GSV-8. The codes are those of the maker's DLL."""

from collections.abc import Mapping, Sequence

from ..errors import DeviceError
from ..notices import Notice
from .gsv_link import Link
from .wording import notice

_GET_MODE, _SET_MODE, _GET_TX_MODE, _SET_TX_MODE = 0x26, 0x27, 0x80, 0x81
_GET_MAPPING, _GET_FILTERS, _GET_CUT_OFF = 0x49, 0x51, 0x90
_MODES = {0x01: "the six-axis matrix", 0x08: "the noise cut"}
_TX_MODES = {0x04: "the sending of maxima", 0x08: "the sending of minima"}
_LOW_CUT_OFF = 28  # Hz: the next is 850


def switch_off_modes(link: Link) -> list[Notice]:
    """Switch off whatever would put other numbers in the place of the readings."""
    found = []
    for get, put, index, length, modes in (
        (_GET_MODE, _SET_MODE, b"", 4, _MODES),
        (_GET_TX_MODE, _SET_TX_MODE, b"\0", 2, _TX_MODES),
    ):
        flags = link.setting("tell its modes", get, length, index)
        for flag, mode in modes.items():
            if flags & flag:
                flags &= ~flag
                link.ask(f"switch off {mode}", put, index + flags.to_bytes(length))
                found.append(notice("mode_switched_off", mode=mode))
    return found


def places_in_frame(link: Link, channels: Sequence[int], count: int) -> list[int]:
    """Return where the channels' readings are among a frame's `count` values. All count from 0."""

    def entry(index: int) -> int:
        return link.setting("tell what it sends", _GET_MAPPING, 2, bytes([index]))

    # An entry's low byte is its channel, with higher bits set for a maximum or a minimum.
    mapped = bool(entry(0))
    sent = [(entry(n + 1) & 0xFF) - 1 if mapped else n for n in range(count)]
    if absent := [channel for channel in channels if channel not in sent]:
        raise DeviceError(
            f"the GSV on {link.name} does not send the readings of ch{absent[0] + 1}. "
            "Use another input, or switch that one on with the maker's program."
        )
    return [sent.index(channel) for channel in channels]


def filter_warnings(link: Link, channels: Mapping[str, int]) -> list[Notice]:
    """Return the filters on these roles' channels. They stay on, since they may be meant."""
    flags = link.setting("tell its filters", _GET_FILTERS, 4)
    filtered = flags | flags >> 8  # a bit for each channel's IIR filter, then for its FIR filter
    found = [notice("digital_filter", role) for role, n in channels.items() if filtered >> n & 1]
    if 0 < (cut_off := link.setting("tell its filters", _GET_CUT_OFF, 2)) <= _LOW_CUT_OFF:
        found.append(notice("analogue_filter", cut_off=cut_off))
    return found

"""LabVIEW's extended floats (EXT), which npTDMS names but cannot read or skip."""

from typing import Any, BinaryIO

import numpy as np
from nptdms.types import TdmsType, tds_data_type

from ..recording import Array

_EXT, _EXT_WITH_UNIT = 0x0B, 0x1B
_BIAS = 16383 + 63  # of the exponent, where the 64 bits of the mantissa are a whole number


@tds_data_type(_EXT, None)
@tds_data_type(_EXT_WITH_UNIT, None)
class Extended(TdmsType):
    """The x87's 80 bits: a sign, 15 of exponent and 64 of mantissa. They are rounded to double."""

    size = 10

    @classmethod
    def from_bytes(cls, byte_array: Any, endianness: str = "<") -> Array:
        fields = [("mantissa", f"{endianness}u8"), ("top", f"{endianness}u2")]
        whole = byte_array[: len(byte_array) // cls.size * cls.size]
        parts = whole.view(fields if endianness == "<" else fields[::-1])
        exponent = (parts["top"] & 0x7FFF).astype(np.int32) - _BIAS
        size = np.ldexp(parts["mantissa"].astype(np.float64), exponent)
        return np.where(parts["top"] & 0x8000, -size, size)

    @classmethod
    def read(cls, file: BinaryIO, endianness: str = "<") -> float:
        return float(cls.from_bytes(np.frombuffer(file.read(cls.size), np.uint8), endianness)[0])


def holds_samples(source: Any) -> bool:
    """Tell whether a channel holds real numbers or times."""
    return source.data_type is Extended or source.dtype.kind in "biufM"


def all_values(source: Any) -> Any:
    """Return a channel's values, of whatever type they are."""
    if source.data_type is Extended:  # npTDMS would gather them as raw bytes
        return np.concatenate([chunk[:] for chunk in source.data_chunks()])
    # npTDMS would copy a channel that was written in one piece, and so hold it twice.
    first = next(source.data_chunks(), None) if source.dtype.kind == "f" else None
    return first[:] if first is not None and len(first) == len(source) else source[:]

"""MATLAB files: vectors, matrices and structs of them."""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..recording import Recording
from .base import Reader, Reading, as_samples
from .binary import Fields
from .groups import grouped_channels
from .isolated import isolated
from .tables.column import Column
from .tables.facts import Fact, interpret
from .tables.names import names_time, split_heading

_HEADER = 128  # bytes
_COMPRESSED = 15
_DEEPEST = 8  # structs within structs
_VALUE_FIELDS = ("values", "value", "data", "y")


def _read(reading: Reading) -> Recording:
    with reading.path.open("rb") as file:
        if file.read(_HEADER).startswith(b"MATLAB 7.3"):
            return isolated(_load_hdf5, "MAT 7.3", module="h5py", package="h5py")(reading)
    _check_sizes(reading)
    return isolated(_load, "MAT", module="scipy", package="scipy")(reading)


def _check_sizes(reading: Reading) -> None:
    """Refuse a file whose variables claim more than it holds, or unpack to too much."""
    with reading.path.open("rb") as file:
        fields, header = Fields(file, reading), file.read(_HEADER)
        order = {b"IM": "<", b"MI": ">"}.get(header[-2:])
        position, unpacked = _HEADER, 0
        while order and position + 8 <= fields.size:
            kind, size = struct.unpack(f"{order}II", fields.raw(8))
            if kind == _COMPRESSED:
                try:
                    tag = zlib.decompressobj().decompress(fields.raw(min(size, 1024)), 8)
                except zlib.error:
                    raise reading.refusal("it is a damaged MAT file. Save it again.") from None
                unpacked += struct.unpack(f"{order}II", tag.ljust(8, b"\0"))[1]
                reading.check_unpacked(unpacked)
            position += 8 + size
            fields.go_to(position)


def _load(reading: Reading) -> Recording:
    from scipy.io import loadmat

    with reading.path.open("rb") as file:
        variables = {k: v for k, v in loadmat(file, simplify_cells=True).items() if k[:2] != "__"}
    return _recording(variables, reading)


def _load_hdf5(reading: Reading) -> Recording:
    from .mat_hdf5 import load_variables

    return _recording(load_variables(reading, _DEEPEST), reading)


def _recording(variables: dict[str, Any], reading: Reading) -> Recording:
    groups = dict(_groups("", variables, [], reading))
    channels, started = grouped_channels(groups, reading)
    simulated = np.array_equal(variables.get("simulated", 0), 1)
    return reading.recording(channels, format="MATLAB", started=started, simulated=simulated)


def _groups(
    path: str, fields: dict[str, Any], inherited: list[Fact], reading: Reading
) -> Iterator[tuple[str, list[Column]]]:
    """Yield the columns of a struct, and then those of the structs in it."""
    facts = [(key, str(value)) for key, value in fields.items() if np.isscalar(value)]
    columns = _columns(path, fields, facts, inherited, reading)
    for name, value in fields.items():
        parts = value if isinstance(value, list) else [value]
        structs = [part for part in parts if isinstance(part, dict)]
        for n, part in enumerate(structs if path.count(".") < _DEEPEST else [], 1):
            inner = f"{path}.{name}{n if len(structs) > 1 else ''}".lstrip(".")
            for group, found in _groups(inner, part, [*facts, *inherited], reading):
                # Simulink keeps the time beside its structs of signals, not inside them.
                if any(names_time(c.name) or c.stated.step for c in found) or not columns:
                    yield group, found
                else:
                    columns += found
    yield path, [replace(column, number=n) for n, column in enumerate(columns, 1)]


def _columns(
    path: str, fields: dict[str, Any], facts: list[Fact], inherited: list[Fact], reading: Reading
) -> list[Column]:
    # A text such as v_unit belongs to the vector v alone.
    own = interpret((f for f in facts if f[0].rpartition("_")[0] not in fields), reading)
    stated = own if own.step else replace(interpret(inherited, reading), unit=own.unit)
    stated = replace(stated, name="", time_unit=own.time_unit or stated.time_unit)
    texts, columns = dict(facts), []
    for key, value in fields.items():
        if not isinstance(value, np.ndarray) or value.dtype.kind not in "biuf" or value.size < 2:
            continue
        if value.ndim == 1:
            label = texts.get("name") or texts.get("label") or path.rpartition(".")[2]
            name, unit = split_heading(key)
            name = label if label and key.lower() in _VALUE_FIELDS else name
            name = texts.get(f"{key}_name", name)
            unit = texts.get(f"{key}_unit") or texts.get(f"{key}_units") or unit
            columns.append(Column(name, unit, as_samples(value), stated=stated))
        elif value.ndim == 2:
            rows = value if value.shape[0] < value.shape[1] else value.T
            reading.check_channels(len(rows))
            columns += [
                Column(f"{key} {n}", "", as_samples(row), stated=stated)
                for n, row in enumerate(rows, 1)
            ]
    return columns


READER = Reader(
    lambda head: head.startswith((b"MATLAB 5", b"MATLAB 7")) or head[124:128] == b"\0\1IM",
    _read,
    suffixes=(".mat",),
)

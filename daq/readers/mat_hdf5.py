"""The variables of a MAT file of version 7.3, which is HDF5, as scipy gives those of older ones."""

from dataclasses import dataclass
from typing import Any

import h5py
import numpy as np

from .base import Reading


def load_variables(reading: Reading, deepest: int) -> dict[str, Any]:
    """Return numbers, arrays and texts, with a dict for a struct and a list for a cell array."""
    with h5py.File(reading.path, "r", locking=False) as file:
        return _Loader(file, reading).fields(file, deepest)


@dataclass
class _Loader:
    file: h5py.File
    reading: Reading
    unpacked: int = 0

    def fields(self, group: Any, levels: int) -> dict[str, Any]:
        # MATLAB keeps its own affairs under #, and never links to another file.
        own = [name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink)]
        return {name: self._value(group[name], levels) for name in own if name[0] != "#"}

    def _value(self, node: Any, levels: int) -> Any:
        if levels < 0 or "MATLAB_empty" in node.attrs:
            return None
        if "MATLAB_object_decode" in node.attrs or "MATLAB_sparse" in node.attrs:
            self.reading.tell("not_a_signal", name=node.name.lstrip("/"))
            return None
        if isinstance(node, h5py.Group):
            return self._struct(node, levels - 1)
        if node.external or node.is_virtual:
            raise self.reading.refusal("its samples lie in another file. Save it from MATLAB.")
        self.unpacked += node.nbytes
        self.reading.check_unpacked(self.unpacked)
        data = np.squeeze(node[()]).T
        if h5py.check_ref_dtype(node.dtype):
            return [self._value(self.file[each], levels - 1) for each in data.flat]
        if node.attrs.get("MATLAB_class") in (b"char", "char"):
            return data.astype("<u2").tobytes().decode("utf-16-le", "replace")
        return data if data.ndim else data.item()

    def _struct(self, group: Any, levels: int) -> Any:
        """Return a struct, or a list of them: each field of an array holds all of its elements'."""
        fields = self.fields(group, levels)
        if fields and all(
            isinstance(value, list) and "MATLAB_class" not in group[name].attrs
            for name, value in fields.items()
        ):
            elements = zip(*fields.values(), strict=True)
            return [dict(zip(fields, each, strict=True)) for each in elements]
        return fields

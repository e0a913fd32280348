"""Universal files (.uff, .unv): the time records among their sets of type 58, through pyuff."""

import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from ..files import decode
from ..recording import Recording
from .base import Reader, Reading
from .isolated import isolated, timed_channel

_GENERAL, _TIME_RESPONSE = 0, 1  # function types
_UNKNOWN, _TIME = 0, 17  # types of abscissa


def _read(reading: Reading) -> Recording:
    with reading.path.open("rb") as file:
        file.seek(max(file.seek(0, 2) - 400, 0))
        end = file.read()
    if not end.rstrip().endswith(b"    -1"):
        reading.cut("its last set is unfinished, and is left out")
    if end.endswith(b"\n"):
        return _read_sets(reading.path, reading)
    with tempfile.TemporaryDirectory() as folder:  # pyuff overlooks a set with no last line end
        copy = shutil.copyfile(reading.path, Path(folder, "copy.uff"))
        with copy.open("ab") as file:
            file.write(b"\n")
        return _read_sets(copy, reading)


def _read_sets(path: Path, reading: Reading) -> Recording:
    import pyuff

    file: Any = pyuff.UFF(str(path))
    channels = []
    for n in (n for n, kind in enumerate(file.get_set_types()) if kind == 58):
        record = file.read_sets(n)
        name = _text(record["id1"]) or f"{record['rsp_ent_name']} {record['rsp_node']}"
        timed = record["abscissa_spec_data_type"] in (_UNKNOWN, _TIME)
        if record["func_type"] not in (_GENERAL, _TIME_RESPONSE) or not timed:
            reading.tell("not_a_signal", name=name)
            continue
        if len(record["data"]) < record["num_pts"]:
            raise ValueError(f"{name!r} holds fewer samples than it declares")
        unit, count = _text(record["ordinate_axis_units_lab"]), record["num_pts"]
        values, times = record["data"][:count], record["x"][:count]
        channels += timed_channel(
            name, unit, values, times, record["abscissa_axis_units_lab"], reading
        )
    if not channels:
        raise reading.refusal("it holds no whole set of type 58 with a record in time.")
    return reading.recording(channels, format="UFF58")


def _text(field: str) -> str:
    return "" if field.strip().upper() == "NONE" else field.strip()


READER = Reader(
    lambda head: bool(
        re.match(r"\s* {4}-1 *\r?\n +(?:15|18|55|58b?|82|151|164|1858|24\d\d)\s", decode(head))
    ),
    isolated(_read, "UFF", module="pyuff", package="pyuff"),
)

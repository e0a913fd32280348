"""NI TDMS files: hoistlab's own recordings, and other programs' waveforms."""

from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..recording import Channel, Recording
from .base import Reader, ReadOptions


def _read(path: Path, options: ReadOptions) -> Recording:
    from nptdms import TdmsFile

    from ..storage import stored_limits, with_stored_facts

    try:
        # Given a path, npTDMS would trust an index file that happens to lie beside it.
        with path.open("rb") as file:
            tdms = TdmsFile.read(file)
        channels = tuple(
            Channel(
                name=source.name,
                unit=str(source.properties.get("unit_string", "")),
                values=np.asarray(source[:], dtype=np.float64),
                start=float(source.properties.get("wf_start_offset", 0.0)),
                step=_step(source, path, options),
                limits=stored_limits(source.properties),
            )
            for group in tdms.groups()
            for source in group.channels()
            if len(source) and source.dtype.kind in "biuf"
        )
        recording = Recording(channels=channels, path=path, format="TDMS")
        return with_stored_facts(recording, tdms.properties)
    except InputError:
        raise
    except Exception as error:  # npTDMS raises bare Exception among others
        raise InputError(f"{path} is a damaged TDMS file: {error}") from error


def _step(source: Any, path: Path, options: ReadOptions) -> float:
    if options.rate:
        return 1 / options.rate
    if "wf_increment" not in source.properties:
        raise InputError(f"{path} states no sample rate for {source.name!r}. Give it with --rate.")
    return float(source.properties["wf_increment"])


READER = Reader(recognises=lambda head: head.startswith(b"TDSm"), read=_read)

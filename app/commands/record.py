"""hoistlab record"""

from pathlib import Path
from typing import Annotated

import typer

from .options import Json, Mock, RigFile, Seed


def record(
    rig: RigFile,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The new .tdms file.")],
    duration: Annotated[
        float | None,
        typer.Option(metavar="S", help="Seconds to record.  [default: until Ctrl-C]"),
    ] = None,
    tare: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The tare.  [default: the one beside the rig file]"),
    ] = None,
    mock: Mock = False,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Record raw samples, with the rig file and the tare inside.

    Example: hoistlab record hoist.toml --out stop1.tdms
    """
    import math

    from ...calibration.tare import load_tare
    from ...daq.errors import InputError
    from ...daq.storage import refuse_existing
    from ...rigs import load_rig
    from .. import console
    from ..bench import recording, taring

    if duration is not None and not 0 < duration < math.inf:
        raise InputError(f"--duration must be above zero, not {duration:g}.")
    loaded = load_rig(rig)
    refuse_existing(out)
    if tare is None and not mock and (usual := taring.tare_path(rig, mock=False)).exists():
        tare = usual
    taken = load_tare(tare) if tare else None
    if mock:
        taken = taken or taring.tare_mock(loaded, seed)
        done = recording.record_mock(loaded, taken, out, duration, seed, real_time=True)
    else:
        done = recording.record_device(loaded, taken, out, duration)
    console.warn(done.warnings)
    seconds = done.samples / done.rate
    if as_json:
        counts = {"samples": done.samples, "lost": done.lost, "rate": done.rate}
        about = {"file": str(out), "duration": seconds, "simulated": done.simulated}
        console.print_json({**about, **counts, "warnings": list(done.warnings)})
    else:
        print(f"Recorded {seconds:.1f} s to {out}. Next: hoistlab analyse {out}")

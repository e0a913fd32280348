"""Time and memory of tracing a 20-megapixel scan of three crossing traces, grey and in colour.

The baseline, taken in the same run, is decoding the same JPEG file with Pillow alone.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

TIME = np.linspace(0, 10, 10001)
TRUE = {
    "swing": 1 + 0.6 * np.exp(-0.2 * TIME) * np.sin(7 * TIME),
    "fall": np.clip(1.2 - 0.2 * TIME, 0, 1),
    "rise": 1 - np.exp(-3 * np.clip(TIME - 1, 0, None)),
}


def make_scan(folder: Path, kind: str) -> None:
    from hoistlab.analysis.film.marks import Marks
    from hoistlab.daq import Channel, Recording
    from hoistlab.mock_hw.film import Look, draw_film

    channels = tuple(Channel(name=n, unit="V", values=v, step=0.001) for n, v in TRUE.items())
    look = Look(size=(8000, 2500), skew=0.015, paper=kind == "paper", width=12, specks=1500)
    bands = {"swing": (0.1, 0.7), "fall": (0.05, 0.95), "rise": (0.0, 0.85)}
    film = draw_film(Recording(channels=channels), look, bands=bands)
    film.image.save(folder / "scan.jpg", quality=90)
    Marks.model_validate(film.marks).save(folder / "scan.toml")


def measure(folder: Path, kind: str) -> None:
    from PIL import Image

    from hoistlab.analysis.film import output
    from hoistlab.analysis.film.marks import load_marks
    from hoistlab.analysis.film.scan import load_scan
    from hoistlab.analysis.film.tracer import Tracer

    marks = load_marks(folder / "scan.toml")
    clock = [time.process_time()]
    Image.open(folder / "scan.jpg").load()
    clock.append(time.process_time())
    tracer = Tracer(load_scan(folder / "scan.jpg"))
    tracing = tracer.trace(marks)
    clock.append(time.process_time())
    output.save_overlay(tracing, folder / "overlay.png")
    output.save_table(tracing, folder / "scan.csv")
    clock.append(time.process_time())
    swing = tracing.lines["swing"]
    tracer.trace(marks.changed("traces", "swing", "through", to=[(swing.x[-99], swing.y[-99])]))
    baseline, traced, saved, again = np.diff([*clock, time.process_time()])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    error = max(
        np.sqrt(np.nanmean((line.values - np.interp(tracing.time, TIME, TRUE[name])) ** 2))
        / np.ptp(TRUE[name])
        for name, line in tracing.lines.items()
    )
    print(f"{kind}: worst RMS error {error:.2%} of the span, {len(tracing.warnings)} warnings")
    print(f"  read and traced in {traced:.1f} s of CPU, {traced / baseline:.0f} times decoding it")
    print(f"  with the table and overlay {traced + saved:.1f} s (target: about 10 s)")
    print(f"  again after a further point: {again:.2f} s")
    print(f"  peak memory: {peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB (under 1 GB)")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["make", name, kind]:
            make_scan(Path(name), kind)
        case ["measure", name, kind]:
            measure(Path(name), kind)
        case _:
            # A process for each, so that drawing the scan adds nothing to the peak memory.
            for kind in ("film", "paper"):
                with tempfile.TemporaryDirectory() as folder:
                    for stage in ("make", "measure"):
                        subprocess.run([sys.executable, __file__, stage, folder, kind], check=True)

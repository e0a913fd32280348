"""Mock recordings with a date and a rig file inside, and a reader that kills its worker."""

import os
import time
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from hoistlab.daq import InputError, export


def save(path, recording, rig, date=None):
    """Write a record as the recorder would leave it."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    started = datetime.fromisoformat(date).astimezone() if date else None
    export(replace(recording, simulated=True, started=started, attachments=rig.attachments), path)
    return Path(path)


def read_or_die(path):
    """A reader that ends its process or hangs on one file, as a compiled library may."""
    print("a library's chatter", flush=True)
    if path.name == "fatal":
        os._exit(3)
    if path.name == "hangs":
        time.sleep(60)
    if path.name == "bug":
        raise ZeroDivisionError("a slip")
    raise InputError(f"read with {os.environ.get('OPENBLAS_NUM_THREADS')} thread")

"""Make live.png, the README's picture: the live window during a stop of the virtual hoist.

Usage: python make_live.py. With no display, set QT_QPA_PLATFORM=offscreen. It takes a minute.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PIL import Image

from hoistlab.app.window.launch import start_application
from hoistlab.app.window.live.window import LiveWindow
from hoistlab.rigs.kind import KINDS

PICTURE = Path(__file__).with_name("live.png")


def wait_until(condition: Callable[[], object]) -> None:
    application.processEvents()
    while not condition():
        time.sleep(0.005)
        application.processEvents()


def run_a_stop(window: LiveWindow) -> None:
    wait_until(lambda: not window.work.busy)
    page = window.page
    assert page
    assert page.driver
    driver, procedure = page.driver, page.procedure
    page.alarms.clear()
    page.operator.clear()  # of the name that this computer remembers
    page.span.setCurrentText("10 s")
    for action, task in (("seat", "zero"), ("lift", "static"), (None, "record"), ("run", None)):
        if action:
            driver.buttons[action].click()
            wait_until(lambda: driver.state.text() != "Ready")
            wait_until(lambda: driver.state.text() == "Ready")
        if task:
            page.steps.buttons[task].click()
            wait_until(lambda: procedure.task in (None, "record"))
    driver.buttons["trip"].click()
    swung = procedure.monitor.now + 5.2
    wait_until(lambda: procedure.monitor.now > swung)


if __name__ == "__main__":
    application = start_application("set QT_QPA_PLATFORM=offscreen.")
    with tempfile.TemporaryDirectory() as folder:
        rig = Path(folder, "hoist.toml")
        rig.write_text(KINDS["hoist"].template.read_text("utf-8"), "utf-8")
        window = LiveWindow(rig, mock=True)
        window.resize(1366, 768)
        window.show()
        run_a_stop(window)
        window.grab().save(str(PICTURE))
        window.close()
    picture = Image.open(PICTURE).convert("RGB")
    picture.quantize(128, Image.Quantize.MAXCOVERAGE).save(PICTURE, optimize=True)

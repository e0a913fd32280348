import json
import os
import warnings
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from desk import furnish
from hoistlab.app.cli import main
from support import hoist, simulate_stop

os.environ["WAKEPY_FAKE_SUCCESS"] = "1"  # the tests ask nothing of the desktop
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
try:
    import PySide6.QtWidgets  # noqa: F401
except ImportError as error:  # a bare Linux server lacks libraries that pip cannot bring
    if os.environ.get("CI"):
        raise
    warnings.warn(f"the windows' tests are left out, as Qt cannot load: {error}", stacklevel=1)
    collect_ignore = ["app/window"]
else:
    pytest_plugins = ["pytestqt.plugin"]

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def samples():
    """Other people's recordings, which are not part of the project."""
    folder = os.environ.get("HOISTLAB_SAMPLES")
    if not folder or not Path(folder).is_dir():
        pytest.skip("HOISTLAB_SAMPLES does not name a folder of samples")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def stop():
    """A stop of the template's hoist."""
    return simulate_stop(hoist())


@pytest.fixture(scope="session")
def desk(stop, tmp_path_factory):
    """The files that the manual's examples name. Copy them, since others read them too."""
    return furnish(tmp_path_factory.mktemp("desk"), stop)


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def error(self):
        """The one message of a command that was refused."""
        assert (self.status, self.out, self.err.count("error: ")) == (2, "", 1), self.err
        return self.err


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a hoistlab command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run_command(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Finished(ended.value.code or 0, *capsys.readouterr())

    return run_command

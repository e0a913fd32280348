import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from hoistlab.rigs import Rig
from hoistlab.rigs.hoist.brakes import DRIVES
from hoistlab.rigs.hoist.rig import HoistRig, Rope

ROOT = Path(__file__).parent.parent
LAYERS = ["daq", "calibration", "analysis", "rigs", "mock_hw", "app"]


def imports(folder):
    """Yield each import in a folder as (file, the module's dotted path within hoistlab)."""
    for path in (ROOT / folder).rglob("*.py"):
        package = path.relative_to(ROOT).parent.parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, f"absolute.{alias.name}") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = package[: len(package) - node.level + 1] if node.level else ("absolute",)
                for alias in node.names:
                    yield path, ".".join(filter(None, [*base, node.module, alias.name]))


@pytest.mark.parametrize("folder", LAYERS)
def test_a_folder_imports_only_from_those_below_it_and_only_relatively(folder):
    found = list(imports(folder))
    above = LAYERS[LAYERS.index(folder) + 1 :]
    assert any(module.startswith("daq.") for _, module in found)
    assert [each for each in found if each[1].split(".")[0] in above] == []
    assert [each for each in found if each[1].startswith("absolute.hoistlab")] == []


def test_the_mock_takes_nothing_from_a_kind_but_its_rig_file():
    taken = {module for _, module in imports("mock_hw") if module.startswith(("rigs.", "analysis"))}
    assert taken
    assert [m for m in taken if not re.fullmatch(r"rigs\.(\w+\.)?(rig|brakes)\.\w+", m)] == []


def test_the_mock_reads_a_hoists_keys_and_none_of_the_theorys_sums():
    classes = (HoistRig, Rope, *DRIVES.values())
    keys = {key for each in classes for key in each.model_fields}
    sums = {name for each in classes for name in dir(each)} - keys - set(dir(Rig))
    assert {"sides", "onset", "force"} <= sums
    text = "".join(path.read_text("utf-8") for path in ROOT.glob("mock_hw/plants/hoist*.py"))
    assert sums.isdisjoint(re.findall(r"(?:rig|rig\.rope|rig\.brake|\bbrake)\.(\w+)", text))


def test_no_modules_import_one_another_in_a_circle():
    """Imports inside functions count, as do those that only a type checker follows."""
    needs = {}
    for path, imported in (each for folder in LAYERS for each in imports(folder)):
        parts = imported.split(".")
        places = (ROOT.joinpath(*parts[:n]) for n in (len(parts), len(parts) - 1))
        files = (file for at in places for file in (at.with_suffix(".py"), at / "__init__.py"))
        if parts[0] != "absolute":
            needs.setdefault(path, set()).add(next(file for file in files if file.is_file()))
    assert len(needs) > 200
    TopologicalSorter(needs).prepare()


def test_nothing_below_the_app_names_a_flag():
    named = [
        (path.name, node.value)
        for folder in LAYERS[:-1]
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(re.sub(r'(?s)""".*?"""', '""', path.read_text("utf-8"))))
        if isinstance(node, ast.Constant) and re.search(r"(?<![\w-])--[a-z]", str(node.value))
    ]
    assert named == []


def test_the_app_imports_no_single_kind_device_or_format():
    kinds = tuple(f"rigs.{path.parent.name}." for path in ROOT.glob("rigs/*/template.toml"))
    plug_ins = ("daq.drivers.", "daq.readers.", "mock_hw.plants.", "mock_hw.devices.")
    modules = [module for _, module in imports("app")]
    assert [m for m in modules if m.startswith(kinds)] == []
    deep = [m for m in modules if m.startswith(plug_ins) and m.count(".") > 2]
    assert [m for m in deep if m.split(".")[2] != "base"] == []


def test_the_command_line_starts_without_the_heavy_libraries():
    probe = "import sys, hoistlab.app.cli; print(*sorted(sys.modules))"
    loaded = subprocess.check_output([sys.executable, "-c", probe], text=True).split()
    assert "typer" in loaded
    assert {"numpy", "scipy", "pandas", "pint", "matplotlib"}.isdisjoint(loaded)

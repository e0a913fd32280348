"""Each code is worded in one place, and is used."""

import ast
import pickle
import re
from collections import Counter
from importlib import import_module
from pathlib import Path

import pytest

from hoistlab.daq.notices import Catalogue

ROOT = Path(__file__).parent.parent
PACKAGES = ("daq", "calibration", "analysis", "rigs", "mock_hw", "app")
SOURCES = [path for name in PACKAGES for path in (ROOT / name).rglob("*.py")]
WORDINGS = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for path in SOURCES
    if path.name == "wording.py"
}
CODES = [code for name in WORDINGS for code in import_module(f"hoistlab.{name}").notice.wordings]


def test_no_code_has_two_wordings():
    assert [code for code, count in Counter(CODES).items() if count > 1] == []


def test_every_code_is_used_and_every_code_in_use_is_worded():
    text = "".join(path.read_text("utf-8") for path in SOURCES if path not in WORDINGS.values())
    assert [code for code in CODES if f'"{code}"' not in text] == []
    assert set(re.findall(r'\b(?:notice|shared)\(\s*"(\w+)"', text)) - set(CODES) == set()


def test_each_notice_is_given_the_values_that_its_wording_names():
    wordings = {}
    for name in WORDINGS:
        wordings |= import_module(f"hoistlab.{name}").notice.wordings
    checked = 0
    for path in SOURCES:
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            match call:
                case ast.Call(ast.Name("notice" | "shared"), [ast.Constant(code), *about], named):
                    given = {each.arg for each in named} | {*("role", "start")[: len(about)]}
                    needed = set(re.findall(r"{(\w+)", " ".join(wordings[code][1:]))) - {"end"}
                    assert None in given or needed <= given, (path.name, code)
                    checked += 1
    assert checked > 100


@pytest.mark.parametrize("carried", [lambda each: each, lambda n: pickle.loads(pickle.dumps(n))])
def test_a_notice_is_its_text_and_keeps_its_values(carried):
    wordings = {"high": ("{role} reads {force:.1f kN} at {start:g} s.", "columns {role}=none")}
    notice = carried(Catalogue(warning=wordings)("high", "ring", (2, 3), force=1500.0))
    assert notice == "ring reads 1.5 kN at 2 s."
    assert (notice.code, notice.severity, notice.span) == ("high", "warning", (2, 3))
    assert (notice.values, notice.options) == ({"force": 1500}, {"columns": "ring=none"})

import ast
import importlib
import inspect
import subprocess
import sys

import pytest
from helpers.notebooks import ROOT

# A part of qlib may import itself and the parts on lower rungs, and so none on its own rung.
RUNGS = [
    ["errors"],
    ["_checks", "_progress", "tables"],
    ["randomness"],
    ["statistics", "markov"],
    ["measurement", "model"],
    ["networks"],
    ["theory", "simulation"],
    ["comparison", "studies"],
    ["plot"],
]
RUNG = {part: i for i, parts in enumerate(RUNGS) for part in parts}
SOURCES = [path for path in sorted(ROOT.glob("qlib/**/*.py")) if path != ROOT / "qlib/__init__.py"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_imports_point_one_way(path):
    part = path.relative_to(ROOT).parts[1].removesuffix(".py")
    for package, *inside in imports(path):
        assert package not in ("course", "IPython", "ipywidgets")
        if package == "qlib":
            assert inside[0] == part or RUNG[inside[0]] < RUNG[part], inside


def test_importing_qlib_is_light():
    code = "import sys, qlib; print({'matplotlib', 'pandas', 'IPython'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_public_name_has_a_docstring():
    modules = ["qlib", "course", "course.keys"] + [
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for path in SOURCES
        if "__all__" in path.read_text(encoding="utf-8")
    ]
    for module in map(importlib.import_module, modules):
        for name in module.__all__:
            thing = getattr(module, name)
            if inspect.isfunction(thing) or inspect.isclass(thing):
                assert thing.__doc__, f"{module.__name__}.{name}"

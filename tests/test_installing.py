"""What is declared is what is used, the advice fits the installer, and a command starts cleanly."""

import ast
import configparser
import os
import re
import shlex
import sys
from importlib.metadata import packages_distributions

import pytest

from ensemble_plg.host import extras

from .helpers import PATIENCE, ROOT, started

SETUP = configparser.ConfigParser()
SETUP.read(ROOT / "setup.cfg")


def test_every_library_that_is_imported_is_declared_with_a_lowest_version():
    imported = set()
    for path in (ROOT / "ensemble_plg").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    lines = [*SETUP["options"]["install_requires"].split(), *extras.REQUIREMENTS.values()]
    assert all(re.fullmatch(r"[\w\[\]-]+>=[\d.]+", line) for line in lines)  # which .ci/run turns into a pin
    declared = set(re.findall(r"[\w]+", " ".join(lines).lower().replace("-", "_")))
    packages = packages_distributions()
    libraries = {packages[name][0] for name in imported - sys.stdlib_module_names - {"ensemble_plg"}}
    assert {name.lower().replace("-", "_") for name in libraries} <= declared


def test_the_advice_names_what_the_extras_declare():
    declared = {
        name: text.strip() for name, text in SETUP["options.extras_require"].items() if name not in ("test", "docs")
    }
    assert declared == extras.REQUIREMENTS


@pytest.mark.parametrize(
    ("installer", "words"),
    [
        ("pip", ["/my tools/python", "-m", "pip", "install"]),
        ("pipx", ["pipx", "inject", "ensemble-plg"]),
        ("uv", ["uv", "pip", "install", "--python", "/my tools/python"]),
    ],
)
def test_the_advice_fits_the_installer(tmp_path, monkeypatch, installer, words):
    (environment := tmp_path / "ensemble-plg").mkdir()
    if installer == "pipx":
        (environment / "pipx_metadata.json").touch()
    monkeypatch.setattr(extras.importlib.util, "find_spec", lambda name: installer != "uv")
    monkeypatch.setattr(sys, "prefix", str(environment))
    monkeypatch.setattr(sys, "executable", "/my tools/python")
    assert shlex.split(extras.needs_extra("maps").partition("run: ")[2]) == [*words, extras.REQUIREMENTS["maps"]]


def plot(small_file, **environment):
    with started("plot", small_file, env=os.environ | environment) as run:
        errors = run.communicate(timeout=PATIENCE)[1]
    return run.returncode, [line for line in errors.splitlines() if not line.startswith("warning: ")]


def test_plot_needs_no_backend_that_a_notebook_names(here, small_file):
    assert plot(small_file, MPLBACKEND="not_installed") == (0, [])
    assert (here / "figures/phi.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("module", "how"), [("ensemble_plg.model", "ctrl_c"), ("numpy", "ctrl_c"), ("xarray", "turned"), ("xarray", "lost")]
)
def test_ctrl_c_during_an_import(here, small_file, module, how):
    (here / "sitecustomize.py").write_text(f"""
import signal, sys, time
def ctrl_c():
    signal.raise_signal(signal.SIGINT)
def turned():
    try:
        ctrl_c()
    except KeyboardInterrupt as stop:
        raise ImportError("initialization failed") from stop
class lost:
    def __del__(self):
        ctrl_c()
class Finder:
    def find_spec(name, *rest):
        if name == {module!r}:
            {how}()
            for _ in range({PATIENCE}):  # an import that is slow
                time.sleep(0.1)
sys.meta_path.insert(0, Finder)
""")
    path = os.pathsep.join([str(here), str(ROOT)])
    assert plot(small_file, PYTHONPATH=path) == (130, ["ensemble-plg: interrupted"])

"""Imports run one way. Those inside functions, and those for types alone, count too."""

import ast
import graphlib
from importlib.util import resolve_name

import pytest

from ensemble_plg.engine.machine.cache import KEYED_FOLDERS

from .helpers import ROOT

# For each folder, its parts from the top down. Those in one string stand side by side, and know nothing of each other.
LAYERS = {
    "": [
        "run __main__",
        "cli",
        "simulation fitting exporting plots",
        "tables",
        "statistics",
        "dataset",
        "workers",
        "measures",
        "packing",
        "engine readers",
        "model",
        "shapes",
        "arguments host",
        "errors",
    ],
    "engine": [
        "packers footprint",
        "windows",
        "instant timed spheres survey",
        "plane",
        "common",
        "contact",
        "machine",
    ],
}


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


SOURCES = {module_name(path): path for path in (ROOT / "ensemble_plg").rglob("*.py")}


def imports_of(module):
    """The package's own modules; not the package itself, whose names load lazily."""
    package = module if SOURCES[module].name == "__init__.py" else module.rpartition(".")[0]
    found = set()
    for node in ast.walk(ast.parse(SOURCES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            found |= {name if (name := f"{base}.{alias.name}") in SOURCES else base for alias in node.names}
    return found & SOURCES.keys() - {"ensemble_plg"}


IMPORTS = {module: imports_of(module) for module in SOURCES}


@pytest.mark.parametrize("folder", LAYERS)
def test_a_part_imports_only_those_below_it(folder):
    prefix = f"ensemble_plg.{folder}." if folder else "ensemble_plg."
    depth = {part: number for number, parts in enumerate(LAYERS[folder]) for part in parts.split()}
    part_of = {name: name.removeprefix(prefix).split(".")[0] for name in SOURCES if name.startswith(prefix)}
    assert set(part_of.values()) == set(depth)
    upward = [
        (module, other)
        for module, part in part_of.items()
        for other in IMPORTS[module] & part_of.keys()
        if part_of[other] != part and depth[part_of[other]] <= depth[part]
    ]
    assert upward == []


def test_no_modules_import_each_other_in_a_circle():
    assert len(list(graphlib.TopologicalSorter(IMPORTS).static_order())) == len(SOURCES)


def test_the_key_of_the_compiled_cache_holds_all_that_the_engine_imports():
    reached = {name for name in SOURCES if name.startswith("ensemble_plg.engine")}
    while more := set().union(*(IMPORTS[name] for name in reached)) - reached:
        reached |= more
    assert {name.split(".")[1] for name in reached} == set(KEYED_FOLDERS)

"""What editors and `help()` show. scripts/check_types.py tries the same on an installed wheel."""

import ast
import doctest
import inspect
import re

import joblib
import numpy as np
import pytest

import ensemble_plg as plg
from ensemble_plg.cli.flags import as_flags
from ensemble_plg.cli.parser import build_parser
from ensemble_plg.errors.wording import arguments

from .helpers import ROOT

FUNCTIONS = [name for name in plg.__all__ if inspect.isfunction(getattr(plg, name))]
CLASSES = ["Outline", "Mixture", "Packing", "Region", "ScalingTheory"]


def test_the_stub_has_every_name_and_each_one_loads():
    stub = ast.parse((ROOT / "ensemble_plg" / "__init__.pyi").read_text("utf-8"))
    names = {alias.asname for node in stub.body if isinstance(node, ast.ImportFrom) for alias in node.names}
    assert names == set(plg.__all__) <= set(dir(plg))
    assert [getattr(plg, name).__name__ for name in plg.__all__] == plg.__all__


@pytest.mark.parametrize("name", FUNCTIONS + CLASSES)
def test_each_parameter_has_a_true_type(name):
    public = getattr(plg, name)
    methods = [each for own, each in inspect.getmembers(public, inspect.isfunction) if not own.startswith("_")]
    for function in [public, *methods]:
        for parameter in inspect.signature(function).parameters.values():
            assert parameter.name == "self" or parameter.annotation is not parameter.empty
            assert parameter.kind is not parameter.VAR_KEYWORD and str(parameter.annotation) not in (
                "Any",
                "typing.Any",
            )


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_is_enough(name):
    function = getattr(plg, name)
    _, *parts = re.split(r"^([A-Z][\w ]+)\n-+\n", inspect.getdoc(function), flags=re.M)
    sections, signature = dict(zip(parts[::2], parts[1::2], strict=True)), inspect.signature(function)
    assert list(sections) == ["Parameters", "Returns", "Raises", "See Also", "Examples"]
    described, others = (
        [line.split(" : ")[0] for line in re.findall(r"^\w.*", sections[key], re.M)]
        for key in ("Parameters", "See Also")
    )
    assert sorted(", ".join(described).split(", ")) == sorted(signature.parameters)
    assert set(others) <= set(plg.__all__) and f"plg.{name}(" in sections["Examples"]
    assert len(str(signature)) < 60 + 50 * len(signature.parameters)


@pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")
@pytest.mark.parametrize("name", [name for name in plg.__all__ if ">>>" in getattr(plg, name).__doc__])
def test_its_example_gives_what_it_shows(here, name):
    example = doctest.DocTestParser().get_doctest(getattr(plg, name).__doc__, {"plg": plg, "np": np}, name, None, 0)
    with joblib.parallel_config(n_jobs=1):
        assert doctest.DocTestRunner().run(example) == (0, len(example.examples))


def test_only_the_command_line_names_flags():
    sources = [path for path in (ROOT / "ensemble_plg").rglob("*.py") if path.parent.name != "cli"]
    flags = set(
        re.findall(r"--[a-z-]+", " ".join(path.read_text("utf-8") for path in (ROOT / "ensemble_plg/cli").glob("*.py")))
    )
    found = {
        (path.name, word)
        for path in sources
        for word in re.findall(r"--[a-z-]+", path.read_text("utf-8"))
        if word in flags
    }
    assert found == {("sweeps.py", "--sweep"), ("parameter.py", "--help")}  # in a stored command, and in a comment


@pytest.mark.parametrize(
    ("message", "file", "typed"),
    [
        ('give `coordinates="flat"` or `min_area`', "", "give --coordinates flat or --min-area"),
        ('`read_region(pick="layer=a b")`', "", "--region-pick 'layer=a b'"),
        ("`read_region(label=...)`", "window", "--window-label"),
        ('`read_sites(species=["Genus", "Species"])`', "", "--species-by Genus+Species"),
        ("`overwrite=True`, `Outline.star_hull()`", "", "--overwrite, --star-hull"),
        (arguments(label='a`"b'), "", "--label 'a`\"b'"),
        ("see `nans`, `a=(` and `plg.load(x)`", "", "see `nans`, `a=(` and `plg.load(x)`"),
    ],
)
def test_the_command_line_turns_arguments_into_its_flags(message, file, typed):
    assert as_flags(message, build_parser().parse_args(["run"]), file) == typed

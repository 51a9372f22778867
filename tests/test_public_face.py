"""What editors and `help()` show. scripts/check_types.py tries the same on an installed wheel."""

import ast
import inspect
import re

import pytest

import ensemble_plg as plg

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
def test_help_gives_each_parameter_and_the_result(name):
    function = getattr(plg, name)
    described, result = inspect.getdoc(function).split("Parameters\n----------\n")[1].split("Returns\n-------\n")
    headings = [line.split(" : ")[0] for line in re.findall(r"^\w.*", described, re.M)]
    assert sorted(", ".join(headings).split(", ")) == sorted(inspect.signature(function).parameters) and result.strip()

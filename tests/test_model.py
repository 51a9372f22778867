import inspect
from dataclasses import dataclass

import pytest

import ensemble_plg as plg
from ensemble_plg import model
from ensemble_plg.arguments.checks import positive_number
from ensemble_plg.cli.parser import build_parser
from ensemble_plg.dataset.settings import Settings
from ensemble_plg.shapes import make_case


@pytest.mark.parametrize("name", model.parameters())
def test_a_parameter_reaches_the_functions_the_commands_and_the_merge_check(name):
    for function in (plg.pack, plg.simulate):
        assert inspect.signature(function).parameters[name].default == getattr(model.Model(), name)
    for command in ("run", "draw"):
        assert getattr(build_parser().parse_args([command, f"--{name.replace('_', '-')}", "7"]), name) == "7"
    assert name in Settings(1, model.Model()).in_words()


def test_a_later_parameter_is_in_the_key_and_the_file_only_when_it_is_used():
    @dataclass(frozen=True)
    class Later(model.Model):
        gap: float | None = model._declared(None, positive_number, "G", "between objects", format=9)

    disk, usual = make_case("disk"), model.Model()
    assert (Later().stream_key(disk), Later().to_attrs(), Later().format_version) == (
        usual.stream_key(disk),
        usual.to_attrs(),
        1,
    )
    used = Later(gap="0.1")
    assert used.stream_key(disk) != usual.stream_key(disk) and used.format_version == 9
    assert (Later.from_attrs(used.to_attrs()), Later.from_attrs(usual.to_attrs())) == (used, Later())


def test_an_unknown_option_is_a_type_error():
    with pytest.raises(TypeError, match="orientaton"):
        plg.pack("disk", orientaton="aligned")

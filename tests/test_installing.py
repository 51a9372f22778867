"""What is declared is what is used, and the advice fits the installer."""

import configparser
import shlex
import sys

import pytest

from ensemble_plg.host import extras

from .helpers import ROOT

SETUP = configparser.ConfigParser()
SETUP.read(ROOT / "setup.cfg")


def test_the_advice_names_what_the_extras_declare():
    declared = {name: text.strip() for name, text in SETUP["options.extras_require"].items() if name != "test"}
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

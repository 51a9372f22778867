"""The library's messages, with the command's flags in place of Python's arguments."""

import ast
import re
import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError, warn
from ..errors.wording import ARGUMENTS
from ..host.system import quoted

_OTHER_NAMES = {"sites_species": "species_by", "sites_x": "sites_xy", "sites_y": "sites_xy"}
_OF_OTHER_COMMANDS = ("measure", "seeds", "objects", "window")  # advice on a stored run names those of `run`
_FILE_OF = {"read_sites": "sites", "read_region": "region"}


def as_flags(message: str, options: Namespace, file: str = "") -> str:
    """`options` are those of the command. `file` is one that has flags of its own, such as --region-pick."""
    return ARGUMENTS.sub(lambda found: _flags(found, options, file) or found[0], message)


def option_for(argument: str, options: Namespace, file: str = "") -> str:
    """The command's name for an argument of the library; empty if it has none."""
    names = (_OTHER_NAMES.get(name, name) for name in (f"{file}_{argument}", argument, argument.removesuffix("s")))
    return next((name for name in names if name in options), "")


def subject_of(error: InputError, options: Namespace) -> str:
    """What stands before its cause."""
    if option := option_for(error.option or "", options):
        return f"{flag(option)}: "
    return "the speeds " if error.option == "speeds" else ""  # which come from --traits


def flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def _flags(found: re.Match[str], options: Namespace, file: str) -> str:
    function, given = found[1] or "", found[2] or found[3]
    given = given or function.rpartition(".")[2]  # a method that is a flag here
    try:
        call = ast.parse(f"f({given}{'' if '=' in given else '=...'})", mode="eval").body
        values = {str(each.arg): ast.literal_eval(each.value) for each in getattr(call, "keywords", ())}
    except (SyntaxError, ValueError):
        return ""
    words: dict[str, list[str]] = {}
    for name, value in values.items():
        option = option_for(name, options, file or _FILE_OF.get(function, ""))
        value = "+".join(value) if option == "species_by" and isinstance(value, list) else value
        words.setdefault(option or (name if name in _OF_OTHER_COMMANDS else ""), []).extend(_words(value))
    return "" if "" in words else " ".join(" ".join([flag(name), *map(quoted, own)]) for name, own in words.items())


def _words(value: object) -> list[str]:
    if isinstance(value, dict):
        return [f"{key}={each}" for key, each in value.items()]
    return [] if value is True or value is ... else list(map(str, value if isinstance(value, list) else [value]))


@contextmanager
def about_the_file_of(option: str, options: Namespace, advice: str = "") -> Iterator[None]:
    """Errors and warnings in here name that file's flags. Where it has none of its own, `advice` follows them."""

    def translated(message: str) -> str:
        return as_flags(message, options, option) + (f"; {advice}" if advice and ARGUMENTS.search(message) else "")

    try:
        with warnings.catch_warnings(record=True) as notes:
            yield
    except InputError as error:
        own = option_for(error.option or option, options, option)
        raise InputError(translated(error.cause), option if advice else own or option) from None
    finally:
        for note in notes:
            warn(translated(str(note.message)))

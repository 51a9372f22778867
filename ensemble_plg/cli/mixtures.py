"""The options that make mixtures, of named shapes or of users' outlines."""

import argparse
import os
import warnings
from argparse import Namespace
from collections import defaultdict
from pathlib import Path

import ensemble_plg as plg

from ..arguments.names import name_meant
from ..errors import EnsembleWarning, InputError
from ..errors.wording import counted
from .outlines import chosen_outlines, reworded
from .words import shape_and_aspect

_MOST_FILES_IN_A_NAME = 3
_FOR_OPTIONS = "for such options, give the file to --outline, and its outline's name to --mix"


def add_mixture_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("unlike shapes in one packing").add_argument
    add(
        "--mix",
        nargs="+",
        action="append",
        metavar="SHAPE[:ASPECT][=SHARE]",
        help="one mixture, such as: square rectangle:10=3. A shape may be an outline's name or file",
    )
    add(
        "--together",
        nargs="?",
        const="",
        metavar="ATTRIBUTE",
        help="the outlines as one mixture, or as one for each value of this attribute",
    )


def own_shapes(files: list[str], options: Namespace) -> "list[plg.Outline | plg.Mixture]":
    """The outlines in the files and the mixtures that are asked for. An outline that is mixed is not also run alone."""
    if options.together is not None and not files:
        raise InputError("goes with --outline", "together")
    outlines = chosen_outlines(files, options)
    mixtures = [_mixture(words, {each.name: each for each in outlines}) for words in options.mix or []]
    mixed = {part.case.outline for mixture in mixtures for part in mixture.parts}
    if options.together is not None:
        return [*_together(outlines, files, options.together), *mixtures]
    return [*(each for each in outlines if each not in mixed), *mixtures]


def _mixture(words: list[str], outlines: "dict[str, plg.Outline]") -> "plg.Mixture":
    shapes, shares = [], []
    for word in words:
        shape, has_share, share = word.rpartition("=")
        whole = _name_and_aspect(word, outlines)[0]
        if not has_share or whole in outlines or _is_a_file(whole):
            shape, share = word, "1"
        name, aspect = _name_and_aspect(shape, outlines)
        shapes.append((_species_named(name, outlines), aspect))
        shares.append(share)
    try:
        return plg.Mixture(shapes, shares)
    except InputError as error:
        what = "a share " if error.option == "shares" else ""
        raise InputError(f"{' '.join(words)}: {what}{error.cause}", "mix") from None


def _name_and_aspect(word: str, outlines: "dict[str, plg.Outline]") -> tuple[str, str]:
    given = word if word in outlines else shape_and_aspect(word)
    return (given, "1") if isinstance(given, str) else given


def _is_a_file(name: str) -> bool:
    return bool(Path(name).suffix) and os.path.exists(os.path.expanduser(name))


def _species_named(name: str, outlines: "dict[str, plg.Outline]") -> "str | plg.Outline":
    if meant := name_meant(name, outlines, "mix"):
        return outlines[meant]
    if not _is_a_file(name):
        return name
    try:
        with reworded(r"--(pick|label|min-area|coordinates)\b.*", rf"\g<0>; {_FOR_OPTIONS}"):
            return plg.read_outline(name)
    except InputError as error:
        raise InputError(error.cause.replace("plg.read_outlines reads", "--outline names"), "mix") from None


def _together(outlines: "list[plg.Outline]", files: list[str], attribute: str) -> "list[plg.Mixture]":
    """They are named after the files, and the attribute's value."""
    from ..shapes.outline import checked_name

    stems = list(dict.fromkeys(Path(file).stem for file in files))
    stem = "+".join(stems) if len(stems) <= _MOST_FILES_IN_A_NAME else f"{len(files)}_files"
    if not attribute:
        return [plg.Mixture(outlines, name=checked_name(stem))]
    return [
        plg.Mixture(group, name=checked_name(f"{stem}_{value}"))
        for value, group in _by_attribute(outlines, attribute).items()
    ]


def _by_attribute(outlines: "list[plg.Outline]", attribute: str) -> "dict[str, list[plg.Outline]]":
    from ..readers.selection import values_of

    key, values = values_of((each.attributes for each in outlines), attribute.strip(), "together")
    groups = defaultdict(list)
    for outline, value in zip(outlines, values, strict=True):
        groups[value or f"no_{key}"].append(outline)
    if lacking := groups.get(f"no_{key}"):
        message = f"a mixture of their own is made of the {counted(len(lacking), 'outline')} with no {key}"
        warnings.warn(message, EnsembleWarning, stacklevel=1)
    return groups

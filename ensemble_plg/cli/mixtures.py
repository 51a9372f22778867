"""The options that make mixtures, of named shapes or of users' outlines."""

import argparse
import os
import re
from argparse import Namespace
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import ensemble_plg as plg

from ..arguments.names import name_meant
from ..errors import InputError, warn
from ..errors.wording import counted
from .flags import about_the_file_of
from .outlines import chosen_outlines, star_hulls
from .words import LIKE_A_NUMBER, shape_and_aspect, swept_words

MIXTURE_OPTIONS = ("mix", "together", "species_by", "traits")
_FOR_OPTIONS = "for such options, give the file to --outline, and its outline's name to --mix"


def add_mixture_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("unlike shapes in one packing").add_argument
    add(
        "--mix",
        nargs="+",
        action="append",
        metavar="[NAME=]SHAPE[:ASPECT][=SHARE]",
        help="one mixture, such as: square rectangle:10=3 oak=disk. A shape may be an outline's name or file",
    )
    add(
        "--together",
        nargs="?",
        const="",
        metavar="ATTRIBUTE",
        help="the outlines as one mixture, or as one for each value of this attribute",
    )
    add(
        "--species-by",
        metavar="ATTRIBUTE",
        help="each value is one species, made of its outlines; also the sites' column of species, or GENUS+EPITHET",
    )
    add("--traits", metavar="FILE", help="a table of species, and any of share, speed and largest_size")


def own_shapes(files: list[str], options: Namespace) -> "list[plg.Outline | plg.Mixture]":
    """The outlines in the files and the mixtures that are asked for. An outline that is mixed is not also run alone."""
    _check_options(files, options)
    outlines = chosen_outlines(files, options)
    key, labels = _species_of(outlines, options)
    known = {*labels, *(each.name for each in outlines)}
    mixes = [[_Word.of(word, known) for word in words] for words in options.mix or []]
    names = dict.fromkeys(word.name for words in mixes for word in words)
    in_files = {name: _read(name, options) for name in names if not name_meant(name, known, "mix") and _is_a_file(name)}
    if options.star_hull:
        if not (outlines or in_files):
            raise InputError("goes with --outline, or with an outline's file in --mix", "star_hull")
        hulls = star_hulls([*outlines, *in_files.values()])
        outlines, in_files = hulls[: len(outlines)], dict(zip(in_files, hulls[len(outlines) :], strict=True))

    by_name = {each.name: each for each in (*outlines, *_as_species(outlines, labels if mixes else []))}
    mixtures = [_mixture(words, by_name, in_files) for words in mixes]
    if options.together is not None:
        return [*_with_traits([*_together(outlines, files, options.together, key, labels), *mixtures], mixes, options)]
    mixed = {part.case.outline for mixture in mixtures for part in mixture.parts}
    alone = [each for each in outlines if each not in mixed]
    if alone and any(case.mixture for mixture in mixtures for case in mixture.species):
        warn(f"left out the {counted(len(alone), 'outline')} whose {key} is not in --mix")
        alone = []
    return [*alone, *_with_traits(mixtures, mixes, options)]


def _check_options(files: list[str], options: Namespace) -> None:
    if options.together is not None and not files:
        raise InputError("goes with --outline", "together")
    has_mixtures = options.together is not None or options.mix
    if options.traits is not None and not has_mixtures:
        raise InputError("goes with --mix or --together", "traits")
    if options.species_by is not None and not (files and has_mixtures or _has_sites(options)):
        raise InputError("goes with --outline and --together or --mix, or with --sites", "species_by")


def _has_sites(options: Namespace) -> bool:
    return bool(options.sites or swept_words(options, "sites"))


def _species_of(outlines: "list[plg.Outline]", options: Namespace) -> tuple[str, list[str]]:
    """The attribute, and each outline's species; or neither, if the option is not meant for the outlines."""
    if options.species_by is None or not outlines or (options.together is None and not options.mix):
        return "", []
    from ..readers.mixtures import species_of

    try:
        return species_of(outlines, options.species_by, "species_by")
    except InputError:
        if options.together is None and _has_sites(options):
            return "", []
        raise


def _as_species(outlines: "list[plg.Outline]", labels: list[str]) -> "list[plg.Mixture]":
    if not labels:
        return []
    from ..readers.mixtures import as_species

    return as_species(outlines, labels)


class _Word(NamedTuple):
    """[SPECIES=]NAME[:ASPECT][=SHARE]"""

    text: str
    name: str
    aspect: str
    share: str | None
    species: str = ""

    @classmethod
    def of(cls, word: str, known: set[str]) -> "_Word":
        """What is no shape with a share names a species, if a shape follows the name."""
        plain, (species, _, rest) = cls._without_species(word, known), word.partition("=")
        if not rest or (plain.is_a_shape(known) and re.fullmatch(LIKE_A_NUMBER, plain.share or "1")):
            return plain
        named = cls._without_species(rest, known)
        return named._replace(text=word, species=species) if named.is_a_shape(known) else plain

    def is_a_shape(self, known: set[str]) -> bool:
        from ..shapes.catalogue import built_in

        return bool(name_meant(self.name, known, "mix") or built_in(self.name) or _is_a_file(self.name))

    @classmethod
    def _without_species(cls, word: str, known: set[str]) -> "_Word":
        shape, has_share, share = word.rpartition("=")
        whole = _name_and_aspect(word, known)
        if not has_share or whole[0] in known or _is_a_file(whole[0]):
            return cls(word, *whole, None)
        return cls(word, *_name_and_aspect(shape, known), share)


def _name_and_aspect(word: str, known: set[str]) -> tuple[str, str]:
    given = word if word in known else shape_and_aspect(word)
    return (given, "1") if isinstance(given, str) else given


def _is_a_file(name: str) -> bool:
    return bool(Path(name).suffix) and os.path.exists(os.path.expanduser(name))


def _read(file: str, options: Namespace) -> "plg.Outline":
    try:
        with about_the_file_of("mix", options, _FOR_OPTIONS):
            return plg.read_outline(file)
    except InputError as error:
        raise InputError(error.cause.replace("plg.read_outlines reads", "--outline names"), "mix") from None


def _mixture(
    words: list[_Word], by_name: "Mapping[str, plg.Outline | plg.Mixture]", in_files: "dict[str, plg.Outline]"
) -> "plg.Mixture":
    from ..shapes.case import under_the_name

    named = [word.species for word in words if word.species]
    if twice := [name for name in named if named.count(name) > 1]:
        raise InputError(f"two species are named {twice[0]}; give each its own name", "mix")
    shapes: list[Any] = []
    for word in words:
        meant = name_meant(word.name, by_name, "mix")
        shape = by_name[meant] if meant else in_files.get(word.name, word.name)
        if isinstance(shape, plg.Mixture) and word.aspect != "1":
            raise InputError(f"{word.text}: a species of several outlines has no aspect", "mix")
        species = shape if isinstance(shape, plg.Mixture) else (shape, word.aspect)
        shapes.append(under_the_name(species, word.species) if word.species else species)
    try:
        return plg.Mixture(shapes, ["1" if word.share is None else word.share for word in words])
    except InputError as error:
        what = "a share " if error.option == "shares" else ""
        raise InputError(f"{' '.join(word.text for word in words)}: {what}{error.cause}", "mix") from None


def _with_traits(mixtures: "list[plg.Mixture]", mixes: list[list[_Word]], options: Namespace) -> "list[plg.Mixture]":
    if options.traits is None:
        return mixtures
    from ..readers.traits import given_to, read_traits

    traits = read_traits(options.traits)
    if "share" in traits.values and (typed := [word.text for words in mixes for word in words if word.share]):
        raise InputError(f"{traits.source} gives shares, and so does --mix in {typed[0]}; give them once", "traits")
    return given_to(mixtures, traits)


def _together(
    outlines: "list[plg.Outline]", files: list[str], attribute: str, key: str, labels: list[str]
) -> "list[plg.Mixture]":
    """They are named after the files, the attribute's value, and the `key` that gives the species."""
    from ..readers.mixtures import as_species, joined_stems, of_species
    from ..shapes.outline import checked_name

    stem = joined_stems([Path(file).stem for file in files])
    groups = {stem: outlines}
    if attribute:
        groups = {f"{stem}_{value}": group for value, group in _by_attribute(outlines, attribute).items()}
    if not labels:
        return [plg.Mixture(group, name=checked_name(name)) for name, group in groups.items()]
    label_of = dict(zip(map(id, outlines), labels, strict=True))
    return [
        of_species(as_species(group, [label_of[id(each)] for each in group]), f"{name}_by_{key}")
        for name, group in groups.items()
    ]


def _by_attribute(outlines: "list[plg.Outline]", attribute: str) -> "dict[str, list[plg.Outline]]":
    from ..readers.selection import values_of

    key, values = values_of((each.attributes for each in outlines), attribute.strip(), "together")
    groups = defaultdict(list)
    for outline, value in zip(outlines, values, strict=True):
        groups[value or f"no_{key}"].append(outline)
    if lacking := groups.get(f"no_{key}"):
        warn(f"a mixture of their own is made of the {counted(len(lacking), 'outline')} with no {key}")
    return groups

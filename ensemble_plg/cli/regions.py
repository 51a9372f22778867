"""The options on how the files of a region, a window and sites are read. The files themselves are the model's."""

import argparse
import os
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import ensemble_plg as plg

from ..errors import InputError
from ..model import parameters
from .flags import about_the_file_of
from .words import MANY, numbers, swept_words

_OF_AN_AREA = ("pick", "label", "min_area", "coordinates")
_OF_SITES = ("sites_xy", "sites_pick", "sites_skip", "radius", "diameter")
GROUND_OPTIONS = (*(f"{area}_{name}" for area in ("region", "window") for name in _OF_AN_AREA), *_OF_SITES)


def add_ground_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the table of sites").add_argument
    add("--sites-xy", nargs=2, metavar=("X", "Y"), help="the columns of the coordinates")
    add("--sites-pick", **MANY, metavar="COLUMN=VALUE", help="only these rows; repeat a column to allow more values")
    add("--sites-skip", **MANY, metavar="WHICH", help="leave out stems that are missing, repeated or outside")
    add("--radius", metavar="COLUMN", help="of surveyed radii, in the unit of the coordinates")
    add("--diameter", metavar="COLUMN", help="of diameters, in place of --radius")
    add = parser.add_argument_group("reading the file of a region or a window").add_argument
    for area in ("region", "window"):
        add(f"--{area}-pick", **MANY, metavar="NAME", help="only these outlines: by name, id or ATTRIBUTE=VALUE")
        add(f"--{area}-label", metavar="VALUE", help="in a picture, only the pixels of this value or colour")
        add(f"--{area}-min-area", metavar="A", help="leave out smaller outlines")
        add(f"--{area}-coordinates", metavar="degrees|flat", help="whether they are longitude and latitude")


def model_options(options: Namespace, shapes: Sequence[object] = ()) -> dict[str, Any]:
    """Those that were given, with the files of a region, a window and sites read."""
    given = {name: value for name in parameters() if (value := getattr(options, name, None)) is not None}
    for area in ("region", "window"):
        choices = {name: value for name in _OF_AN_AREA if (value := getattr(options, f"{area}_{name}")) is not None}
        if area in given and (choices or _is_a_file(given[area])):
            given[area] = _area(given[area], area, choices, options)
        elif choices:
            raise InputError(f"goes with --{area}", f"{area}_{next(iter(choices))}")
    if not any(map(_is_a_file, [given.get("sites", ""), *swept_words(options, "sites")])):
        for name in (name for name in _OF_SITES if getattr(options, name) is not None):
            no_file = f"is for a file, and {given.get('sites')} is none; sites that a run holds need no such options"
            raise InputError(no_file if "sites" in given else "goes with --sites", name)
    if "sites" in given:
        given["sites"] = _sites_named(given["sites"], options, shapes, given)
    return given


def with_sites_read(
    sweep: dict[str, list[str]] | None, options: Namespace, shapes: Sequence[object], given: dict[str, Any]
) -> dict[str, list[Any]] | None:
    def values(name: str, words: list[str]) -> list[Any]:
        is_of_sites = name.strip().lower() == "sites"
        return [_sites_named(word, options, shapes, given) for word in words] if is_of_sites else words

    return sweep and {name: values(name, words) for name, words in sweep.items()}


def _is_a_file(word: str) -> bool:
    return os.path.exists(os.path.expanduser(word))


def _area(word: str, role: str, choices: dict[str, Any], options: Namespace) -> "plg.Region":
    from ..readers.files import checked_choices
    from ..readers.regions import region_from

    with about_the_file_of(role, options):
        reading = checked_choices(*(choices.get(name) for name in ("label", "min_area", "coordinates")))
        return region_from(word, role, choices.get("pick"), reading)


def _sites_named(word: str, options: Namespace, shapes: Sequence[object], given: dict[str, Any]) -> "plg.Sites | str":
    """A word that is no file stays as it is, since it may name the sites that the output holds."""
    from ..readers.regions import BY_NAME, is_hull
    from ..readers.sites import census_of, sites_from

    if not _is_a_file(word):
        return word
    skip = numbers(options.sites_skip) or []
    area = given.get("window", given.get("region") if "outside" in skip else None)
    if isinstance(area, str) and not (area in BY_NAME or is_hull(area) or "outside" in skip):
        area = None  # it may name the window that the output holds
    # An attribute that parts the outlines into species need not be a column of the sites as well.
    has_groups = any(case.mixture for each in shapes if isinstance(each, plg.Mixture) for case in each.species)
    species = getattr(options, "species_by", None)
    species = species.split("+") if species and "+" in species else species
    with about_the_file_of("sites", options):
        x, y = options.sites_xy or (None, None)
        choices = census_of(species, x, y, _picks(options.sites_pick), skip, area, options.radius, options.diameter)
        return sites_from(word, choices._replace(may_lack_species=has_groups))


def _picks(words: list[str] | None) -> dict[str, list[str]]:
    picks: dict[str, list[str]] = {}
    for word in words or ():
        column, is_there, value = word.partition("=")
        if not is_there:
            raise InputError(f"write it as COLUMN=VALUE, such as year=2019, not {word!r}", "pick")
        picks.setdefault(column.strip(), []).append(value)
    return picks

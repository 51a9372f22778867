"""The options on how the files of a region and of sites are read. `--region` and `--sites` are the model's."""

import argparse
import os
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import ensemble_plg as plg

from ..errors import InputError
from ..model import parameters
from .outlines import reworded
from .words import MANY

REGION_OPTIONS = ("region_pick", "region_label", "region_min_area", "region_coordinates")


def add_region_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file of a region").add_argument
    add("--region-pick", **MANY, metavar="NAME", help="as --pick")
    add("--region-label", metavar="VALUE", help="as --label")
    add("--region-min-area", metavar="A", help="as --min-area")
    add("--region-coordinates", metavar="degrees|flat", help="as --coordinates")


def model_options(options: Namespace, shapes: Sequence[object]) -> dict[str, Any]:
    """Those that were given, with the files of a region and of sites read."""
    given = {name: getattr(options, name) for name in parameters() if getattr(options, name) is not None}
    choices = {name: getattr(options, name) for name in REGION_OPTIONS if getattr(options, name) is not None}
    if "region" in given and (choices or Path(given["region"]).expanduser().exists()):
        own = {name.removeprefix("region_"): each for name, each in choices.items()}
        try:
            with reworded(r"--(pick|label|min-area|coordinates)\b", r"--region-\1"):
                given["region"] = plg.read_region(given["region"], **own)
        except InputError as error:
            raise InputError(error.cause, f"region_{error.option}" if error.option in own else error.option) from None
    elif choices:
        raise InputError("goes with --region", next(iter(choices)))
    if "sites" in given:
        given["sites"] = _sites_named(given["sites"], options, shapes)
    return given


def with_sites_read(
    sweep: dict[str, list[str]] | None, options: Namespace, shapes: Sequence[object]
) -> dict[str, list[Any]] | None:
    def values(name: str, words: list[str]) -> list[Any]:
        return [_sites_named(word, options, shapes) for word in words] if name.strip().lower() == "sites" else words

    return sweep and {name: values(name, words) for name, words in sweep.items()}


def _sites_named(word: str, options: Namespace, shapes: Sequence[object]) -> "plg.Sites | str":
    """A word that is no file stays as it is, since it may name the sites that the output holds."""
    from ..readers.sites import sites_from

    if not os.path.exists(os.path.expanduser(word)):
        return word
    # An attribute that parts the outlines into species need not be a column of the sites as well.
    has_groups = any(case.mixture for each in shapes if isinstance(each, plg.Mixture) for case in each.species)
    return sites_from(word, options.species_by, is_needed=not has_groups)

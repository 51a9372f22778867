"""The options on how a region's file is read. `--region` itself is one of the model's."""

import argparse
from argparse import Namespace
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


def model_options(options: Namespace) -> dict[str, Any]:
    """Those that were given, with a region's file read."""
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
    return given

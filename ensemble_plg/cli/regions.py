"""The options on how a region's file is read. `--region` itself is one of the model's."""

import argparse
import re
import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

import ensemble_plg as plg

from ..errors import InputError
from ..model import parameters

REGION_OPTIONS = ("region_label", "region_min_area", "region_coordinates")


def add_region_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file of a region").add_argument
    add("--region-label", metavar="VALUE", help="as --label")
    add("--region-min-area", metavar="A", help="as --min-area")
    add("--region-coordinates", metavar="degrees|flat", help="as --coordinates")


def model_options(options: Namespace) -> dict[str, Any]:
    """Those that were given, with a region's file read."""
    given = {name: getattr(options, name) for name in parameters() if getattr(options, name) is not None}
    choices = {name: getattr(options, name) for name in REGION_OPTIONS if getattr(options, name) is not None}
    if "region" in given and (choices or Path(given["region"]).expanduser().exists()):
        given["region"] = _read(given["region"], {name.removeprefix("region_"): each for name, each in choices.items()})
    elif choices:
        raise InputError("goes with --region", next(iter(choices)))
    return given


def _read(file: str, choices: dict[str, str]) -> "plg.Region":
    """The readers' messages name the options of outlines."""
    try:
        with warnings.catch_warnings(record=True) as notes:
            region = plg.read_region(file, **choices)
    except InputError as error:
        option = f"region_{error.option}" if error.option in choices else error.option
        raise InputError(_of_the_region(error.cause), option) from None
    for note in notes:
        warnings.warn(_of_the_region(str(note.message)), note.category, stacklevel=1)
    return region


def _of_the_region(message: str) -> str:
    return re.sub(r"--(label|min-area|coordinates)\b", r"--region-\1", message)

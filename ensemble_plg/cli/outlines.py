"""The options that choose users' outlines, and the command that lists them."""

import argparse
import warnings
from argparse import Namespace
from typing import TYPE_CHECKING, Any

import ensemble_plg as plg

from ..errors import EnsembleWarning, InputError
from .words import MANY, numbers, output_path

if TYPE_CHECKING:
    from ..readers.files import Batch

_MOST_ON_A_SHEET = 900


def add_outline_options(parser: argparse.ArgumentParser, files: dict[str, Any] | None = MANY) -> None:
    add = parser.add_argument_group("your own shapes").add_argument
    if files is not None:
        add(
            "--outline", **files, metavar="FILE", help="a picture, drawing, table, map or ROI; see the command outlines"
        )
    add("--pick", **MANY, metavar="NAME", help="only these of the outlines, by name or id; * and ? are wild")
    add(
        "--centre", "--center", **MANY, metavar="[NAME=]X,Y", help="where an outline grows from (default: its centroid)"
    )
    add("--skip-bad", action="store_true", help="go on without the files and outlines that cannot be used")


def add_listing_options(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "It reads PNG, TIFF, JPEG, SVG, CSV and other columns of text, .xlsx, WKT, GeoJSON, shapefiles, TPS, "
        "and ImageJ's .roi and RoiSet.zip."
    )
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument("-o", "--output", metavar="SHEET", help="also draw them, as .png, .pdf or .svg")
    add_outline_options(parser, None)


def outlines_in(files: list[str], options: Namespace) -> "Batch":
    from ..readers.files import read_batch

    return read_batch(files, options.pick, _centres(options.centre))


def chosen_outlines(files: list[str], options: Namespace) -> list[Any]:
    if not (files or options.pick or options.centre):
        return []
    if options.pick and not files:
        raise InputError("goes with --outline", "pick")
    return outlines_in(files, options).accepted(options.skip_bad)


def _centres(words: list[str] | None) -> Any:
    if words and any("=" in word for word in words):
        if not all("=" in word for word in words):
            raise InputError("write all centres as NAME=X,Y, or none", "centre")
        return {name.strip(): centre for name, _, centre in (word.rpartition("=") for word in words)}
    values = numbers(words)
    return None if values is None else [values[k : k + 2] for k in range(0, len(values), 2)]


def list_outlines(options: Namespace) -> None:
    from ..tables.outlines import format_outlines

    path = options.output and output_path(options.output, options.files)
    batch = outlines_in(options.files, options)
    if batch.outlines:
        print(format_outlines(batch.outlines), _time_for(batch.outlines), sep="\n\n")
    if batch.outlines and path:
        if len(batch.outlines) > _MOST_ON_A_SHEET:
            warnings.warn(
                f"the sheet shows the first {_MOST_ON_A_SHEET}; --pick shows others", EnsembleWarning, stacklevel=1
            )
        print(plg.save_figure(plg.draw_outlines(batch.outlines[:_MOST_ON_A_SHEET]), path, dpi=200))
    if batch.faults:
        batch.accepted(options.skip_bad)


def _time_for(found: list[Any]) -> str:
    from ..model import Model
    from ..shapes import make_cases
    from ..workers.costs import in_words, rough_seconds

    seconds = rough_seconds(dict.fromkeys(make_cases(found), 50), Model(), 100_000)
    which = "these" if len(found) > 1 else "it"
    return f"Running {which} with 50 seeds of 1e5 objects takes {in_words(seconds)} on one core."

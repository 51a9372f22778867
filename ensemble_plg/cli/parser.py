"""The commands and their options. Values stay text: the library checks them, and `--help` imports nothing."""

import argparse
from collections.abc import Callable
from typing import Any, NoReturn

from .. import __version__
from ..model import parameters
from .mixtures import add_mixture_options
from .outlines import add_listing_options, add_outline_options
from .regions import add_ground_options
from .words import MANY, PROGRAM

SHAPES = (
    "disk, rectangle, square, cross, six_spoke, star, spokes_8, ..., ellipse, polygon_3, ..., sphere, sphere_4, ..."
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today could turn ambiguous with the next option, and break a script.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{PROGRAM}: error: {message} (see --help)\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog=PROGRAM, description="Ensemble statistics of packing-limited growth.")
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (summary, add_options) in COMMANDS.items():
        add_options(commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."))
    return parser


def _run(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "By default, the 13 cases of Dodds and Weitz (2003). An existing output is resumed or extended."
    add = parser.add_argument_group("what to pack").add_argument
    add(
        "--shapes",
        "--shape",
        **MANY,
        metavar="NAME",
        help=f"{SHAPES}, an outline or a mixture that the output holds, or FILE.py:FUNCTION for a family",
    )
    add("--aspects", "--aspect", **MANY, metavar="A", help="from 1 to 10000 (default: the paper's for each shape)")
    add_outline_options(parser)
    add_mixture_options(parser)
    add("--objects", metavar="N", help="objects in a packing (default: 1e5, or as many as there are sites)")
    _model(parser)
    add = parser.add_argument_group("your own questions").add_argument
    add("--measure", **MANY, metavar="NAME|FILE.py:FUNCTION", help="functions of a packing, stored for each member")
    add("--measure-at", **MANY, metavar="N", help="take each measure of the first N objects, for each of these")
    add(
        "--sweep",
        action="append",
        metavar="PARAMETER=V,V,...",
        help="such as seed-rate=0,10,100, once for each parameter or argument of a family; the output is then a folder",
    )
    add = parser.add_argument_group("how many packings").add_argument
    add("--seeds", metavar="N", help="packings of each case (default: 50)")
    add("--first-seed", default=0, metavar="S", help="the random seeds count up from here (default: 0)")
    add("--precision", metavar="E", help="add seeds until alpha's standard error is at most this")
    add("--min-seeds", metavar="N", help="with --precision (default: 20)")
    add("--max-seeds", metavar="N", help="with --precision (default: 10000)")
    _method(add, " (default: weighted for --precision, and the limit in the table)")
    add = parser.add_argument_group("where to run").add_argument
    add("-j", "--jobs", metavar="N", help="worker processes (default: the usable cores, as memory allows)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster of this scheduler")
    add("--shard", metavar="I/N", help="run only part I of N even parts; I counts from 0 or from 1")
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="FILE", help="(default: ensemble.nc, or for a sweep the folder ensemble)")
    add("--overwrite", action="store_true", help="replace the file instead of adding to it")
    add("--keep-objects", default=0, metavar="K", help="store the geometry of each case's first K seeds")
    add("-q", "--quiet", action="store_true", help="show no progress")


def _model(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the model").add_argument
    for name, parameter in parameters().items():
        add(f"--{name.replace('_', '-')}", metavar=parameter.metavar, help=parameter.help)
    add_ground_options(parser)


def _method(add: Callable[..., object], more: str, default: str | None = None) -> None:
    add("--method", default=default, help=f"limit, or a slope: weighted, least-squares{more}")


def _fit_range(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--fit-range", nargs="+", metavar="N", help="first and last n of the fit (default for a slope: last decade)"
    )


def _table(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="several are set side by side")
    add("--format", default="text", type=str.lower, choices=["text", "csv", "json", "markdown", "latex"])
    _method(add, ", or paper, which works on one seed (default: the limit; weighted in csv, json and --columns)")
    _fit_range(parser)
    add("--confidence", metavar="P", help="add alpha's confidence interval, such as 0.95")
    add("--direct", action="store_true", help="add alpha measured from the sizes")
    add("--species", action="store_true", help="of mixtures: each species' share of the cover, in place of exponents")
    add("--measure", metavar="NAME", help="its mean over seeds, in place of exponents")
    add("--columns", **MANY, metavar="NAME", help="only these, such as shape,aspect,alpha_limit")


def _compare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file")
    parser.add_argument(
        "cases",
        nargs="+",
        metavar="SHAPE[:ASPECT]|FILE",
        help="two cases, such as cross:10 rectangle:10; or a second file, for the cases that both have",
    )
    _method(parser.add_argument, " (default: weighted)", "weighted")
    _fit_range(parser)


def _plot(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="several are set side by side")
    add("-o", "--output", default="figures", metavar="DIR", help="(default: figures)")
    add("--format", default="png", type=str.lower, choices=["png", "pdf", "svg"])
    add("--width", default=1, metavar="DECADES", help="of the local slope's window (default: 1)")
    add(
        "--against",
        **MANY,
        metavar="X",
        help="also draw alpha against solidity, isoperimetric or a dimension; what was swept is drawn anyway",
    )
    add("--no-notes", action="store_true", help="leave out the sentences above each figure; a ? stays")
    _method(add, ", or paper; for the figures of alpha (default: the limit)")


def _one_packing(parser: argparse.ArgumentParser, objects: str, output: str, formats: str) -> None:
    add = parser.add_argument
    add("source", nargs="?", metavar="SHAPE|FILE", help="a shape, an outline, or a NetCDF file to take a member of")
    add("--shape", metavar="NAME", help=SHAPES)
    add("--aspect", metavar="A", help="(default: 1, or the file's only one)")
    add("--seed", metavar="S", help="the random seed (default: 0, or the file's first)")
    add("--objects", metavar="N", help=f"(default: 1000, or {objects})")
    add("--porosity", metavar="P", help="in place of --objects: stop once this share of the area is left")
    add("-o", "--output", default=output, metavar="FILE", help=f"{formats} (default: {output})")
    add_outline_options(parser, {})
    add_mixture_options(parser)
    _model(parser)


def _draw(parser: argparse.ArgumentParser) -> None:
    _one_packing(parser, "the file's, up to 1e5", "packing.png", ".png, .pdf or .svg; or .gif, to see it grow")
    parser.add_argument("--time", metavar="T", help="at finite speed: the packing as it then stood")
    parser.add_argument("--contacts", action="store_true", help="join the centres of objects that touch")
    parser.add_argument("--color", "--colour", metavar="COLUMN", help="colour the objects by a column of the sites")


def _export(parser: argparse.ArgumentParser) -> None:
    _one_packing(
        parser, "all of the file's", "packing.csv", ".csv, .geojson or .gpkg; for a sphere, .csv, .xyz or .vtk"
    )
    parser.add_argument("--contacts", action="store_true", help="add each object's stopper, counted from 0")


def _fit(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--sites", required=True, metavar="FILE", help="a table or map of stems; name their --radius or --diameter")
    for name in ("window", "region"):
        add(f"--{name}", metavar=parameters()[name].metavar, help=parameters()[name].help)
    add(
        "--priors",
        "--prior",
        **MANY,
        metavar="PARAMETER=LOW,HIGH",
        help="of growth-spread, largest-size, reach or size-noise; one number fixes it (default: from the plot)",
    )
    add("--draws", default=3000, metavar="N", help="sets of parameters to try, at least 200 (default: 3000)")
    add("--seed", default=0, metavar="S", help="the random seed (default: 0)")
    add("-j", "--jobs", metavar="N", help="worker processes (default: the usable cores)")
    add("-o", "--output", default="fit.nc", metavar="FILE", help="the result (default: fit.nc)")
    add("--figure", metavar="FILE", help=".png, .pdf or .svg (default: beside the result, as .png)")
    add("-q", "--quiet", action="store_true", help="show no progress")
    add_ground_options(parser)


def _merge(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE")
    add("-o", "--output", required=True, metavar="OUT", help="may be one of the files")
    add("--overwrite", action="store_true", help="replace another existing file")


COMMANDS: dict[str, tuple[str, Callable[[argparse.ArgumentParser], None]]] = {
    "run": ("simulate, write one NetCDF file and print the exponents", _run),
    "table": ("print the exponents in a file", _table),
    "compare": ("test whether two cases, or the cases of two files, differ in alpha", _compare),
    "plot": ("make the error-bar figures of a file", _plot),
    "draw": ("make a picture of one packing", _draw),
    "export": ("write the objects of one packing as a table or as polygons", _export),
    "fit": ("fit the model to the radii of a surveyed plot, and test it against two rivals", _fit),
    "outlines": ("list and draw the outlines in your files, as they would be packed", add_listing_options),
    "merge": ("join runs over seeds, shapes and aspects", _merge),
}

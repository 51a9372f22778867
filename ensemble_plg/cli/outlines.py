"""The options that choose users' outlines, and the command that lists them."""

import argparse
import sys
from argparse import Namespace
from typing import TYPE_CHECKING, Any

import ensemble_plg as plg

from ..errors import InputError, warn
from ..errors.wording import counted
from ..readers.signatures import READ
from .flags import as_flags
from .words import MANY, numbers, output_path, print_as_utf8

if TYPE_CHECKING:
    from pathlib import Path

    from ..readers.batches import Batch

_MOST_ON_A_SHEET = 900
_MOST_PICTURES = 36
# They mean nothing without a file.
READING_OPTIONS = ("pick", "sample", "sample_seed", "label", "min_area", "coordinates")


def add_outline_options(parser: argparse.ArgumentParser, files: dict[str, Any] | None = MANY) -> None:
    add = parser.add_argument_group("your own shapes").add_argument
    if files is not None:
        add(
            "--outline", **files, metavar="FILE", help="a picture, drawing, table, map or ROI; see the command outlines"
        )
    add("--pick", **MANY, metavar="NAME", help="only these: by name, id or ATTRIBUTE=VALUE; * and ? are wild")
    add("--sample", metavar="N", help="only so many of them, at random")
    add("--sample-seed", metavar="S", help="decides which (default: 0)")
    add("--label", metavar="VALUE", help="in a picture, only the pixels of this value or colour")
    add("--min-area", metavar="A", help="leave out smaller outlines; in the file's units")
    add(
        "--coordinates",
        metavar="degrees|flat",
        help="whether they are longitude and latitude (default: as the file says)",
    )
    add(
        "--centre", "--center", **MANY, metavar="[NAME=]X,Y", help="where an outline grows from (default: its centroid)"
    )
    add(
        "--star-hull",
        action="store_true",
        default=None,
        help="fill in the holes and bays that an outline's centre cannot see, as finite speed and sites need",
    )
    add("--skip-bad", action="store_true", help="go on without the files and outlines that cannot be used")


def add_listing_options(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"It reads {READ}."
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument("-o", "--output", metavar="SHEET", help="also draw them, as .png, .pdf or .svg")
    parser.add_argument(
        "--format",
        default="text",
        type=str.lower,
        choices=["text", "csv", "json"],
        help="csv and json add sizes and attributes",
    )
    add_outline_options(parser, None)


def outlines_in(files: list[str], options: Namespace) -> "Batch":
    from ..readers.batches import read_batch
    from ..readers.files import checked_choices

    if options.sample_seed is not None and options.sample is None:
        raise InputError("goes with --sample", "sample_seed")
    choices = checked_choices(options.label, options.min_area, options.coordinates)
    return read_batch(files, choices, options.pick, _centres(options.centre), options.sample, options.sample_seed or 0)


def chosen_outlines(files: list[str], options: Namespace) -> list[Any]:
    given = [name for name in READING_OPTIONS if getattr(options, name) is not None]
    if given and not files:
        for_sites = "; for rows of the sites, give --sites-pick" if given[0] == "pick" and options.sites else ""
        raise InputError(f"goes with --outline{for_sites}", given[0])
    if not (files or options.centre):
        return []
    return outlines_in(files, options).accepted(options.skip_bad)


def star_hulls(outlines: "list[plg.Outline]") -> "list[plg.Outline]":
    """With one warning of what they add."""
    hulls = [each.star_hull() for each in outlines]
    pairs = [(own, hull) for own, hull in zip(outlines, hulls, strict=True) if hull is not own]
    if pairs:
        added = sum(hull.area - own.area for own, hull in pairs)
        of_theirs = 100 * added / sum(own.area for own, _ in pairs)
        of_all = 100 * added / sum(each.area for each in outlines)
        most, name = max((100 * (hull.area / own.area - 1), own.name) for own, hull in pairs)
        message = f"--star-hull filled in {len(pairs):,} of {counted(len(outlines), 'outline')}, adding "
        if len(outlines) > 1:
            message += f"{of_theirs:.3g}% to their area and {of_all:.3g}% to that of all; the most is "
        warn(f"{message}{most:.3g}% to the area of {name}")
    return hulls


def _centres(words: list[str] | None) -> Any:
    if words and any("=" in word for word in words):
        if not all("=" in word for word in words):
            raise InputError("write all centres as NAME=X,Y, or none", "centre")
        return {name.strip(): centre for name, _, centre in (word.rpartition("=") for word in words)}
    values = numbers(words)
    return None if values is None else [values[k : k + 2] for k in range(0, len(values), 2)]


def list_outlines(options: Namespace) -> None:
    from ..shapes.remarks import warn_of
    from ..tables.outlines import as_csv, as_json, as_text, on_star_shapes

    path = options.output and output_path(options.output, options.files)
    batch = outlines_in(options.files, options)
    batch.move_shared_notes()
    if options.star_hull:
        batch = batch.with_outlines(star_hulls(batch.outlines))
    for outline in batch.outlines:
        outline.notes = tuple(as_flags(note, options) for note in outline.notes)
    is_for_people = options.format == "text"
    if batch.outlines and is_for_people:
        notes = "\n".join(map(str, batch.notes))
        parts = [as_text(batch.outlines), on_star_shapes(batch.outlines), notes, _time_for(batch.outlines)]
        print(as_flags("\n\n".join(filter(None, parts)), options))
    elif batch.outlines:
        print_as_utf8(as_csv(batch.outlines) if options.format == "csv" else as_json(batch.outlines))
        warn_of([], batch.notes)
    if batch.outlines and path:
        print(_saved_sheet(batch, path), file=sys.stdout if is_for_people else sys.stderr)
    batch.refuse_faults(options.skip_bad)
    warn_of([], left_out=batch.faults)


def _saved_sheet(batch: "Batch", path: "Path") -> "Path":
    from ..plots.sheets import draw_sheet

    for kind, count, most in (
        ("outlines", len(batch.outlines), _MOST_ON_A_SHEET),
        ("pictures", len(batch.pictures), _MOST_PICTURES),
    ):
        if count > most:
            warn(f"the sheet shows the first {most} of {count:,} {kind}; --pick or --sample shows others")
    return plg.save_figure(
        draw_sheet(batch.outlines[:_MOST_ON_A_SHEET], batch.pictures[:_MOST_PICTURES]), path, dpi=200
    )


def _time_for(found: list[Any]) -> str:
    from ..model import Model
    from ..shapes import make_cases
    from ..workers.costs import in_words, rough_seconds

    seconds = rough_seconds(dict.fromkeys(make_cases(found), 50), Model(), 100_000)
    which = "these" if len(found) > 1 else "it"
    return f"Running {which} with 50 seeds of 1e5 objects takes {in_words(seconds)} on one core."

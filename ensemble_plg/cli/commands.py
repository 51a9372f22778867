"""What each command does with its options, in a function of its name."""

from argparse import Namespace

import ensemble_plg as plg

from ..errors import InputError
from ..host.system import quoted
from .fitting import fit  # noqa: F401
from .flags import as_flags
from .one_packing import one_packing
from .outlines import list_outlines as outlines  # noqa: F401
from .plotting import plot  # noqa: F401
from .running import run  # noqa: F401
from .words import (
    PICTURE_SUFFIXES,
    files_read,
    invocation,
    load_files,
    numbers,
    output_path,
    print_as_utf8,
    shape_and_aspect,
)


def table(options: Namespace) -> None:
    text = plg.format_table(
        load_files(options.files),
        options.format,
        method=options.method,
        fit_range=numbers(options.fit_range),
        confidence=options.confidence,
        direct=options.direct,
        species=options.species,
        measure=options.measure,
        columns=options.columns,
    )
    if options.format == "text":
        print(as_flags(text, options))
    else:
        print_as_utf8(text if options.format in ("csv", "json") else as_flags(text, options))


def compare(options: Namespace) -> None:
    from ..statistics.comparison import check_share_a_case
    from ..tables.comparisons import format_comparison

    if len(options.cases) > 2:
        raise InputError("give one file and two cases, or two files")
    ds, fit_range = plg.load(options.file), numbers(options.fit_range)
    if len(options.cases) == 2:
        first, second = (word if word in ds["shape"] else shape_and_aspect(word) for word in options.cases)
        print(format_comparison(plg.compare(ds, first, second, method=options.method, fit_range=fit_range)))
        return
    try:
        other = plg.load(options.cases[0])
    except InputError as error:
        raise InputError(f"{error.cause}; give one file and two cases, or two files") from None
    check_share_a_case(ds, other)
    result = plg.compare(ds, other, method=options.method, fit_range=fit_range)
    print(format_comparison(result, [options.file, *options.cases]))


def draw(options: Namespace) -> None:
    path = output_path(options.output, files_read(options), (*PICTURE_SUFFIXES, ".gif"))
    is_film = path.suffix.lower() == ".gif"
    if is_film and (options.contacts or options.color):
        raise InputError("is for a picture, and not for a film", "contacts" if options.contacts else "color")
    packing = one_packing(options, until=options.time)
    if is_film:
        print(plg.animate(packing, path, options.time))
    else:
        picture = plg.draw(packing, time=options.time, contacts=options.contacts, color=options.color)
        print(plg.save_figure(picture, path, dpi=600 if len(packing) > 10_000 else 300))


def export(options: Namespace) -> None:
    from .. import exporting

    path = output_path(options.output, files_read(options), None)
    exporting.check_output(path)
    exporting.export(one_packing(options, whole=True), path, options.contacts)
    print(path)


def merge(options: Namespace) -> None:
    ds = plg.merge(options.files, options.output, overwrite=options.overwrite)
    print(f"Saved {int(ds['phi'].isel(n=0).count()):,} members in {options.output}. Next:")
    print(f"  {invocation()} table {quoted(options.output)}")

"""What each command does with its options, in a function of its name."""

import shlex
import warnings
from argparse import Namespace

import ensemble_plg as plg

from ..dataset.files import real_path
from ..errors import EnsembleWarning, InputError, TooShortError
from ..host.system import quoted
from ..statistics.averages import measures_of
from .mixtures import own_shapes
from .one_packing import one_packing
from .outlines import list_outlines as outlines  # noqa: F401
from .plotting import plot  # noqa: F401
from .regions import model_options
from .words import (
    PICTURE_SUFFIXES,
    PROGRAM,
    invocation,
    load_files,
    numbers,
    output_path,
    print_as_utf8,
    shape_and_aspect,
)

# The options of `run` that `simulate` takes as they are, under the same names.
_AS_IN_PYTHON = (
    *("seeds", "first_seed", "objects", "keep_objects", "precision", "min_seeds", "max_seeds", "method"),
    *("jobs", "shard", "scheduler", "overwrite", "measure"),
)


def run(options: Namespace) -> None:
    shapes = [*(options.shapes or []), *own_shapes(options.outline or [], options)]
    output = options.output or ("ensemble" if options.sweep else "ensemble.nc")
    ds = plg.simulate(
        shapes or None,
        numbers(options.aspects),
        **{name: getattr(options, name) for name in _AS_IN_PYTHON},
        **model_options(options),
        sweep=_sweep(options.sweep),
        output=output,
        progress=not options.quiet,
        command=shlex.join([PROGRAM, *options.words]),
        isolate=True,
    )
    try:
        print(plg.format_table(ds, method=options.method), end="\n\n")
    except TooShortError as shortage:
        warnings.warn(f"no table: {shortage}", EnsembleWarning, stacklevel=1)
    path = real_path(output)
    program, file = invocation(), quoted(str(path))
    print(f"Saved in {path.absolute()}. Next:")
    if options.shard:
        print(f"  {program} merge {file} OTHER_SHARDS... -o merged{'' if options.sweep else '.nc'}")
    print(f"  {program} plot {file} -o figures\n  {program} table {file} --direct --format latex")
    if "ground_share" in ds:
        print(f"  {program} table {file} --species")
    for name in measures_of(ds):
        print(f"  {program} table {file} --measure {name}")


def _sweep(words: list[str] | None) -> dict[str, list[str]] | None:
    """From PARAMETER=V,V,..."""
    sweep: dict[str, list[str]] = {}
    for word in words or ():
        name, _, values = word.partition("=")
        if not values.strip(" ,"):
            raise InputError(f"write it as PARAMETER=V,V,..., such as seed-rate=0,10,100, not {word!r}", "sweep")
        if name in sweep:
            raise InputError(f"{name} is given twice; list all its values in one", "sweep")
        sweep[name] = [value.strip() for value in values.strip(" ,").split(",")]
    return sweep or None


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
        print(text)
    else:
        print_as_utf8(text)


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
    path = output_path(options.output, [options.source, options.outline, options.region], (*PICTURE_SUFFIXES, ".gif"))
    is_film = path.suffix.lower() == ".gif"
    if is_film and options.contacts:
        raise InputError("are drawn on a picture, and not in a film", "contacts")
    packing = one_packing(options, until=options.time)
    if is_film:
        print(plg.animate(packing, path, options.time))
    else:
        picture = plg.draw(packing, time=options.time, contacts=options.contacts)
        print(plg.save_figure(picture, path, dpi=600 if len(packing) > 10_000 else 300))


def export(options: Namespace) -> None:
    from .. import exporting

    path = output_path(options.output, [options.source, options.outline, options.region], None)
    exporting.check_output(path)
    exporting.export(one_packing(options, whole=True), path, options.contacts)
    print(path)


def merge(options: Namespace) -> None:
    ds = plg.merge(options.files, options.output, overwrite=options.overwrite)
    print(f"Saved {int(ds['phi'].isel(n=0).count()):,} members in {options.output}. Next:")
    print(f"  {invocation()} table {quoted(options.output)}")

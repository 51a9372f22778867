"""What each command does with its options, in a function of its name."""

import shlex
import warnings
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import ensemble_plg as plg

from ..dataset.files import real_path
from ..errors import EnsembleWarning, TooShortError
from ..host.system import quoted
from .mixtures import own_shapes
from .one_packing import one_packing
from .outlines import list_outlines as outlines  # noqa: F401
from .regions import model_options
from .words import PICTURE_SUFFIXES, PROGRAM, invocation, numbers, output_path, print_as_utf8, shape_and_aspect

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

# The options of `run` that `simulate` takes as they are, under the same names.
_AS_IN_PYTHON = (
    *("seeds", "first_seed", "objects", "keep_objects", "precision", "min_seeds", "max_seeds", "method"),
    *("jobs", "shard", "scheduler", "output", "overwrite"),
)


def run(options: Namespace) -> None:
    shapes = [*(options.shapes or []), *own_shapes(options.outline or [], options)]
    ds = plg.simulate(
        shapes or None,
        numbers(options.aspects),
        **{name: getattr(options, name) for name in _AS_IN_PYTHON},
        **model_options(options),
        progress=not options.quiet,
        command=shlex.join([PROGRAM, *options.words]),
        isolate=True,
    )
    try:
        print(plg.format_table(ds, method=options.method), end="\n\n")
    except TooShortError as shortage:
        warnings.warn(f"no table: {shortage}", EnsembleWarning, stacklevel=1)
    path = real_path(options.output)
    program, file = invocation(), quoted(str(path))
    print(f"Saved in {path.absolute()}. Next:")
    if options.shard:
        print(f"  {program} merge {file} OTHER_SHARDS... -o merged.nc")
    print(f"  {program} plot {file} -o figures\n  {program} table {file} --direct --format latex")
    if "ground_share" in ds:
        print(f"  {program} table {file} --species")


def _load(files: list[str]) -> "xr.Dataset":
    return plg.load(files if len(files) > 1 else files[0])


def table(options: Namespace) -> None:
    text = plg.format_table(
        _load(options.files),
        options.format,
        method=options.method,
        fit_range=numbers(options.fit_range),
        confidence=options.confidence,
        direct=options.direct,
        species=options.species,
    )
    if options.format == "text":
        print(text)
    else:
        print_as_utf8(text)


def compare(options: Namespace) -> None:
    from ..tables.comparisons import format_comparison

    ds = plg.load(options.file)
    first, second = (word if word in ds["shape"] else shape_and_aspect(word) for word in options.cases)
    result = plg.compare(ds, first, second, method=options.method, fit_range=numbers(options.fit_range))
    print(format_comparison(result))


def plot(options: Namespace) -> None:
    from ..arguments.checks import one_of, positive_number
    from ..dataset.access import as_members
    from ..dataset.reuse import of_one_dataset
    from ..host.writing import refusal
    from ..statistics.fitting import METHODS

    method, width = one_of(METHODS, options.method, "method"), positive_number(options.width, "width")
    ds, folder = as_members(_load(options.files)), real_path(options.output)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise refusal(f"cannot make the folder {folder}", error) from None
    with of_one_dataset():
        for name, make in _figures_of(ds, method, width).items():
            try:
                print(plg.save_figure(make(ds), folder / f"{name}.{options.format}"))
            except TooShortError as shortage:
                warnings.warn(f"no {name} figure: {shortage}", EnsembleWarning, stacklevel=1)


def _figures_of(ds: "xr.Dataset", method: str, width: float) -> "dict[str, Callable[[xr.Dataset], Axes]]":
    from ..plots.populations import MANY_CASES

    figures: dict[str, Callable[[xr.Dataset], Axes]] = {
        "phi": plg.plot_phi,
        "phi_compensated": plg.plot_compensated,
        "local_slopes": partial(plg.plot_local_slopes, width=width),
        "alpha": partial(plg.plot_alpha, method=method),
        "sizes": partial(plg.plot_sizes, apart=True),
        "insertion": plg.plot_insertion,
    }
    if "time" in ds:
        figures["phi_over_time"] = plg.plot_phi_over_time
    if "ground_share" in ds:
        figures["ground_shares"] = plg.plot_ground_shares
    if ds.sizes.get("shape", 1) > MANY_CASES and "outline" in ds:
        figures["alpha_solidity"] = partial(plg.plot_solidity, method=method)
    return figures


def draw(options: Namespace) -> None:
    path = output_path(options.output, [options.source, options.outline, options.region], (*PICTURE_SUFFIXES, ".gif"))
    packing = one_packing(options, until=options.time)
    if path.suffix.lower() == ".gif":
        print(plg.animate(packing, path, options.time))
    else:
        print(plg.save_figure(plg.draw(packing, time=options.time), path, dpi=600 if len(packing) > 10_000 else 300))


def export(options: Namespace) -> None:
    from .. import exporting

    path = output_path(options.output, [options.source, options.outline, options.region], None)
    exporting.check_output(path)
    exporting.export(one_packing(options, whole=True), path)
    print(path)


def merge(options: Namespace) -> None:
    ds = plg.merge(options.files, options.output, overwrite=options.overwrite)
    print(f"Saved {int(ds['phi'].isel(n=0).count()):,} members in {options.output}. Next:")
    print(f"  {invocation()} table {quoted(options.output)}")

"""What each command does with its options."""

import re
import shlex
import warnings
from argparse import Namespace
from typing import Any

import ensemble_plg as plg

from ..errors import EnsembleWarning, InputError, TooShortError
from ..host.system import quoted
from .one_packing import one_packing
from .outlines import chosen_outlines, list_outlines
from .words import PICTURE_SUFFIXES, PROGRAM, invocation, model_options, numbers, output_path


def run(options: Namespace) -> None:
    from ..dataset.files import real_path

    shapes = [*(options.shapes or []), *chosen_outlines(options.outline or [], options)]
    same_name = ("seeds", "objects", "jobs", "output", "first_seed", "keep_objects", "precision", "min_seeds")
    ds = plg.simulate(
        shapes or None,
        numbers(options.aspects),
        **{
            name: getattr(options, name)
            for name in (*same_name, "max_seeds", "method", "shard", "scheduler", "overwrite")
        },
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


def _load(files: list[str]) -> Any:
    return plg.load(files if len(files) > 1 else files[0])


def table(options: Namespace) -> None:
    chosen = {name: getattr(options, name) for name in ("method", "confidence", "direct")}
    print(plg.format_table(_load(options.files), options.format, fit_range=numbers(options.fit_range), **chosen))


def compare(options: Namespace) -> None:
    from ..dataset.access import each_cell
    from ..tables import with_error

    cases = [
        match.groups() if (match := re.fullmatch(r"(.+):([-+.\deE_ ]+)", word)) else word for word in options.cases
    ]
    result = plg.compare(plg.load(options.file), *cases, method=options.method, fit_range=numbers(options.fit_range))
    for cell in each_cell(result):
        value = {str(name): float(each) for name, each in cell.data.items()}
        difference = with_error(value["difference"], value["difference_err"])
        print(f"{cell.run}{': ' * bool(cell.run)}alpha of {result.first} less alpha of {result.second}: {difference}")
        print("t = {t:.2f} with {degrees_of_freedom:.0f} degrees of freedom, p = {p_value:.2g}".format(**value))


def plot(options: Namespace) -> None:
    from ..arguments.checks import one_of, positive_number
    from ..dataset.files import real_path
    from ..statistics.fitting import METHODS

    one_of(METHODS, options.method, "method")
    width, ds, folder = (
        positive_number(options.width, "width"),
        _load(options.files),
        real_path(options.output),
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}", "output") from None
    figures = {
        "phi": plg.plot_phi,
        "phi_compensated": plg.plot_compensated,
        "local_slopes": lambda ds: plg.plot_local_slopes(ds, width=width),
        "alpha": lambda ds: plg.plot_alpha(ds, method=options.method),
        "sizes": lambda ds: plg.plot_sizes(ds, apart=True),
        "insertion": plg.plot_insertion,
    }
    figures |= {"phi_over_time": plg.plot_phi_over_time} if "time" in ds else {}
    for name, make in figures.items():
        try:
            print(plg.save_figure(make(ds), folder / f"{name}.{options.format}"))
        except TooShortError as shortage:
            warnings.warn(f"no {name} figure: {shortage}", EnsembleWarning, stacklevel=1)


def draw(options: Namespace) -> None:
    is_film = options.output.lower().endswith(".gif")
    path = output_path(options.output, [options.source, options.outline], None if is_film else PICTURE_SUFFIXES)
    packing = one_packing(options, until=options.time)
    if is_film:
        print(plg.animate(packing, path, options.time))
    else:
        print(plg.save_figure(plg.draw(packing, time=options.time), path, dpi=600 if len(packing) > 10_000 else 300))


def export(options: Namespace) -> None:
    from .. import exporting

    path = output_path(options.output, [options.source, options.outline], None)
    exporting.check_suffix(path)
    exporting.export(one_packing(options, whole=True), path)
    print(path)


def merge(options: Namespace) -> None:
    ds = plg.merge(options.files, options.output, overwrite=options.overwrite)
    print(f"Saved {int(ds['phi'].isel(n=0).count()):,} members in {options.output}. Next:")
    print(f"  {invocation()} table {quoted(options.output)}")


BY_NAME = {
    "run": run,
    "table": table,
    "compare": compare,
    "plot": plot,
    "draw": draw,
    "export": export,
    "outlines": list_outlines,
    "merge": merge,
}

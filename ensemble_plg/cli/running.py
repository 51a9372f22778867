"""The command `run`."""

import shlex
from argparse import Namespace
from typing import TYPE_CHECKING

import ensemble_plg as plg

from ..dataset.files import real_path
from ..errors import InputError, TooShortError, warn
from ..host.system import quoted
from .mixtures import own_shapes
from .regions import model_options, with_sites_read
from .words import PROGRAM, files_read, invocation, numbers, refuse_to_replace

if TYPE_CHECKING:
    import xarray as xr

# The options of `run` that `simulate` takes as they are, under the same names.
_AS_IN_PYTHON = (
    *("seeds", "first_seed", "objects", "keep_objects", "precision", "min_seeds", "max_seeds"),
    *("jobs", "shard", "scheduler", "overwrite", "measure"),
)

_AIM_OF_PRECISION = "weighted"


def run(options: Namespace) -> None:
    if options.output and real_path(options.output).is_file():
        refuse_to_replace(real_path(options.output), files_read(options))
    shapes = [*(options.shapes or []), *own_shapes(options.outline or [], options)]
    output = options.output or ("ensemble" if options.sweep else "ensemble.nc")
    of_the_model = model_options(options, shapes)
    ds = plg.simulate(
        shapes or None,
        numbers(options.aspects),
        **{name: getattr(options, name) for name in _AS_IN_PYTHON},
        **of_the_model,
        measure_at=numbers(options.measure_at),
        sweep=with_sites_read(_sweep(options.sweep), options, shapes, of_the_model),
        method=options.method or _AIM_OF_PRECISION,
        output=output,
        progress=not options.quiet,
        command=shlex.join([PROGRAM, *options.words]),
        isolate=True,
    )
    _report(ds, output, options)


def _report(ds: "xr.Dataset", output: str, options: Namespace) -> None:
    """The tables that the run was made for, and the commands that come next."""
    from ..statistics.averages import measures_of, own_dims
    from ..statistics.exponents import has_exponents
    from ..statistics.fitting import checked_method
    from ..statistics.precision import Precision

    if shows_exponents := has_exponents(ds):
        try:
            print(plg.format_table(ds, method=options.method), end="\n\n")
        except TooShortError as shortage:
            warn(f"no table: {shortage}")
    if options.precision:
        goal = Precision(float(options.precision), method=checked_method(options.method or _AIM_OF_PRECISION))
        print(f"The aim of --precision was {goal.aim}.", end="\n\n")
    for name in measures_of(ds):
        if set(own_dims(ds, name)) <= {"species", "measured_at"}:
            print(plg.format_table(ds, measure=name), end="\n\n")

    path = real_path(output)
    program, file = invocation(), quoted(str(path))
    commands = [f"merge {file} OTHER_SHARDS... -o merged{'' if options.sweep else '.nc'}"] if options.shard else []
    commands.append(f"plot {file} -o figures")
    commands += [f"table {file} --direct --format latex"] if shows_exponents else []
    commands += [f"table {file} --species"] if "ground_share" in ds and shows_exponents else []
    commands += [f"table {file} --measure {name}" for name in measures_of(ds)]
    print(f"Saved in {path.absolute()}. Next:", *(f"  {program} {command}" for command in commands), sep="\n")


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

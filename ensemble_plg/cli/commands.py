"""What each command does with its options."""

import re
import shlex
import shutil
import sys
import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

import ensemble_plg as plg

from ..errors import EnsembleWarning, InputError, TooShortError
from ..model import parameters
from ..system import quoted
from .parser import PROGRAM

_PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps", ".tif", ".tiff")
_OUTLINE_SUFFIXES = (".csv", ".tsv", ".txt", ".wkt", ".json", ".geojson")


def _numbers(words: list[str] | None) -> list[str] | None:
    """Typed with commas, spaces or both."""
    return None if words is None else re.split(r"[\s,]+", " ".join(words).strip(" ,"))


def _model(options: Namespace) -> dict[str, str]:
    return {name: getattr(options, name) for name in parameters() if getattr(options, name) is not None}


def _outlines(files: list[str], centre_words: list[str] | None) -> list[Any]:
    numbers = _numbers(centre_words)
    if numbers is None:
        return [plg.read_outline(file) for file in files]
    if len(numbers) != 2 * len(files):
        raise InputError(f"needs one X,Y for each --outline, and there are {len(files)}", "centre")
    return [plg.read_outline(file, centre=numbers[2 * k : 2 * k + 2]) for k, file in enumerate(files)]


def _invocation() -> str:
    """A way to call this program that works in the user's shell, with or without an active environment."""
    script = Path(shutil.which(PROGRAM, path=Path(sys.executable).parent) or Path(sys.executable).with_name(PROGRAM))
    if (found := shutil.which(PROGRAM)) and Path(found) == script:
        return PROGRAM
    program, rest = (script, "") if script.exists() else (Path(sys.executable), " -m ensemble_plg")
    nearby = program.is_relative_to(Path.cwd()) and program.parent != Path.cwd()
    return quoted(str(program.relative_to(Path.cwd()) if nearby else program)) + rest


def run(options: Namespace) -> None:
    from ..dataset.files import real_path

    shapes = [*(options.shapes or []), *_outlines(options.outline or [], options.centre)]
    same_name = (
        "seeds",
        "objects",
        "jobs",
        "output",
        "first_seed",
        "keep_objects",
        "precision",
        "min_seeds",
        "max_seeds",
    )
    ds = plg.simulate(
        shapes or None,
        _numbers(options.aspects),
        **{name: getattr(options, name) for name in (*same_name, "shard", "scheduler", "overwrite")},
        **_model(options),
        progress=not options.quiet,
        command=shlex.join([PROGRAM, *options.words]),
        isolate=True,
    )
    try:
        print(plg.format_table(ds), end="\n\n")
    except TooShortError as shortage:
        warnings.warn(f"no table: {shortage}", EnsembleWarning, stacklevel=1)
    path = real_path(options.output)
    program, file = _invocation(), quoted(str(path))
    print(f"Saved in {path.absolute()}. Next:")
    if options.shard:
        print(f"  {program} merge {file} OTHER_SHARDS... -o merged.nc")
    print(f"  {program} plot {file} -o figures\n  {program} table {file} --direct --format latex")


def _load(files: list[str]) -> Any:
    return plg.load(files if len(files) > 1 else files[0])


def table(options: Namespace) -> None:
    chosen = {name: getattr(options, name) for name in ("method", "confidence", "direct")}
    print(plg.format_table(_load(options.files), options.format, fit_range=_numbers(options.fit_range), **chosen))


def compare(options: Namespace) -> None:
    from ..dataset.access import each_cell
    from ..tables import with_error

    cases = [
        match.groups() if (match := re.fullmatch(r"(.+):([-+.\deE_ ]+)", word)) else word for word in options.cases
    ]
    result = plg.compare(plg.load(options.file), *cases, fit_range=_numbers(options.fit_range))
    for cell in each_cell(result):
        value = {str(name): float(each) for name, each in cell.data.items()}
        difference = with_error(value["difference"], value["difference_err"])
        print(f"{cell.run}{': ' * bool(cell.run)}alpha of {result.first} less alpha of {result.second}: {difference}")
        print("t = {t:.2f} with {degrees_of_freedom:.0f} degrees of freedom, p = {p_value:.2g}".format(**value))


def plot(options: Namespace) -> None:
    from ..checks import positive_number
    from ..dataset.files import real_path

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
        "local_slopes": lambda ds: plg.plot_local_slopes(ds, width=width),
        "alpha": plg.plot_alpha,
        "sizes": plg.plot_sizes,
        "insertion": plg.plot_insertion,
    }
    for name, make in figures.items():
        try:
            print(plg.save_figure(make(ds), folder / f"{name}.{options.format}"))
        except TooShortError as shortage:
            warnings.warn(f"no {name} figure: {shortage}", EnsembleWarning, stacklevel=1)


def draw(options: Namespace) -> None:
    from ..dataset.files import check_writable, real_path

    path = real_path(options.output)
    if path.suffix.lower() not in _PICTURE_SUFFIXES:
        raise InputError(f"{path} should end in .png, .pdf or .svg", "output")
    check_writable(path)
    packing = _packing_to_draw(options)
    print(plg.save_figure(plg.draw(packing), path, dpi=600 if len(packing) > 10_000 else 300))


def _packing_to_draw(options: Namespace) -> Any:
    source = options.source
    if source and not options.outline and Path(source).suffix.lower() in _OUTLINE_SUFFIXES:
        source, options.outline = None, source
    if source and (re.search(r"[./]", source) or Path(source).is_file()):
        for name in (*_model(options), *(name for name in ("outline", "centre") if getattr(options, name))):
            raise InputError("is decided by the file", name)
        return plg.packing_from(plg.load(source), options.shape, options.aspect, options.seed, options.objects)
    outlines = _outlines([options.outline] if options.outline else [], options.centre)
    shapes = [shape for shape in (source, options.shape, *outlines) if shape]
    if len(shapes) != 1:
        raise InputError("give one shape, outline or NetCDF file, as in: draw cross --aspect 3")
    return plg.pack(shapes[0], options.aspect or 1, options.objects or 1000, options.seed or 0, **_model(options))


def merge(options: Namespace) -> None:
    ds = plg.merge(options.files, options.output, overwrite=options.overwrite)
    print(f"Saved {int(ds['phi'].isel(n=0).count()):,} members in {options.output}. Next:")
    print(f"  {_invocation()} table {quoted(options.output)}")

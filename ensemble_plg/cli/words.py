"""From the words that were typed to the library's arguments, and back to a command that can be typed."""

import math
import re
import shutil
import sys
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ensemble_plg as plg

from ..checks import number_within
from ..errors import InputError
from ..model import parameters
from ..system import quoted
from .parser import PROGRAM

if TYPE_CHECKING:
    from ..shapes.readers.files import Batch

PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps", ".tif", ".tiff")
_FEWEST_OBJECTS, _MOST_UNASKED = 1000, 10**6


def numbers(words: list[str] | None) -> list[str] | None:
    """Typed with commas, spaces or both."""
    return None if words is None else re.split(r"[\s,]+", " ".join(words).strip(" ,"))


def model_options(options: Namespace) -> dict[str, str]:
    return {name: getattr(options, name) for name in parameters() if getattr(options, name) is not None}


def invocation() -> str:
    """A way to call this program that works in the user's shell, with or without an active environment."""
    script = Path(shutil.which(PROGRAM, path=Path(sys.executable).parent) or Path(sys.executable).with_name(PROGRAM))
    if (found := shutil.which(PROGRAM)) and Path(found) == script:
        return PROGRAM
    program, rest = (script, "") if script.exists() else (Path(sys.executable), " -m ensemble_plg")
    nearby = program.is_relative_to(Path.cwd()) and program.parent != Path.cwd()
    return quoted(str(program.relative_to(Path.cwd()) if nearby else program)) + rest


def outlines_in(files: list[str], options: Namespace) -> "Batch":
    from ..shapes.readers.files import read_batch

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


def output_path(word: str, inputs: list[str | None], suffixes: tuple[str, ...] | None = PICTURE_SUFFIXES) -> Path:
    """Checked before any work."""
    from ..dataset.files import check_writable, real_path

    path = real_path(word)
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path} should end in .png, .pdf or .svg", "output")
    if any(each and real_path(each).resolve() == path.resolve() for each in inputs):
        raise InputError(f"{path} is the file to be read; choose another name", "output")
    check_writable(path)
    return path


def one_packing(options: Namespace, whole: bool = False, until: Any = None) -> Any:
    """Of a shape, an outline or a stored member.

    Unless a number of objects is given, `whole` takes all of a stored member, and `until` all born by that time.
    """
    source, outline = options.source, options.outline
    if until is not None:
        number_within(0, math.inf, until, "time")
    if source and (re.search(r"[./]", source) or Path(source).is_file()):
        if not _is_a_run(source):
            source, outline = outline and source, outline or source
        else:
            own = [name for name in ("outline", "centre", "pick") if getattr(options, name)]
            for name in (*model_options(options), *own):
                raise InputError("is decided by the file", name)
            ds = plg.load(source)
            objects = options.objects or (ds.attrs.get("objects") if whole else None)
            return plg.packing_from(ds, options.shape, options.aspect, options.seed, objects)
    outlines = chosen_outlines([outline] if outline else [], options)
    if len(outlines) > 1:
        raise InputError(f"{outline} holds {len(outlines)} outlines; pick one, such as {outlines[0].name}", "pick")
    shapes = [shape for shape in (source, options.shape, *outlines) if shape]
    if len(shapes) != 1:
        raise InputError(f"give one shape, outline or NetCDF file, as in: {options.command} cross --aspect 3")
    from ..shapes import make_case

    case = make_case(shapes[0], options.aspect or 1)
    # A slice meets few of the spheres.
    objects = options.objects or min(_FEWEST_OBJECTS * 10 ** ((case.dimension - 2) * (not whole)), _MOST_UNASKED)
    while True:
        packing = plg.pack(shapes[0], case.aspect, objects, options.seed or 0, **model_options(options))
        if until is None or options.objects or objects >= _MOST_UNASKED or not packing.sizes_at(until)[-1]:
            return packing
        objects = min(4 * objects, _MOST_UNASKED)


def _is_a_run(word: str) -> bool:
    """A run that has only a journal so far has no file yet."""
    from ..dataset.files import real_path
    from ..dataset.netcdf import SIGNATURES

    path = real_path(word)
    if not path.is_file() or path.suffix == ".nc":
        return True
    with path.open("rb") as file:
        return file.read(4).startswith(SIGNATURES)

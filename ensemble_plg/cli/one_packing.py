"""The packing that `draw` or `export` is asked for."""

import math
import re
from argparse import Namespace
from pathlib import Path
from typing import Any

import ensemble_plg as plg

from ..arguments.checks import number_within
from ..errors import InputError
from .outlines import chosen_outlines
from .words import model_options

_FEWEST_OBJECTS, _MOST_UNASKED = 1000, 10**6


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

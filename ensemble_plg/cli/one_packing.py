"""The packing that `draw` or `export` is asked for."""

import math
import re
from argparse import Namespace
from pathlib import Path

import ensemble_plg as plg

from ..arguments.checks import number_within
from ..dataset.files import real_path
from ..dataset.netcdf import SIGNATURES
from ..errors import InputError
from ..host.system import quoted
from ..model import parameters
from ..shapes.catalogue import built_in
from .mixtures import MIXTURE_OPTIONS, own_shapes
from .outlines import READING_OPTIONS
from .regions import GROUND_OPTIONS, model_options

_FEWEST_OBJECTS, _MOST_UNASKED = 1000, 10**6


def one_packing(options: Namespace, whole: bool = False, until: str | None = None) -> "plg.Packing":
    """Of a shape, an outline or a stored member.

    Unless a number of objects is given, `whole` takes all of a stored member, and `until` all born by that time.
    """
    source = options.source
    if until is not None:
        number_within(0, math.inf, until, "time")
    if source and not built_in(source) and real_path(source).is_dir():
        example = min(real_path(source).glob("*.nc"), default=None)
        such_as = f", such as {quoted(str(example))}" if example else ""
        raise InputError(f"{source} is a folder; name a file{such_as}")
    is_a_file = source and (re.search(r"[./]", source) or Path(source).is_file())
    if is_a_file and _is_a_run(source):
        return _stored_member(options, whole)

    names = [name for name in (None if is_a_file else source, options.shape) if name]
    files = [file for file in (source if is_a_file else None, options.outline) if file]
    own = own_shapes(files[:1], options)
    if len(own) > 1 and not options.mix:
        if options.together:
            hint = f"--pick {quoted(f'{options.together}=VALUE')}"
            raise InputError(f"makes {len(own)} mixtures; keep one with {hint}", "together")
        way_out = f"pick one, such as {quoted(own[0].name)}, or pack them --together"
        raise InputError(f"{files[0]} holds {len(own)} outlines; {way_out}", "pick")
    if len(names) + len(own) != 1 or len(files) > 1:
        raise InputError(f"give one shape, outline, mixture or NetCDF file, as in: {options.command} cross --aspect 3")
    return _packed(own[0] if own else names[0], options, whole, until)


def _stored_member(options: Namespace, whole: bool) -> "plg.Packing":
    from ..dataset.packings import member_of
    from ..dataset.provenance import provenance_of

    others = ("outline", "centre", "star_hull")
    for name in (*parameters(), *READING_OPTIONS, *GROUND_OPTIONS, *MIXTURE_OPTIONS, *others):
        if getattr(options, name) is not None:
            raise InputError("is decided by the file", name)
    ds, which = plg.load(options.source), (options.shape, options.aspect, options.seed)
    if options.porosity is not None:
        first = plg.packing_from(ds, *which, objects=1)
        shape, request = first.case.own_shape or first.shape, first.model.by_name()
        return plg.pack(shape, first.aspect, options.objects, first.seed, porosity=options.porosity, **request)
    objects = options.objects
    if whole and not objects:
        objects = provenance_of(member_of(ds, *which)).objects
    return plg.packing_from(ds, *which, objects)


def _packed(
    shape: "str | plg.Outline | plg.Mixture", options: Namespace, whole: bool, until: str | None
) -> "plg.Packing":
    from ..shapes import make_case

    case = make_case(shape, options.aspect or 1)
    request = {"seed": options.seed or 0, **model_options(options, [shape])}
    if options.porosity is not None:
        return plg.pack(shape, case.aspect, options.objects, porosity=options.porosity, **request)
    for_a_slice = min(_FEWEST_OBJECTS * 10 ** (case.dimension - 2), _MOST_UNASKED)  # it meets few of the spheres
    if "sites" in request and not (options.objects or request.get("seed_rate") and until):
        return plg.pack(shape, case.aspect, **request)
    objects = options.objects or (_FEWEST_OBJECTS if whole else for_a_slice)
    while True:
        packing = plg.pack(shape, case.aspect, objects, **request)
        if until is None or options.objects or objects >= _MOST_UNASKED or _lasts_until(packing, until):
            return packing
        objects = min(4 * objects, _MOST_UNASKED)


def _lasts_until(packing: "plg.Packing", time: str) -> bool:
    """One that has no time is refused when it is drawn."""
    return packing.born is None or packing.born[-1] >= number_within(0, math.inf, time, "time")


def _is_a_run(word: str) -> bool:
    """A run that has only a journal so far has no file yet."""
    path = real_path(word)
    if not path.is_file() or path.suffix == ".nc":
        return True
    with path.open("rb") as file:
        return file.read(4).startswith(SIGNATURES)

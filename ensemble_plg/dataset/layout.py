"""The file format: which variables and attributes a collection of members becomes."""

import platform
from collections.abc import Iterable, Sequence
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np

from .. import __version__
from ..errors import InputError
from ..model import CIRCUMRADIUS_CAP, Model
from ..model.summary_axes import AXES, R_CENTRES, R_EDGES, kept_columns, late_objects, stored_n
from ..shapes import Case, Outline
from ..shapes.catalogue import sort_key
from .collection import Collection, Settings
from .sparse import Contents, SparseRows, Variable

FORMAT_VERSION = 2  # the newest
TITLE = "Ensemble of packing-limited growth"

# Lengths and areas are in units of the box, so every unit is "1".
LONG_NAMES = {
    "shape": "shape of the objects",
    "aspect": "aspect ratio",
    "seed": "seed of the packing",
    "n": "number of objects placed",
    "r": "object size, geometric centre of the bin",
    "r_edge": "edges of the bins of r",
    "phi": "pore area",
    "perimeter": "total perimeter of the objects",
    "size_counts": "number of objects in the bin of r",
    "late_size_counts": "number of the late objects in the bin of r",
    "late_perimeter_over_phi": "mean, over the late objects, of perimeter / phi just before each",
    "time": "time of the n-th birth",
    "phi_then": "pore area at the time of the n-th birth, with growing objects as they then were",
    "kept_seed": "seed of a packing whose objects are kept",
    "object_x": "x of the object's centre",
    "object_y": "y of the object's centre",
    "object_theta": "angle from +x to the object's short axis",
    "object_r": "object size",
    **{f"object_{axis}": f"{axis} of the object's centre" for axis in AXES[2:]},
    "object_born": "time of the object's birth",
    "object_speed": "the object's size at age 1, had it not stopped",
    "vertex": "number of a corner of the outline",
    "outline": "corners of the outline at r = 1 and aspect 1",
}
_BEYOND_THE_PLANE = {
    "phi": "pore volume, or area in the plane",
    "perimeter": "total surface of the objects, or perimeter in the plane",
}
TIMED = ("time", "phi_then")  # only at finite speed
SUMMARY_DIMS = {
    "phi": ("n",),
    "perimeter": ("n",),
    "size_counts": ("r",),
    "late_size_counts": ("r",),
    "late_perimeter_over_phi": (),
    **dict.fromkeys(TIMED, ("n",)),
}
COUNTS = ("size_counts", "late_size_counts")
OBJECT_VARIABLES = tuple(name for name in LONG_NAMES if name.startswith("object_"))


def _variable(name: str, dims: tuple[str, ...], data: Any) -> Variable:
    return Variable(dims, data, usual_attrs(name))


def usual_attrs(name: str, dimensions: Sequence[int] = (2,)) -> dict[str, Any]:
    """Where there are spheres, phi says so itself, so that no selection from it is taken for a plane."""
    attrs = {"long_name": LONG_NAMES[name], "units": "radian" if "theta" in name else "1"}
    if max(dimensions) > 2 and name in _BEYOND_THE_PLANE:
        attrs |= {"long_name": _BEYOND_THE_PLANE[name], "dimensions": " ".join(map(str, dimensions))}
    return attrs


def dimensions_of(cases: Iterable[Case]) -> list[int]:
    return sorted({case.dimension for case in cases}) or [2]


def summary_names(model: Model) -> list[str]:
    return [name for name in SUMMARY_DIMS if name not in TIMED or model.seed_rate is not None]


def to_contents(collection: Collection) -> Contents:
    """Coordinates are sorted, so the result does not depend on how the members came together."""
    held = [collection.members(case) for case in collection.cases]
    shapes = sorted({each.case.shape for each in held}, key=sort_key)
    aspects = sorted({each.case.aspect for each in held})
    cells = dict(sorted(((shapes.index(each.case.shape), aspects.index(each.case.aspect)), each) for each in held))
    seeds = np.unique(np.concatenate([each.seeds for each in held]))
    objects = collection.settings.objects
    axes = {
        "shape": np.array(shapes),
        "aspect": np.array(aspects, float),
        "seed": seeds,
        "n": stored_n(objects).copy(),
        "r": R_CENTRES.copy(),
        "r_edge": R_EDGES.copy(),
    }
    variables = {name: _variable(name, (name,), values) for name, values in axes.items()}

    model, dimensions = collection.settings.model, dimensions_of(collection.cases)
    for name in summary_names(model):
        rows: dict = {cell: (np.searchsorted(seeds, each.seeds), each.summaries[name]) for cell, each in cells.items()}
        dims = ("shape", "aspect", "seed", *SUMMARY_DIMS[name])
        sizes = tuple(len(axes[dim]) for dim in dims)
        variables[name] = Variable(
            dims, SparseRows(sizes, held[0].summaries[name].dtype, rows), usual_attrs(name, dimensions)
        )

    if kept_seeds := sorted({seed for each in held for seed in each.kept}):
        variables["kept_seed"] = _variable("kept_seed", ("kept_seed",), np.array(kept_seeds, np.int64))
        sizes = len(shapes), len(aspects), len(kept_seeds), objects
        columns = {
            cell: [f"object_{name}" for name in kept_columns(each.case, model)]
            for cell, each in cells.items()
            if each.kept
        }
        for name in (name for name in OBJECT_VARIABLES if any(name in own for own in columns.values())):
            rows = {}
            for cell in (cell for cell, own in columns.items() if name in own):
                kept, row = cells[cell].kept, columns[cell].index(name)
                rows[cell] = np.searchsorted(kept_seeds, sorted(kept)), [kept[seed][row] for seed in sorted(kept)]
            data = SparseRows(sizes, np.dtype(float), rows)
            variables[name] = _variable(name, ("shape", "aspect", "kept_seed", "object"), data)

    if outlines := {each.case.shape: each.case.outline.stored for each in held if each.case.outline}:
        corners = np.full((len(shapes), max(map(len, outlines.values())), 2), np.nan)
        for name, points in outlines.items():
            corners[shapes.index(name), : len(points)] = points
        # With a coordinate, xarray can join files whose outlines differ in length.
        variables["vertex"] = _variable("vertex", ("vertex",), np.arange(corners.shape[1]))
        variables["outline"] = _variable("outline", ("shape", "vertex", "xy"), corners)

    attrs = {"title": TITLE, **recorded_attrs(collection)}
    for (owner, name), value in collection.users_attrs.items():
        if not owner or owner in variables:
            (variables[owner].attrs if owner else attrs)[name] = value
    return Contents(variables, attrs)


def recorded_attrs(collection: Collection) -> dict[str, Any]:
    """The attributes that each write sets anew."""
    unfinished = {"unfinished": "\n".join(collection.unfinished)} if collection.unfinished else {}
    return {
        "format_version": format_needed(collection.settings, collection.cases),
        **collection.settings.to_attrs(),
        "circumradius_cap": CIRCUMRADIUS_CAP,
        "late_objects": late_objects(collection.settings.objects),
        "command": collection.commands[-1] if collection.commands else "",
        "history": "\n".join(collection.commands),
        "software_versions": _software_versions(),
        **unfinished,
    }


@cache
def _software_versions() -> str:
    libraries = (f"{name} {metadata.version(name)}" for name in ("numpy", "numba", "joblib", "xarray", "netCDF4"))
    return ", ".join([f"ensemble_plg {__version__}", f"Python {platform.python_version()}", *libraries])


def format_needed(settings: Settings, cases: Iterable[Case]) -> int:
    """The oldest format whose readers would not misread these members."""
    is_new = any(case.dimension > 2 or (case.outline and not case.figure.is_star_shaped) for case in cases)
    return max(settings.model.format_version, 2 if is_new else 1)


def check_format(attrs: Any, variables: Any, source: object) -> None:
    if not ("format_version" in attrs and "stream_version" in attrs and "phi" in variables):
        raise InputError(f"{source} is a NetCDF file, but not one that ensemble_plg wrote")
    if str(attrs["format_version"]) not in map(str, range(1, FORMAT_VERSION + 1)):
        raise InputError(
            f"{source} has format version {attrs['format_version']}, and ensemble_plg {__version__} reads "
            f"up to {FORMAT_VERSION}: upgrade to a newer ensemble_plg"
        )


def outline_from(name: str, padded_corners: np.ndarray) -> Outline | None:
    return None if np.isnan(padded_corners).all() else Outline.restore(name, padded_corners)

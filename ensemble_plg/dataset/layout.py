"""The file format: which variables and attributes an ensemble becomes, and back."""

import platform
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np

from .. import __version__
from ..errors import InputError
from ..model import CIRCUMRADIUS_CAP
from ..shapes import Case, Outline
from ..shapes.catalogue import sort_key
from ..summary_axes import R_CENTRES, R_EDGES, late_objects, stored_n
from ..workers.members import Members
from .collection import Collection, Settings
from .sparse import Contents, SparseRows, Variable

FORMAT_VERSION = 1
TITLE = "Ensemble of packing-limited growth"

# Lengths and areas are in units of the box, so every unit is "1".
_LONG_NAMES = {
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
    "kept_seed": "seed of a packing whose objects are kept",
    "object_x": "x of the object's centre",
    "object_y": "y of the object's centre",
    "object_theta": "angle from +x to the object's short axis",
    "object_r": "object size",
    "outline": "corners of the outline at r = 1 and aspect 1",
}
SUMMARY_DIMS = {
    "phi": ("n",),
    "perimeter": ("n",),
    "size_counts": ("r",),
    "late_size_counts": ("r",),
    "late_perimeter_over_phi": (),
}
OBJECT_VARIABLES = ("object_x", "object_y", "object_theta", "object_r")


def _variable(name: str, dims: tuple[str, ...], data: Any) -> Variable:
    return Variable(dims, data, {"long_name": _LONG_NAMES[name], "units": "radian" if "theta" in name else "1"})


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

    for name, dims in SUMMARY_DIMS.items():
        rows: dict = {cell: (np.searchsorted(seeds, each.seeds), each.summaries[name]) for cell, each in cells.items()}
        dims = ("shape", "aspect", "seed", *dims)
        sizes = tuple(len(axes[dim]) for dim in dims)
        variables[name] = _variable(name, dims, SparseRows(sizes, held[0].summaries[name].dtype, rows))

    if kept_seeds := sorted({seed for each in held for seed in each.kept}):
        variables["kept_seed"] = _variable("kept_seed", ("kept_seed",), np.array(kept_seeds, np.int64))
        sizes = len(shapes), len(aspects), len(kept_seeds), objects
        for row, name in enumerate(OBJECT_VARIABLES):
            rows = {
                cell: (np.searchsorted(kept_seeds, own), [each.kept[seed][row] for seed in own])
                for cell, each in cells.items()
                if (own := sorted(each.kept))
            }
            data = SparseRows(sizes, np.dtype(float), rows)
            variables[name] = _variable(name, ("shape", "aspect", "kept_seed", "object"), data)

    if outlines := {each.case.shape: each.case.outline.corners for each in held if each.case.outline}:
        corners = np.full((len(shapes), max(map(len, outlines.values())), 2), np.nan)
        for name, points in outlines.items():
            corners[shapes.index(name), : len(points)] = points
        variables["outline"] = _variable("outline", ("shape", "vertex", "xy"), corners)
    return Contents(variables, collection.users_attrs | _attrs(collection))


def _attrs(collection: Collection) -> dict[str, Any]:
    return {
        "title": TITLE,
        "format_version": FORMAT_VERSION,
        **collection.settings.to_attrs(),
        "circumradius_cap": CIRCUMRADIUS_CAP,
        "late_objects": late_objects(collection.settings.objects),
        "command": collection.commands[-1] if collection.commands else "",
        "history": "\n".join(collection.commands),
        "software_versions": _software_versions(),
    }


@cache
def _software_versions() -> str:
    libraries = (f"{name} {metadata.version(name)}" for name in ("numpy", "numba", "joblib", "xarray", "netCDF4"))
    return ", ".join([f"ensemble_plg {__version__}", f"Python {platform.python_version()}", *libraries])


def check_format(attrs: Any, variables: Any, source: object) -> None:
    if not ("format_version" in attrs and "stream_version" in attrs and "phi" in variables):
        raise InputError(f"{source} is a NetCDF file, but not one that ensemble_plg wrote")
    if str(attrs["format_version"]) != str(FORMAT_VERSION):
        raise InputError(
            f"{source} has format version {attrs['format_version']}, and ensemble_plg {__version__} reads "
            f"up to {FORMAT_VERSION}: upgrade to a newer ensemble_plg"
        )


def outline_from(name: str, padded_corners: np.ndarray) -> Outline | None:
    corners = padded_corners[~np.isnan(padded_corners).any(axis=1)]
    return Outline.restore(name, corners) if len(corners) else None


def to_collection(contents: Contents, source: object) -> Collection:
    """For adding to a file. Refuses one that was edited so that writing it again would lose something."""
    try:
        return _to_collection(contents)
    except (KeyError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{source} was changed after its run ({cause}), so it can be read but not joined") from None


def _to_collection(contents: Contents) -> Collection:
    data = {name: variable.data for name, variable in contents.variables.items()}
    collection = Collection(Settings.from_attrs(contents.attrs), str(contents.attrs["history"]).splitlines())
    collection.users_attrs = {name: contents.attrs[name] for name in contents.attrs if name not in _attrs(collection)}
    if extra := data.keys() - _LONG_NAMES.keys():
        raise ValueError(f"it has gained {', '.join(sorted(extra))}")
    if not (np.array_equal(data["n"], stored_n(collection.settings.objects)) and len(data["r"]) == len(R_CENTRES)):
        raise ValueError("it holds only part of n or r")
    if not all(isinstance(data[name], SparseRows) for name in SUMMARY_DIMS):
        raise ValueError("it is not over shape, aspect and seed")

    for cell, (present, _) in data["phi"].cells.items():
        shape = str(data["shape"][cell[0]])
        outline = outline_from(shape, data["outline"][cell[0]]) if "outline" in data else None
        summaries, kept = {}, {}
        for name in SUMMARY_DIMS:
            own, summaries[name] = data[name].cells.get(cell, ((), None))
            if not np.array_equal(own, present) or np.isnan(summaries[name]).any():
                raise ValueError(f"part of a member's {name} is masked")
        if "object_r" in data and cell in data["object_r"].cells:
            for row, index in enumerate(data["object_r"].cells[cell][0]):
                columns = [data[name].cells[cell][1][row] for name in OBJECT_VARIABLES]
                kept[int(data["kept_seed"][index])] = np.stack(columns)
        seeds = data["seed"][present]
        if len(np.unique(seeds)) < len(seeds):
            raise ValueError("it holds a seed twice")
        collection.add(Members(Case(shape, float(data["aspect"][cell[1]]), outline), seeds, summaries, kept))
    return collection

"""The file format: which variables and attributes a collection of members becomes."""

import platform
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import cache
from importlib import metadata

import numpy as np

from .. import __version__
from ..errors import InputError
from ..model import CIRCUMRADIUS_CAP, Model
from ..model.summary_axes import AXES, R_CENTRES, R_EDGES, kept_columns, late_objects, stored_n
from ..shapes import Case
from ..shapes.catalogue import sort_key
from ..workers.members import Members
from . import member_settings, own_shapes
from .collection import Collection, Settings
from .sparse import Attributes, Contents, SparseRows, Variable

FORMAT_VERSION = 3  # the newest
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
    "object_species": "the object's place among the species of its mixture",
    "species": "place among the species of a mixture",
    "species_name": "shape of the species",
    "species_aspect": "aspect ratio of the species",
    "species_share": "the species' share of the seeds",
    "species_corners": "number of the species' rows in species_outlines; 0 for a built-in shape",
    "corner": "number of a row of species_outlines",
    "species_outlines": "corners of the species' outlines at r = 1 and aspect 1, one outline after another",
    "ground_share": "the species' share of the area that the late objects cover",
    "region_name": "name of the region, and a mark that tells it from others of that name",
    "region_kind": "what the region's coordinates are: flat, y_down, degrees, or disk for a true circle",
    "region_system": "coordinate system of the region",
    "region_corner": "number of a row of region_corners",
    "region_corners": "corners of the region in its own coordinates, with a row of NaN after each ring",
    "vertex": "number of a corner of the outline",
    "outline": "corners of the outline at r = 1 and aspect 1",
}
_BEYOND_THE_PLANE = {
    "phi": "pore volume, or area in the plane",
    "perimeter": "total surface of the objects, or perimeter in the plane",
}
TIMED = ("time", "phi_then")  # only at finite speed
GROUND = "ground_share"  # only of mixtures
SUMMARY_DIMS: dict[str, tuple[str, ...]] = {
    "phi": ("n",),
    "perimeter": ("n",),
    "size_counts": ("r",),
    "late_size_counts": ("r",),
    "late_perimeter_over_phi": (),
    **dict.fromkeys(TIMED, ("n",)),
    GROUND: ("species",),
}
COUNTS: tuple[str, ...] = ("size_counts", "late_size_counts")
OBJECT_VARIABLES: tuple[str, ...] = tuple(name for name in LONG_NAMES if name.startswith("object_"))


def _variable(name: str, dims: tuple[str, ...], data: np.ndarray | SparseRows) -> Variable:
    return Variable(dims, data, usual_attrs(name))


def usual_attrs(name: str, dimensions: Sequence[int] = (2,)) -> Attributes:
    """Where there are spheres, phi says so itself, so that no selection from it is taken for a plane."""
    if name in member_settings.NAMES:
        return member_settings.usual_attrs(name)
    attrs = {"long_name": LONG_NAMES[name], "units": "radian" if "theta" in name else "1"}
    if max(dimensions) > 2 and name in _BEYOND_THE_PLANE:
        attrs |= {"long_name": _BEYOND_THE_PLANE[name], "dimensions": " ".join(map(str, dimensions))}
    return attrs


def dimensions_of(cases: Iterable[Case]) -> list[int]:
    return sorted({case.dimension for case in cases}) or [2]


def summary_names(model: Model) -> list[str]:
    """Those that every member has."""
    lacking = {GROUND, *TIMED} if model.seed_rate is None else {GROUND}
    return [name for name in SUMMARY_DIMS if name not in lacking]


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

    cases = {cell: each.case for cell, each in cells.items()}
    variables |= member_settings.with_settings(variables["phi"], axes["n"], cases, objects, model)
    variables |= _kept_objects(cells, (len(shapes), len(aspects)), collection.settings)
    variables |= _own_shapes(collection.cases, shapes)
    variables |= _ground_shares(cells, variables["phi"].data)
    variables |= _region(model)

    attrs = {"title": TITLE, **recorded_attrs(collection)}
    for (owner, name), value in collection.users_attrs.items():
        if not owner or owner in variables:
            (variables[owner].attrs if owner else attrs)[name] = value
    return Contents(variables, attrs)


def _kept_objects(
    cells: Mapping[tuple[int, int], Members], cases: tuple[int, int], settings: Settings
) -> dict[str, Variable]:
    kept_seeds = sorted({seed for each in cells.values() for seed in each.kept})
    if not kept_seeds:
        return {}
    sizes = (*cases, len(kept_seeds), settings.objects)
    columns = {name: SparseRows(sizes, np.dtype(float), {}) for name in OBJECT_VARIABLES}
    for cell, members in cells.items():
        if seeds := sorted(members.kept):
            for row, name in enumerate(kept_columns(members.case, settings.model)):
                rows = [members.kept[seed][row] for seed in seeds]
                columns[f"object_{name}"].cells[cell] = np.searchsorted(kept_seeds, seeds), rows
    variables = {"kept_seed": _variable("kept_seed", ("kept_seed",), np.array(kept_seeds, np.int64))}
    dims = ("shape", "aspect", "kept_seed", "object")
    return variables | {name: _variable(name, dims, data) for name, data in columns.items() if data.cells}


def _own_shapes(cases: Iterable[Case], shapes: list[str]) -> dict[str, Variable]:
    variables = {}
    for name, values in own_shapes.padded(cases, shapes).items():
        dims = own_shapes.DEFINITIONS[name]
        # With a coordinate, xarray can join files in which these differ in length.
        variables[dims[0]] = _variable(dims[0], dims[:1], np.arange(values.shape[1]))
        variables[name] = _variable(name, ("shape", *dims), values)
    return variables


def _region(model: Model) -> dict[str, Variable]:
    arrays = own_shapes.arrays_of_region(model.region)
    variables = {name: _variable(name, own_shapes.OF_A_REGION[name], values) for name, values in arrays.items()}
    if arrays:
        rows = np.arange(len(arrays["region_corners"]))
        variables["region_corner"] = _variable("region_corner", ("region_corner",), rows)
    return variables


def _ground_shares(cells: Mapping[tuple[int, int], Members], phi: SparseRows) -> dict[str, Variable]:
    mixtures = {cell: each for cell, each in cells.items() if each.case.mixture}
    if not mixtures:
        return {}
    species = max(len(each.case.species) for each in mixtures.values())
    shares = SparseRows((*phi.shape[:3], species), np.dtype(float), {})
    for cell, each in mixtures.items():
        padding = [(0, 0), (0, species - len(each.case.species))]
        shares.cells[cell] = phi.cells[cell][0], np.pad(each.summaries[GROUND], padding, constant_values=np.nan)
    return {GROUND: _variable(GROUND, ("shape", "aspect", "seed", "species"), shares)}


def recorded_attrs(collection: Collection) -> Attributes:
    """The attributes that each write sets anew."""
    unfinished = {"unfinished": "\n".join(collection.unfinished)} if collection.unfinished else {}
    return {
        "format_version": format_needed(collection.settings, collection.cases),
        **collection.settings.to_attrs(),
        "circumradius_cap": "none" if collection.settings.model.region else CIRCUMRADIUS_CAP,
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
    return max([settings.model.format_version, *map(_first_format_with, cases)])


def _first_format_with(case: Case) -> int:
    if case.mixture:
        return 3
    return 2 if case.dimension > 2 or (case.outline and not case.figure.is_star_shaped) else 1


def check_format(attrs: Attributes, variables: Container[str], source: object) -> None:
    """Runs that were joined and saved by xarray may have lost the attributes, but not the members' settings."""
    has_a_mark = "stream_version" in attrs or "stream_version" in variables or member_settings.CHECKSUM in variables
    if not (has_a_mark and "phi" in variables):
        raise InputError(f"{source} is a NetCDF file, but not one that ensemble_plg wrote")
    if str(attrs.get("format_version", FORMAT_VERSION)) not in map(str, range(1, FORMAT_VERSION + 1)):
        raise InputError(
            f"{source} has format version {attrs['format_version']}, and ensemble_plg {__version__} reads "
            f"up to {FORMAT_VERSION}: upgrade to a newer ensemble_plg"
        )

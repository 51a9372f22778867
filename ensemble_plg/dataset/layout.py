"""The file format: which variables and attributes a collection of members becomes."""

import platform
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import cache
from importlib import metadata

import numpy as np

from .. import __version__
from ..errors import InputError
from ..model import CIRCUMRADIUS_CAP, Model
from ..model.stored import OURS, SPECIES, Stored
from ..model.summary_axes import AXES, R_CENTRES, R_EDGES, kept_columns, late_objects, stored_n
from ..shapes import Case
from ..shapes.catalogue import sort_key
from . import measures, member_settings, own_shapes
from .collection import Collection, Rows
from .ground import AREAS, OF_THE_GROUND, arrays_of_ground
from .settings import Settings
from .sparse import Attributes, Contents, SparseRows, Variable

FORMAT_VERSION = 5  # the newest
SWEEP_POINT, ARGUMENT_OF = "sweep_point", "argument_of"  # attributes of a file, and of a coordinate
SHAPE_NAME = "shape_name"
TITLE = "Ensemble of packing-limited growth"

# Of all but the members' own variables, which `model/stored.py` has.
LONG_NAMES = {
    "shape": "shape of the objects",
    SHAPE_NAME: "name of the shape that the family gives here",
    "aspect": "aspect ratio",
    "seed": "seed of the packing",
    "n": "number of objects placed",
    "r": "object size, geometric centre of the bin",
    "r_edge": "edges of the bins of r",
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
    **{
        f"{area}_{part}": words.format(area)
        for area in AREAS
        for part, words in {
            "name": "name of the {}, and a mark that tells it from others of that name",
            "kind": "what the {}'s coordinates are: flat, y_down, degrees, or disk for a true circle",
            "system": "coordinate system of the {}",
            "corner": "number of a row of {}_corners",
            "corners": "corners of the {} in its own coordinates, with a row of NaN after each ring",
        }.items()
    },
    "species_speed": "factor on the species' speed of growth",
    "species_largest_size": "the r at which the species stops, in a region's own units",
    "object_part": "the object's place among all the figures of its mixture, species by species",
    "part": "number of an outline, among those of the species that have several",
    "part_name": "shape of the part",
    "part_aspect": "aspect ratio of the part",
    "part_share": "the part's share of the seeds of its species",
    "part_species": "the species that the part belongs to",
    "part_corners": "number of the part's rows in part_outlines; 0 for a built-in shape",
    "part_corner": "number of a row of part_outlines",
    "part_outlines": "corners of the parts' outlines at r = 1 and aspect 1, one outline after another",
    "site": "number of a site",
    "sites_name": "name of the sites, and a mark that tells them from others of that name",
    "sites_system": "coordinate system of the sites",
    "sites_labels": "the species that the sites name, as a JSON list",
    "sites_table": "the columns of the sites' table, as JSON",
    "site_places": "x and y of the site, in a region's own coordinates",
    "site_species": "place of the site's species in sites_labels; -1 if it is drawn",
    "vertex": "number of a corner of the outline",
    "outline": "corners of the outline at r = 1 and aspect 1",
}
_BEYOND_THE_PLANE = {
    "phi": "pore volume, or area in the plane",
    "perimeter": "total surface of the objects, or perimeter in the plane",
}
_IN_THE_FRAME = ("perimeter", "r", "r_edge", "object_x", "object_y", "object_r")
_IN_OWN_UNITS = ("region_corners", "window_corners", "site_places", "species_largest_size")
_FURTHER_NAMES = ("object", "xy", "run", "seeds", "alpha", "beta", "stream_version", "late_objects")
OBJECT_VARIABLES: tuple[str, ...] = tuple(name for name in LONG_NAMES if name.startswith("object_"))


def _variable(name: str, dims: tuple[str, ...], data: np.ndarray | SparseRows) -> Variable:
    return Variable(dims, data, usual_attrs(name))


def usual_attrs(name: str, dimensions: Sequence[int] = (2,), model: Model | None = None) -> Attributes:
    """Where there are spheres, phi says so itself, so that no selection from it is taken for a plane."""
    if name in member_settings.NAMES:
        return member_settings.usual_attrs(name)
    attrs = {
        "long_name": OURS[name].long_name if name in OURS else LONG_NAMES[name],
        "units": "radian" if "theta" in name else "1",
    }
    if max(dimensions) > 2 and name in _BEYOND_THE_PLANE:
        attrs |= {"long_name": _BEYOND_THE_PLANE[name], "dimensions": " ".join(map(str, dimensions))}
    if model and (frame := model.frame):
        if name in _IN_THE_FRAME:
            walls = " and the walls" if name == "perimeter" and model.wall_length else ""
            attrs["long_name"] += (
                f"{walls}, in units of the root of the {'window' if model.window else 'region'}'s area"
            )
        if name in _IN_OWN_UNITS:
            attrs["units"] = frame.unit_of_length if name == "species_largest_size" else frame.unit_of_coordinates
    return attrs


def is_ours(name: str, model: Model | None = None) -> bool:
    """Whether a file, or runs that are set side by side, may have a variable or a dimension of this name."""
    if name == "window" and model and not model.window:  # measures had this name before the model did
        return False
    known = (*OURS, *LONG_NAMES, *member_settings.NAMES, *member_settings.OF_SETTING, *_FURTHER_NAMES)
    return name in known or name.startswith(measures.MARK_PREFIX)


def dimensions_of(cases: Iterable[Case]) -> list[int]:
    return sorted({case.dimension for case in cases}) or [2]


def to_contents(collection: Collection) -> Contents:
    """Coordinates are sorted, so the result does not depend on how the members came together."""
    shapes = sorted({case.shape for case in collection.cases}, key=sort_key)
    aspects = sorted({case.aspect for case in collection.cases})
    cases = dict(sorted(((shapes.index(case.shape), aspects.index(case.aspect)), case) for case in collection.cases))
    objects, model = collection.settings.objects, collection.settings.model
    axes = {
        "shape": np.array(shapes),
        "aspect": np.array(aspects, float),
        "seed": np.unique(np.concatenate([collection.rows(case, "phi").seeds for case in cases.values()])),
        "n": stored_n(objects).copy(),
        "r": R_CENTRES.copy(),
        "r_edge": R_EDGES.copy(),
    }
    if any(SPECIES in stored.dims for stored in collection.variables.values()):
        axes[SPECIES] = np.arange(max(len(case.species) for case in cases.values()))
    variables = {name: _variable(name, (name,), values) for name, values in axes.items()}

    for name, stored in collection.variables.items():
        dims = (*member_settings.DIMS, *stored.dims)
        sizes = tuple(len(stored.axes[dim].labels if dim in stored.axes else axes[dim]) for dim in dims)
        data = _sparse({cell: collection.rows(case, name) for cell, case in cases.items()}, axes["seed"], sizes)
        variables |= {name: _variable(name, dims, data)} if name in OURS else measures.variables_of(name, stored, data)

    variables |= _kept_objects(collection, cases, (len(shapes), len(aspects)))
    variables |= _own_shapes(collection.cases, shapes)
    variables |= _ground(model)
    for name in variables.keys() & {*_BEYOND_THE_PLANE, *_IN_THE_FRAME, *_IN_OWN_UNITS}:
        variables[name].attrs.update(usual_attrs(name, dimensions_of(cases.values()), model))
    variables |= member_settings.with_settings(variables, cases, objects, model)

    attrs = {"title": TITLE, **recorded_attrs(collection)}
    for (owner, name), value in collection.users_attrs.items():
        if not owner or owner in variables:
            (variables[owner].attrs if owner else attrs)[name] = value
    return Contents(variables, attrs)


def _sparse(by_cell: Mapping[tuple[int, int], Rows], seeds: np.ndarray, sizes: tuple[int, ...]) -> SparseRows:
    """A case with fewer species than another is padded."""
    cells = {}
    for cell, (own_seeds, values) in by_cell.items():
        if len(own_seeds):
            padding = [(0, 0), *((0, size - own) for size, own in zip(sizes[3:], values.shape[1:], strict=True))]
            padded = values if values.shape[1:] == sizes[3:] else np.pad(values, padding, constant_values=np.nan)
            cells[cell] = np.searchsorted(seeds, own_seeds), padded
    return SparseRows(sizes, next(iter(cells.values()))[1].dtype, cells)


def _kept_objects(
    collection: Collection, cases: Mapping[tuple[int, int], Case], counts: tuple[int, int]
) -> dict[str, Variable]:
    kept, settings = collection.kept, collection.settings
    kept_seeds = sorted({seed for by_seed in kept.values() for seed in by_seed})
    if not kept_seeds:
        return {}
    sizes = (*counts, len(kept_seeds), settings.objects)
    columns = {name: SparseRows(sizes, np.dtype(float), {}) for name in OBJECT_VARIABLES}
    for cell, case in cases.items():
        if seeds := sorted(kept[case]):
            for row, name in enumerate(kept_columns(case, settings.model)):
                rows = [kept[case][seed][row] for seed in seeds]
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


def _ground(model: Model) -> dict[str, Variable]:
    variables = {}
    for name, values in arrays_of_ground(model).items():
        variables[name] = _variable(name, dims := OF_THE_GROUND[name], values)
        if dims:
            variables[dims[0]] = _variable(dims[0], dims[:1], np.arange(len(values)))
    return variables


def recorded_attrs(collection: Collection) -> Attributes:
    """The attributes that each write sets anew."""
    unfinished = {"unfinished": "\n".join(collection.unfinished)} if collection.unfinished else {}
    return {
        "format_version": format_needed(collection.settings, collection.cases, collection.variables.values()),
        **collection.settings.to_attrs(),
        "circumradius_cap": "none" if collection.settings.model.frame else CIRCUMRADIUS_CAP,
        "late_objects": late_objects(collection.settings.objects),
        "command": collection.commands[-1] if collection.commands else "",
        "history": "\n".join(collection.commands),
        "software_versions": _software_versions(),
        **unfinished,
        **({SWEEP_POINT: collection.sweep_point} if collection.sweep_point else {}),
    }


@cache
def _software_versions() -> str:
    libraries = (f"{name} {metadata.version(name)}" for name in ("numpy", "numba", "joblib", "xarray", "netCDF4"))
    return ", ".join([f"ensemble_plg {__version__}", f"Python {platform.python_version()}", *libraries])


def format_needed(settings: Settings, cases: Iterable[Case], variables: Iterable[Stored]) -> int:
    """The oldest format whose readers would not misread these members."""
    return max([settings.model.format_version, *map(_first_format_with, cases), *(each.format for each in variables)])


def _first_format_with(case: Case) -> int:
    if case.mixture:
        return 4 if case.has_groups or case.mixture.has_traits else 3
    return 2 if case.dimension > 2 or (case.outline and not case.figure.is_star_shaped) else 1


def check_format(attrs: Attributes, variables: Container[str], source: object) -> None:
    """Runs that were joined and saved by xarray may have lost the attributes, but not the members' settings."""
    has_a_mark = "stream_version" in attrs or "stream_version" in variables or member_settings.CHECKSUM in variables
    if "prior_low" in variables and "phi" not in variables:
        raise InputError(f"{source} holds a fit, and no packings")
    if not (has_a_mark and "phi" in variables):
        raise InputError(f"{source} is a NetCDF file, but not one that ensemble_plg wrote")
    if str(attrs.get("format_version", FORMAT_VERSION)) not in map(str, range(1, FORMAT_VERSION + 1)):
        raise InputError(
            f"{source} has format version {attrs['format_version']}, and ensemble_plg {__version__} reads "
            f"up to {FORMAT_VERSION}: upgrade to a newer ensemble_plg"
        )

"""A file's members, for adding to it. Whatever a user changed is carried over, or the file is refused."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..model import Setting
from ..model.stored import MENDED, OURS, SPECIES, Stored, names_for
from ..model.summary_axes import R_CENTRES, R_EDGES, count_type, kept_columns, stored_n
from ..shapes import Case
from . import member_settings
from .collection import Collection, Rows
from .ground import OF_THE_GROUND, ground_from
from .layout import LONG_NAMES, OBJECT_VARIABLES, SWEEP_POINT, TITLE, dimensions_of, recorded_attrs, usual_attrs
from .measures import FINGERPRINTS, FUNCTION, PROBES, UNITS_IN_FULL, mark_of, measures_in
from .own_shapes import DEFINITIONS, case_from
from .settings import Settings
from .sparse import Attributes, Contents, SparseRows, Variable, as_text

_SET_ANEW = ("_FillValue", "_Encoding", member_settings.ROLL, FUNCTION, FINGERPRINTS, PROBES, UNITS_IN_FULL)
_LOSSY = ("scale_factor", "add_offset", "least_significant_digit", "_Quantize")
_EXACT = (
    "aspect",
    "outline",
    "species_aspect",
    "species_share",
    "species_outlines",
    "region_corners",
    "window_corners",
    *("site_places", "species_speed", "species_largest_size", "part_aspect", "part_share", "part_outlines"),
    *OBJECT_VARIABLES,
)


def to_collection(contents: Contents, source: object) -> Collection:
    try:
        collection = Collection(
            Settings.from_attrs(contents.attrs, stored_ground(contents)), str(contents.attrs["history"]).splitlines()
        )
        collection.define(measures_in(contents.variables))
        _check_nothing_would_be_lost(contents, collection)
        collection.unfinished = str(contents.attrs.get("unfinished", "")).splitlines()
        collection.sweep_point = str(contents.attrs.get(SWEEP_POINT, ""))
        _add_members(contents, collection)
        _check_settings_are_the_members(contents)
        collection.users_attrs = _users_attrs(contents, collection)
    except (KeyError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{source} was changed after its run ({cause}), so it can be read but not joined") from None
    return collection


def with_member_settings(contents: Contents) -> Contents:
    """A file from before 1.1 gains them, from its attributes; unless xarray saved it, which may have joined runs."""
    variables = contents.variables
    is_as_we_wrote_it = "aspect" in variables and "_FillValue" not in variables["aspect"].attrs
    if member_settings.CHECKSUM in variables or not is_as_we_wrote_it:
        return contents
    try:
        return contents._replace(variables=variables | _member_settings_by_attrs(contents))
    except (KeyError, ValueError):  # it was changed, and the analysis will say what is missing
        return contents


def _member_settings_by_attrs(contents: Contents) -> dict[str, Variable]:
    phi, settings = contents.variables["phi"], Settings.from_attrs(contents.attrs, stored_ground(contents))
    if not isinstance(phi.data, SparseRows) or phi.dims != (*member_settings.DIMS, "n"):
        raise ValueError("it is not over shape, aspect and seed")
    shapes, aspects = stored_shapes(contents), contents.variables["aspect"].data
    cases = {cell: replace(shapes[cell[0]], aspect=float(aspects[cell[1]])) for cell in phi.data.cells}
    return member_settings.with_settings(contents.variables, cases, settings.objects, settings.model)


def _check_settings_are_the_members(contents: Contents) -> None:
    """Runs that xarray has joined have the attributes of the first."""
    if not contents.variables.keys() & set(member_settings.NAMES):
        return
    expected = _member_settings_by_attrs(contents)
    if extra := contents.variables.keys() & set(member_settings.NAMES) - expected.keys():
        raise ValueError(f"{min(extra)} does not fit its attributes; does it join unlike runs?")
    for name in (name for name in member_settings.NAMES if name in expected):
        found = contents.variables[name].data
        for cell, (seeds, numbers) in expected[name].data.cells.items():
            own_seeds, own = found.cells.get(cell, ((), ())) if isinstance(found, SparseRows) else ((), ())
            if not np.isin(seeds, own_seeds).all() or np.any(own[np.searchsorted(own_seeds, seeds)] != numbers):
                raise ValueError(f"{name} does not fit its members and attributes; does it join unlike runs?")


def stored_shapes(contents: Contents) -> list[Case]:
    """Each of the file's shapes, at aspect 1."""
    arrays = {}
    for name in DEFINITIONS.keys() & contents.variables.keys():
        dims, values, _ = contents.variables[name]
        if values.dtype.kind == "S":
            dims, values = dims[:-1], as_text(values)
        if dims != ("shape", *DEFINITIONS[name]):
            raise ValueError(f"its {name} is not over shape and {', '.join(DEFINITIONS[name])}")
        arrays[name] = values
    shapes = as_text(contents.variables["shape"].data).tolist()
    return [
        case_from(shape, 1.0, {name: values[number] for name, values in arrays.items()})
        for number, shape in enumerate(shapes)
    ]


def stored_ground(contents: Contents) -> dict[str, Setting]:
    present = OF_THE_GROUND.keys() & contents.variables.keys()
    arrays = {name: as_text(contents.variables[name].data) for name in present}
    if any(arrays[name].ndim != len(OF_THE_GROUND[name]) for name in present):
        raise ValueError("its region or its sites are repeated along a dimension")
    return ground_from(arrays)


def _axes_of(collection: Collection) -> set[str]:
    return {dim for stored in collection.measures.values() for dim in stored.axes}


def _check_nothing_would_be_lost(contents: Contents, collection: Collection) -> None:
    objects, table = collection.settings.objects, OURS | collection.measures
    data = {name: variable.data for name, variable in contents.variables.items()}
    of_measures = {*_axes_of(collection), *map(mark_of, collection.measures)}
    ours = {*LONG_NAMES, *table, *member_settings.NAMES, *of_measures}
    if extra := sorted(data.keys() - ours) + [f"the group {name}" for name in contents.groups]:
        raise ValueError(f"it has gained {', '.join(extra)}")
    for name, variable in contents.variables.items():
        kind = variable.data.stored_as if isinstance(variable.data, SparseRows) else variable.data.dtype
        is_exact = name in _EXACT or (name in table and not table[name].is_count)
        if (is_exact and kind != np.float64) or any(key.startswith(_LOSSY) for key in variable.attrs):
            raise ValueError(f"{name} is stored as {kind} with fewer digits")
    for name in table.keys() & data.keys():
        if not isinstance(data[name], SparseRows) or contents.variables[name].dims[2:] != ("seed", *table[name].dims):
            raise ValueError("it is not over shape, aspect and seed")
    if "object_r" in data and not all(
        isinstance(data[name], SparseRows) and data[name].shape[3:] == (objects,)
        for name in OBJECT_VARIABLES
        if name in data
    ):
        raise ValueError("it holds only part of the kept objects")
    for name, usual in {"n": stored_n(objects), "r": R_CENTRES, "r_edge": R_EDGES}.items():
        held = data.get(name, usual) if name == "r_edge" else data[name]
        if held.shape != usual.shape or not np.allclose(held, usual, rtol=1e-12, atol=0):
            raise ValueError(f"{name} was cut or changed")


def _users_attrs(contents: Contents, collection: Collection) -> dict[tuple[str, str], object]:
    """Those that a user has added or edited, by variable, or "" for the file, and name."""
    recorded, dimensions = recorded_attrs(collection), dimensions_of(collection.cases)
    of_the_file = {name: value for name, value in contents.attrs.items() if name not in recorded}
    edited = _edited("", of_the_file, {"title": TITLE})
    axes, marks = _axes_of(collection), set(map(mark_of, collection.measures))
    for name, variable in contents.variables.items():
        if name in collection.measures or name in axes or name in marks:
            edited |= _edited(name, variable.attrs, {key: variable.attrs.get(key) for key in ("long_name", "units")})
        else:  # earlier releases gave a region's variables the usual names and units too
            models = collection.settings.model, None
            usual = [_edited(name, variable.attrs, usual_attrs(name, dimensions, each)) for each in models]
            edited |= {key: value for key, value in usual[0].items() if key in usual[1]}
    return edited


def _edited(owner: str, attrs: Attributes, usual: Attributes) -> dict[tuple[str, str], object]:
    as_usual = {name for name in usual if np.array_equal(attrs.get(name, ()), usual[name])}
    return {(owner, name): value for name, value in attrs.items() if name not in (*as_usual, *_SET_ANEW)}


def _add_members(contents: Contents, collection: Collection) -> None:
    data = {name: variable.data for name, variable in contents.variables.items()}
    shapes, settings = stored_shapes(contents), collection.settings
    for cell, (present, _) in data["phi"].cells.items():
        case = replace(shapes[cell[0]], aspect=float(data["aspect"][cell[1]]))
        seeds = data["seed"].astype(np.int64)
        if len(np.unique(seeds[present])) < len(present):
            raise ValueError("it holds a seed twice")
        rows = {}
        for name in names_for(case, settings.model):
            own = _having(data.get(MENDED), cell, present) if name == MENDED else present
            if len(own):
                rows[name] = Rows(seeds[own], _summary(name, _rows(data[name], cell, own, OURS[name], case), settings))
        for name, stored in collection.measures.items():
            own = _having(data[mark_of(name)], cell, present)
            rows[name] = Rows(seeds[own], _rows(data[name], cell, own, stored, case))
        kept = {}
        if "object_r" in data and cell in data["object_r"].cells:
            for row, index in enumerate(data["object_r"].cells[cell][0]):
                columns = [data[f"object_{name}"].cells[cell][1][row] for name in kept_columns(case, settings.model)]
                kept[int(data["kept_seed"][index])] = np.stack(columns)
        collection.add_rows(case, rows, kept)


def _having(marks: object, cell: tuple[int, int], present: np.ndarray) -> np.ndarray:
    """Those of the members that have a mark."""
    return (
        np.intersect1d(present, marks.cells[cell][0])
        if isinstance(marks, SparseRows) and cell in marks.cells
        else present[:0]
    )


def _rows(data: SparseRows, cell: tuple[int, int], members: np.ndarray, stored: Stored, case: Case) -> np.ndarray:
    """One for each of the members, over the case's own species. A row of NaN alone is not held."""
    held, rows = data.cells.get(cell, (members[:0], np.empty((0, *data.shape[3:]))))
    if not np.array_equal(held, members):
        if not np.isin(held, members).all():
            raise ValueError("part of a member is masked")
        rows, known = np.full((len(members), *data.shape[3:]), np.nan), rows
        rows[np.searchsorted(members, held)] = known
    return rows[:, *(slice(len(case.species) if dim == SPECIES else None) for dim in stored.dims)]


def _summary(name: str, rows: np.ndarray, settings: Settings) -> np.ndarray:
    """One of our variables, as the run gave it."""
    if np.isnan(rows).any():
        raise ValueError(f"part of a member's {name} is masked")
    if not OURS[name].is_count:
        return rows
    counts: np.ndarray = rows.astype(count_type(settings.objects), copy=False)
    if not np.array_equal(counts, rows):
        raise ValueError(f"its {name} are not counts")
    return counts

"""A cell is one case of one run: a place along every dimension but `seed` and those within a member."""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import xarray as xr

from ..errors import InputError, warn
from ..model import parameters
from ..model.stored import OURS
from ..shapes import Case, case_name
from ..shapes.catalogue import built_in, look_up
from . import member_settings
from .layout import ARGUMENT_OF, OBJECT_VARIABLES, SHAPE_NAME
from .own_shapes import DEFINITIONS, case_from

CASE_DIMS = ("shape", "aspect")
WITHIN_A_CELL = ("seed", "kept_seed", "n", "n1", "t", "r", "r_edge", "object", "vertex", "xy")
SWEPT_WINDOW = "window of the survey"  # the long name of that dimension
_SAME_CORNER = 1e-8  # at r = 1: the rounding of another way to save an outline
_MOST_HELD_IN_FULL = 1 << 21  # values. Most of a larger variable may be the padding for members that were not run

Label = str | float


@dataclass(frozen=True, eq=False)
class Cell:
    ds: xr.Dataset  # the whole
    place: Mapping[Hashable, int] = field(default_factory=dict)
    labels: Mapping[str, Label] = field(default_factory=dict)  # its place along the further dimensions

    def __contains__(self, name: str) -> bool:
        return name in self.ds.variables

    def within(self, other: xr.Dataset) -> "Cell":
        """The same cell of a dataset with the same cells, such as an estimate."""
        return replace(self, ds=other)

    @property
    def key(self) -> tuple[int, ...]:
        """The same for this cell in every estimate."""
        return tuple(self.place.values())

    @cached_property
    def data(self) -> xr.Dataset:
        return self.ds.isel(self.place)

    @property
    def run(self) -> str:
        """The labels in words. Empty without further dimensions."""
        return ", ".join(
            value if isinstance(value, str) else f"{name} {label_in_words(value)}"
            for name, value in self.labels.items()
        )

    def dims(self, name: str) -> list[Hashable]:
        """Those that a variable has within the cell."""
        if name not in self:
            raise InputError(f"the dataset lacks the variable {name}")
        return [dim for dim in self.ds.variables[name].dims if dim not in self.place]

    def array(self, name: str) -> np.ndarray:
        """The cell's part of a variable, over its `dims`."""
        variable = self.ds.variables[name]
        index = tuple(self.place.get(dim, slice(None)) for dim in variable.dims)
        return np.asarray(variable.values[index]) if is_small(variable) else variable[index].values

    def label(self, name: str) -> Label | None:
        """The one value that a coordinate has here; None if it has none, or several."""
        if name not in self.ds.coords or (values := self.array(name)).size != 1:
            return None
        value = values.item()
        return value.decode() if isinstance(value, bytes) else value

    @cached_property
    def shape(self) -> str | None:
        return None if (shape := self.label("shape")) is None else str(shape)

    @cached_property
    def own_name(self) -> str | None:
        """Of its shape. In a family, `shape` is the function's."""
        name = self.values(SHAPE_NAME, []).item() if SHAPE_NAME in self else None
        return name if isinstance(name, str) and name else self.shape

    @cached_property
    def aspect(self) -> float | None:
        if (aspect := self.label("aspect")) is not None:
            return float(aspect)
        if self.is_a_mixture:
            return 1.0
        case = self.shape_at_aspect_1
        return 1.0 if case and not case.outline and not look_up(case.shape).has_aspect else None

    @property
    def name(self) -> str:
        if self.shape is None:
            return "this case" if self.aspect is None else f"aspect {self.aspect:.12g}"
        return self.shape if self.aspect is None else case_name(self.shape, self.aspect)

    @property
    def is_a_mixture(self) -> bool:
        return "species_share" in self and not np.isnan(self.array("species_share")).all()

    @cached_property
    def shape_at_aspect_1(self) -> Case | None:
        """None if the cell does not say what its shape is like."""
        if self.own_name is None:
            return None
        whole = [name for name, dims in DEFINITIONS.items() if name in self and set(dims) <= set(self.dims(name))]
        arrays = {name: self.values(name, list(DEFINITIONS[name]), _SAME_CORNER) for name in whole}
        try:
            case = case_from(self.own_name, 1.0, arrays)
        except ValueError:
            return None
        return case if case.own_shape or built_in(self.own_name) else None

    @property
    def case(self) -> Case | None:
        """None if the cell does not say what it is a packing of."""
        shape = self.shape_at_aspect_1
        return replace(shape, aspect=self.aspect) if shape and self.aspect is not None else None

    @property
    def last_n(self) -> int:
        """The last at which any member has a phi."""
        others = tuple(axis for axis, dim in enumerate(self.dims("phi")) if dim != "n")
        return int(np.max(np.where(np.isnan(self.array("phi")).all(axis=others), 0, self.array("n")), initial=0))

    def values(self, name: str, dims: list[str], tolerance: float = 0) -> np.ndarray:
        """`concat` and `where` repeat a variable along dimensions that it does not depend on; this undoes that."""
        own = self.dims(name)
        spare = [dim for dim in own if dim not in dims]
        values = self.array(name).transpose([own.index(dim) for dim in (*spare, *dims)])
        if not spare:
            return values
        if values.dtype.kind in "OSU":
            return _first_text(values, len(spare))
        values, axes = values.astype(float), tuple(range(len(spare)))
        low, high = np.fmin.reduce(values, axes, initial=np.nan), np.fmax.reduce(values, axes, initial=np.nan)
        if not np.allclose(low, high, rtol=0, atol=tolerance, equal_nan=True):
            along = ", ".join(map(str, spare))
            raise InputError(f"{name} of {self.shape or 'a case'} differs along {along}, so these are not of one case")
        return low

    def by_seed(self, name: str) -> np.ndarray:
        """A row for each seed, run or not, with all that the variable holds for it."""
        dims, values = self.dims(name), self.array(name)
        if "seed" not in dims:
            return np.broadcast_to(values.ravel(), (self.ds.sizes.get("seed", 1), values.size))
        values = values.swapaxes(0, dims.index("seed"))
        return values.reshape(len(values), math.prod(values.shape[1:]))

    def rows(self, name: str, along: str | None = None) -> np.ndarray:
        """One row for each member that is whole."""
        return self.rows_and_places(name, along)[0]

    def rows_and_places(self, name: str, along: str | None) -> tuple[np.ndarray, np.ndarray]:
        """With their places along `seed`."""
        own_dims = self.dims(name)
        if along and along not in own_dims:
            raise InputError(f"{name} is needed over a range of {along}, not at one value")
        values = self.values(name, [dim for dim in ("seed", along) if dim and dim in own_dims])
        values = values if along else values[..., None]
        if not values.size:
            return values.reshape(0, values.shape[-1]), np.empty(0, int)
        values = values.reshape(-1, values.shape[-1])
        absent = np.isnan(values)
        ran = ~absent.all(axis=1)
        has_gaps = (absent & ~absent.all(axis=0)).any(axis=1)  # columns that are masked for all leave members whole
        if partial := np.count_nonzero(ran & has_gaps):
            warn(f"{partial} members of {self.name} are left out: they lack {name} at some {along} that others have")
        return values[ran & ~has_gaps], np.flatnonzero(ran & ~has_gaps)


def label_in_words(label: Label) -> str:
    return f"{label:.12g}" if isinstance(label, float) else str(label)


def _first_text(values: np.ndarray, spare_axes: int) -> np.ndarray:
    """Along the first so many axes, past the NaN that joining leaves."""
    rows = values.reshape(-1, *values.shape[spare_axes:])
    return np.asarray(max(rows, key=lambda row: sum(isinstance(text, str) and bool(text) for text in np.ravel(row))))


def is_small(variable: xr.Variable) -> bool:
    return variable.size <= _MOST_HELD_IN_FULL


def each_cell(ds: xr.Dataset) -> Iterator[Cell]:
    """Case by case, and within a case run by run."""
    further = further_dims(ds)
    dims = [dim for dim in cell_dims(ds) if dim not in further] + further
    names = [(dim, name) for dim in further for name in levels(ds, dim) if name not in CASE_DIMS]
    labels = {str(name): (dim, plain_labels(ds[name].values)) for dim, name in names}
    for indices in np.ndindex(*(ds.sizes[dim] for dim in dims)):
        place = dict(zip(dims, indices, strict=True))
        yield Cell(ds, place, {name: values[place[dim]] for name, (dim, values) in labels.items()})


def plain_labels(labels: np.ndarray) -> list[Label]:
    return labels.tolist() if labels.dtype.kind in "biuf" else [str(label) for label in labels]


def levels(ds: xr.Dataset, dim: Hashable) -> list[Hashable]:
    """The dimensions that were stacked into this one, or itself."""
    names = list(ds.indexes[dim].names) if dim in ds.indexes else []
    return names if len(names) > 1 else [dim]


def cell_dims(ds: xr.Dataset) -> list[Hashable]:
    """Further dimensions first. Those of a user's own variables are none of ours."""
    ours: list[Hashable] = [name for name in ds.data_vars if name in (*OURS, *OBJECT_VARIABLES, "seeds")]
    names = ours or [name for name in ds.data_vars if name not in member_settings.NAMES]
    dims = dict.fromkeys(dim for name in names for dim in ds.variables[name].dims if not _is_within(dim, name))
    return [dim for dim in dims if dim not in CASE_DIMS] + [dim for dim in CASE_DIMS if dim in dims]


def _is_within(dim: Hashable, name: Hashable) -> bool:
    """`species` is ours only where we gave it: an ecologist may well join runs along a dimension of that name."""
    return dim in WITHIN_A_CELL or (name in OURS and dim in OURS[str(name)].dims)


def swept_dims(ds: xr.Dataset) -> list[str]:
    """The model's parameters, and a family's arguments."""
    of_runs = set(parameters())
    if "window" in ds.dims and ds["window"].attrs.get("long_name") != SWEPT_WINDOW:  # a measure's own dimension
        of_runs.remove("window")
    return [str(dim) for dim in ds.dims if dim in of_runs or ARGUMENT_OF in ds[dim].attrs]


def further_dims(ds: xr.Dataset) -> list[Hashable]:
    """Those along which shape and aspect do not tell cells apart."""

    def repeats_a_case(dim: Hashable) -> bool:
        along = [ds[name].values.tolist() for name in CASE_DIMS if name in ds.coords and ds[name].dims == (dim,)]
        return not along or len(set(zip(*along, strict=True))) < ds.sizes[dim]

    return [dim for dim in cell_dims(ds) if dim not in CASE_DIMS and repeats_a_case(dim)]

"""Drawing whole seeds again. Only cases that are known to be independent are drawn apart."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..dataset.cells import CASE_DIMS, Cell, cell_dims
from ..dataset.ground import OF_THE_GROUND
from ..dataset.member_settings import OF_SETTING
from ..dataset.own_shapes import DEFINITIONS
from ..dataset.provenance import recorded_provenance
from ..shapes import Case

_ALIKE_IN_A_CELL = {*DEFINITIONS, *OF_THE_GROUND, *OF_SETTING.values()}


class Redrawn(NamedTuple):
    """The variables along `seed`, or those along `kept_seed`, with that dimension last."""

    dim: str
    variables: dict[Hashable, xr.Variable]
    ran: xr.Variable  # over the dimensions that may part independent cells, and `dim`
    leaders: np.ndarray  # for each of those cells, in flat order, the first that may share packings with it

    @classmethod
    def along(cls, ds: xr.Dataset, dim: str) -> "Redrawn | None":
        variables = {
            name: data.variable.transpose(..., dim).compute()
            for name, data in ds.items()
            if dim in data.dims and name not in _ALIKE_IN_A_CELL
        }
        if not variables:
            return None
        sizes = {each: ds.sizes[each] for each in (*_dims_apart(ds, list(variables.values())), dim)}
        floats = [data for data in variables.values() if data.dtype.kind == "f"]  # the others have no NaN to pad with
        markers = [variables["phi"]] if "phi" in variables else floats or variables.values()
        present = [data.notnull().any([each for each in data.dims if each not in sizes]) for data in markers]
        ran = xr.Variable(list(sizes), np.any([each.set_dims(sizes).values for each in present], axis=0))
        return cls(dim, variables, ran, _leaders(ds, ran))

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """For each member, another of its own cell. Cells with one leader get the same seeds."""
        ran = self.ran.values.reshape(len(self.leaders), -1)
        pool = np.zeros_like(ran)
        np.logical_or.at(pool, self.leaders, ran)
        own_first = np.argsort(~pool, axis=-1, kind="stable")
        draws = rng.integers(np.maximum(pool.sum(axis=-1), 1)[:, None], size=pool.shape)
        picks = np.where(pool, np.take_along_axis(own_first, draws, -1), np.arange(pool.shape[-1]))
        return picks[self.leaders].reshape(self.ran.shape)

    def swapped(self, ds: xr.Dataset, picks: np.ndarray) -> xr.Dataset:
        """Members change places under their seeds' labels, which so stay distinct."""
        indexer = {self.dim: xr.Variable(self.ran.dims, picks)}
        drawn = {name: data.isel(indexer).transpose(..., *ds[name].dims) for name, data in self.variables.items()}
        return ds.assign(drawn)

    def probes(self, ds: xr.Dataset, fewer_than: int) -> Iterator[tuple[int, xr.Dataset]]:
        """Copies in which one small cell alone is changed, each with that cell's number of seeds."""
        ran = self.ran.values
        for cell in np.ndindex(ran.shape[:-1]):
            own = np.flatnonzero(ran[cell])
            if len(own) == 1:  # it has no other member to swap with
                factor = self.ran.copy(data=np.ones(ran.shape))
                factor.values[cell] = 0.99
                numeric = [
                    name
                    for name, data in self.variables.items()
                    if data.dtype.kind in "fiu" and not str(name).startswith("member_")
                ]
                yield 1, ds.assign({name: ds[name].variable * factor for name in numeric})
            for stand_in in own[[0, -1]] if 1 < len(own) < fewer_than else ():
                picks = np.broadcast_to(np.arange(ran.shape[-1]), ran.shape).copy()
                picks[cell][own] = stand_in
                yield len(own), self.swapped(ds, picks)


def _dims_apart(ds: xr.Dataset, variables: list[xr.Variable]) -> list[Hashable]:
    """Those of cases, and of runs that say how they were made. A variable that lacks one ties its cells together."""
    of_cases = {dim for name in CASE_DIMS if name in ds.variables for dim in ds.variables[name].dims}
    may_be_runs = "phi" in ds and "n" in ds.variables
    return [
        dim
        for dim in cell_dims(ds)
        if (dim in of_cases or dim in CASE_DIMS or may_be_runs) and all(dim in data.dims for data in variables)
    ]


def _leaders(ds: xr.Dataset, ran: xr.Variable) -> np.ndarray:
    dims = ran.dims[:-1]
    cells = [Cell(ds, dict(zip(dims, place, strict=True))) for place in np.ndindex(ran.shape[:-1])]
    was_run = ran.values.any(axis=-1).ravel()
    keys: list[Hashable] = [_case_of(cell) for cell in cells]
    if len(set(keys)) < len(keys) and set(dims) == set(cell_dims(ds)):
        streams = [_stream_of(cell) if is_there else "not run" for cell, is_there in zip(cells, was_run, strict=True)]
        if None not in streams:
            keys = list(zip(keys, streams, strict=True))
    firsts: dict[Hashable, int] = {}
    return np.array([firsts.setdefault(key, number) for number, key in enumerate(keys)])


def _case_of(cell: Cell) -> Hashable:
    """By its labels; or by its place, where those were dropped."""
    return tuple(cell.label(name) if name in cell.ds.coords else cell.place.get(name) for name in CASE_DIMS)


def _stream_of(cell: Cell) -> Hashable | None:
    """The same for runs that may share packings, as those do that differ only in length, or in where a region lies."""
    made = recorded_provenance(cell)
    if made.model is None or made.assumed:
        return None
    # Sites and a largest size are in a region's own units, so only their crowd is the same in any unit.
    model = replace(
        made.model, sites=None, largest_size=None, seed_rate=made.model.seed_rate or (1 if made.model.sites else None)
    )
    return model.stream_key(Case("", cell.aspect or 1.0)), made.model.seed_rate, made.crowd, f"{made.wall_length:.4g}"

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

    @property
    def pool(self) -> np.ndarray:
        """For each cell in flat order and each seed: whether it is drawn from, for the cells that this one leads."""
        ran = self.ran.values.reshape(len(self.leaders), -1)
        pool = np.zeros_like(ran)
        np.logical_or.at(pool, self.leaders, ran)
        return pool

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """For each member, another of its own cell. Cells with one leader get the same seeds."""
        pool = self.pool
        own_first = np.argsort(~pool, axis=-1, kind="stable")
        draws = rng.integers(np.maximum(pool.sum(axis=-1), 1)[:, None], size=pool.shape)
        picks = np.where(pool, np.take_along_axis(own_first, draws, -1), np.arange(pool.shape[-1]))
        return picks[self.leaders].reshape(self.ran.shape)

    def swapped(self, ds: xr.Dataset, picks: np.ndarray) -> xr.Dataset:
        """Members change places under their seeds' labels, which so stay distinct."""
        indexer = {self.dim: xr.Variable(self.ran.dims, picks)}
        drawn = {name: data.isel(indexer).transpose(..., *ds[name].dims) for name, data in self.variables.items()}
        return ds.assign(drawn)

    def sizes(self) -> set[tuple[int, int]]:
        """Each number of seeds that some datum has, with the number that those are drawn from."""
        found: set[tuple[int, int]] = set()
        for _, _, counts, pools in self._counted():
            found.update(map(tuple, np.unique([counts[counts > 0], pools[counts > 0]], axis=1).T.tolist()))
        return found

    def probes(self, ds: xr.Dataset, seeds: int, pool: int) -> Iterator[xr.Dataset]:
        """Two copies in which the data of that size alone are changed: to their least over seeds, and their most."""
        for extreme, sign in [(np.fmin, -1), (np.fmax, 1)]:
            changed = {}
            for name, data, counts, pools in self._counted():
                pushed = extreme.reduce(data.values, axis=-1, keepdims=True)
                if seeds == 1:  # it has no other member. The factor is uneven, since a slope does not feel an even one
                    pushed = pushed * (1 + sign * np.random.default_rng(0).uniform(0.25, 0.75, pushed.shape))
                is_chosen = ((counts == seeds) & (pools == pool))[..., None] & data.notnull().values
                changed[name] = data.copy(data=np.where(is_chosen, pushed, data.values)).transpose(*ds[name].dims)
            yield ds.assign(changed)

    def _counted(self) -> Iterator[tuple[Hashable, xr.Variable, np.ndarray, np.ndarray]]:
        """Each variable of data. For each place in it: the seeds that have a value there, and those drawn from."""
        pools = xr.Variable(self.ran.dims[:-1], self.pool.sum(axis=-1)[self.leaders].reshape(self.ran.shape[:-1]))
        for name, data in self.variables.items():
            if data.dtype.kind in "bfiu" and not str(name).startswith("member_"):
                counts = (data.notnull() & self.ran).sum(self.dim).transpose(*data.dims[:-1])
                yield name, data, counts.values, pools.set_dims(counts.sizes).values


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
        streams = [stream_of(cell) if is_there else "not run" for cell, is_there in zip(cells, was_run, strict=True)]
        if None not in streams:
            keys = list(zip(keys, streams, strict=True))
    firsts: dict[Hashable, int] = {}
    return np.array([firsts.setdefault(key, number) for number, key in enumerate(keys)])


def _case_of(cell: Cell) -> Hashable:
    """By its labels; or by its place, where those were dropped."""
    return tuple(cell.label(name) if name in cell.ds.coords else cell.place.get(name) for name in CASE_DIMS)


def stream_of(cell: Cell) -> Hashable | None:
    """The same for runs that may share packings, as those do that differ only in length, or in where a region lies."""
    made = recorded_provenance(cell)
    if made.model is None or made.assumed:
        return None
    # Sites and a largest size are in a region's own units, so only their crowd is the same in any unit.
    model = replace(
        made.model, sites=None, largest_size=None, seed_rate=made.model.seed_rate or (1 if made.model.sites else None)
    )
    return model.stream_key(Case("", cell.aspect or 1.0)), made.model.seed_rate, made.crowd, f"{made.wall_length:.4g}"

"""Errors for any statistic, by a bootstrap over whole seeds."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..arguments.checks import whole_number
from ..dataset.access import as_members, cell_dims
from ..errors import InputError
from .by_case import t_factor, warn


class _Members(NamedTuple):
    """The variables along `seed`, or those along `kept_seed`, with that dimension last."""

    dim: str
    variables: dict[Any, xr.Variable]
    ran: xr.Variable  # over the cells' dimensions, and `dim`

    @classmethod
    def along(cls, ds: xr.Dataset, dim: str) -> "_Members | None":
        variables = {
            name: data.variable.transpose(..., dim).compute()
            for name, data in ds.items()
            if dim in data.dims and name != "outline"  # which `concat` and `where` repeat for each seed
        }
        if not variables:
            return None
        marker = variables["phi" if "phi" in variables else next(iter(variables))]
        dims = [*cell_dims(ds), dim]
        ran = marker.notnull().any([each for each in marker.dims if each not in dims])
        return cls(dim, variables, ran.set_dims({each: ds.sizes[each] for each in dims}))

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """For each member, another of its own cell."""
        ran = self.ran.values
        own_first = np.argsort(~ran, axis=-1, kind="stable")
        draws = rng.integers(np.maximum(ran.sum(axis=-1), 1)[..., None], size=ran.shape)
        return np.where(ran, np.take_along_axis(own_first, draws, -1), np.arange(ran.shape[-1]))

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
                numeric = [name for name, data in self.variables.items() if data.dtype.kind in "fiu"]
                yield 1, ds.assign({name: ds[name].variable * factor for name in numeric})
            for stand_in in own[[0, -1]] if 1 < len(own) < fewer_than else ():
                picks = np.broadcast_to(np.arange(ran.shape[-1]), ran.shape).copy()
                picks[cell][own] = stand_in
                yield len(own), self.swapped(ds, picks)


def bootstrap(
    ds: Any, statistic: Callable[[Any], Any], resamples: int = 1000, seed: int = 0, confidence: float = 0.95
) -> xr.Dataset:
    """`value`, `err`, `low` and `high` of `statistic(ds)`, which may be a number, an array or a DataArray.

    Each case draws from its own seeds alone, so unequal numbers of seeds are fine; kept objects are redrawn along
    `kept_seed`. The interval is Student's t about the value: with few seeds, percentiles would be too narrow.
    """
    members = as_members(ds)
    resamples, rng = whole_number(resamples, "resamples", 2), np.random.default_rng(whole_number(seed, "seed"))
    t_factor(confidence, 1)
    kinds = [kind for dim in ("seed", "kept_seed") if (kind := _Members.along(members, dim))]
    if not kinds:
        raise InputError("a bootstrap needs several seeds, and this selection has one")
    # Where every member is kept, its objects and its sums are drawn together.
    together = len(kinds) == 2 and np.array_equal(members["seed"], members["kept_seed"])
    together = together and np.array_equal(kinds[0].ran, kinds[1].ran)
    generators = [rng, *rng.spawn(1)]

    def evaluate(sample: xr.Dataset) -> xr.DataArray:
        value = statistic(sample[next(iter(sample))] if isinstance(ds, xr.DataArray) else sample)
        if isinstance(value, xr.Dataset):
            raise InputError("must return one variable, such as plg.exponents(ds).alpha, not a Dataset", "statistic")
        return xr.DataArray(value)

    def resampled() -> xr.Dataset:
        sample, picks = members, None
        for kind, generator in zip(kinds, generators, strict=False):
            picks = picks if together and picks is not None else kind.draw(generator)
            sample = kind.swapped(sample, picks)
        return sample

    value = evaluate(members)
    spread = np.std([evaluate(resampled()).values for _ in range(resamples)], axis=0, ddof=1)
    seeds = _fewest_seeds(kinds, members, evaluate, value.values)
    if (seeds == 1).any():
        warn("errors are NaN with one seed: they come from the scatter between seeds. Run more")
    seeds = np.where(seeds > 1, seeds, np.nan)
    err = value.copy(data=spread * np.sqrt(seeds / (seeds - 1)))
    if not np.any(err.values != 0):
        warn("the statistic is the same for any choice of seeds, so its error is 0; does it use its argument?")
    reach = err * t_factor(confidence, seeds - 1)
    return xr.Dataset({"value": value, "err": err, "low": value - reach, "high": value + reach})


def _fewest_seeds(
    kinds: list[_Members], ds: xr.Dataset, evaluate: Callable[[xr.Dataset], xr.DataArray], value: np.ndarray
) -> np.ndarray:
    """For each number in the value, the seeds of the smallest cell that it depends on; changing each cell tells."""
    counts = np.concatenate([kind.ran.values.sum(axis=-1).ravel() for kind in kinds])
    fewest = np.full(value.shape, counts.max(), float)
    for kind in kinds:
        for seeds, probe in kind.probes(ds, counts.max()):
            with warnings.catch_warnings(action="ignore"):
                try:
                    other = evaluate(probe).values
                    changed = (other != value) & ((other == other) | (value == value))
                except (ValueError, ArithmeticError):  # such as a fit to members that are all alike
                    changed = True
            fewest = np.where(changed, np.minimum(fewest, seeds), fewest)
    return fewest

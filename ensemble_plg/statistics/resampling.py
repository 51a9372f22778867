"""Errors for any statistic, by a bootstrap over whole seeds."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from ..checks import whole_number
from ..dataset.access import as_members
from ..errors import InputError
from .by_case import t_factor, warn


def bootstrap(
    ds: Any, statistic: Callable[[Any], Any], resamples: int = 1000, seed: int = 0, confidence: float = 0.95
) -> xr.Dataset:
    """`value`, `err`, `low` and `high` of `statistic(ds)`, which may be a number, an array or a DataArray.

    Each case draws from its own seeds alone, so unequal numbers of seeds are fine. The interval is
    Student's t about the value: with few seeds, percentiles of the resamples would be too narrow.
    """
    members = as_members(ds)
    resamples, rng = (
        whole_number(resamples, "resamples", 2),
        np.random.default_rng(whole_number(seed, "seed")),
    )
    t_factor(confidence, 1)
    if "seed" not in members.dims:
        raise InputError("a bootstrap needs several seeds, and this selection has one")
    by_seed = {name: data.transpose(..., "seed").compute() for name, data in members.items() if "seed" in data.dims}
    marker = by_seed["phi" if "phi" in by_seed else next(iter(by_seed))]
    ran = marker.notnull().any([dim for dim in marker.dims if dim not in ("shape", "aspect", "seed")])
    seeds = ran.sum("seed")
    own_first = np.argsort(~ran.values, axis=-1, kind="stable")

    def evaluate(sample: xr.Dataset) -> xr.DataArray:
        value = statistic(sample[next(iter(by_seed))] if isinstance(ds, xr.DataArray) else sample)
        if isinstance(value, xr.Dataset):
            raise InputError("must return one variable, such as plg.exponents(ds).alpha, not a Dataset", "statistic")
        return xr.DataArray(value)

    def resampled() -> xr.Dataset:
        # Members are swapped under their seeds' labels, which so stay distinct.
        draws = np.take_along_axis(own_first, rng.integers(np.maximum(seeds.values, 1)[..., None], size=ran.shape), -1)
        picks = xr.Variable(ran.dims, np.where(ran.values, draws, np.arange(ran.sizes["seed"])))
        drawn = {name: data.variable.isel(seed=picks).transpose(*members[name].dims) for name, data in by_seed.items()}
        return members.assign(drawn)

    value = evaluate(members)
    spread = np.std([evaluate(resampled()).values for _ in range(resamples)], axis=0, ddof=1)
    # A value that draws on several cases gets the allowance of the one with the fewest seeds.
    fewest = seeds.where(seeds > 0, np.inf).min([dim for dim in seeds.dims if dim not in value.dims])
    fewest = fewest.reset_coords(drop=True).reindex_like(value)
    if (fewest == 1).any():
        warn("errors are NaN with one seed: they come from the scatter between seeds. Run more")
    fewest = fewest.where((fewest > 1) & np.isfinite(fewest))
    err = value.copy(data=spread) * np.sqrt(fewest / (fewest - 1))
    reach = err * fewest.copy(data=t_factor(confidence, fewest.values - 1))
    return xr.Dataset({"value": value, "err": err, "low": value - reach, "high": value + reach})

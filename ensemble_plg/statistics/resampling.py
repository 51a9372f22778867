"""Errors for any statistic, by a bootstrap over whole seeds."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..arguments.aliases import Count, Number
from ..arguments.checks import whole_number
from ..dataset.access import as_members
from ..dataset.cells import Cell, each_cell
from ..dataset.provenance import recorded_provenance
from ..errors import EnsembleWarning, InputError, warn
from .by_case import checked_confidence
from .exponents import verdict_on_data
from .redrawing import Redrawn
from .slopes import t_factor
from .trust import DoubtWarning, warn_of_doubts

Sample = TypeVar("Sample", xr.Dataset, xr.DataArray)

_MOST_FAILED = 0.05  # of the resamples. Those that are left are the tame ones, so with more their spread misleads


def bootstrap(
    ds: Sample,
    statistic: Callable[[Sample], ArrayLike],
    resamples: Count = 1000,
    seed: Count = 0,
    confidence: Number = 0.95,
) -> xr.Dataset:
    """The error of any statistic, by drawing whole seeds again.

    Each shape and aspect draws from its own seeds alone, and so does each run with a model of its own, so unequal
    numbers of seeds are fine. Along any other dimension a seed stays whole. Kept objects are drawn along `kept_seed`.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one. It is held in full, so select what the statistic needs.
    statistic
        Takes something like `ds`, and gives a number, an array or a DataArray.
    resamples, seed
        How often the seeds are drawn again, and what decides the draws.
    confidence
        Of the interval, which is Student's t about the value: with few seeds, percentiles would be too narrow.

    Returns
    -------
    xarray.Dataset
        Shaped like the statistic: `value`, `err`, `low` and `high`; `failed`, the number of resamples that gave
        no number; and `trusted`, which is false where the packings are too short for an exponent.

    Examples
    --------
    >>> plg.bootstrap(ds[["phi"]], lambda sample: sample["phi"].sel(n=1000).median("seed"))
    """
    members, confidence = as_members(ds), checked_confidence(confidence)
    resamples, rng = whole_number(resamples, "resamples", 2), np.random.default_rng(whole_number(seed, "seed"))
    kinds = [kind for dim in ("seed", "kept_seed") if (kind := Redrawn.along(members, dim))]
    if not kinds:
        raise InputError("a bootstrap needs several seeds, and this selection has one")

    def evaluate(sample: xr.Dataset) -> xr.DataArray:
        value = statistic(sample[next(iter(sample))] if isinstance(ds, xr.DataArray) else sample)
        if isinstance(value, xr.Dataset):
            raise InputError("must return one variable, such as plg.exponents(ds).alpha, not a Dataset", "statistic")
        return xr.DataArray(value)

    value, doubted = _with_doubts(evaluate, members)
    with warnings.catch_warnings(action="ignore", category=EnsembleWarning):  # they are not about the real data
        draws = np.array([evaluate(sample).values for sample in _resampled(members, kinds, resamples, rng)])
    spread, failed = _spread(draws, value.values)
    seeds = _fewest_seeds(kinds, members, evaluate, value.values)
    if (seeds == 1).any():
        warn("errors are NaN with one seed: they come from the scatter between seeds. Run more")
    seeds = np.where(seeds > 1, seeds, np.nan)
    err = value.copy(data=spread * np.sqrt(seeds / (seeds - 1)))
    if not np.any(err.values != 0):
        warn("the statistic is the same for any choice of seeds, so its error is 0; does it use its argument?")
    reach = err * t_factor(confidence, seeds - 1)
    verdicts = {"failed": value.copy(data=failed), "trusted": _trusted(value, doubted)}
    return xr.Dataset({"value": value, "err": err, "low": value - reach, "high": value + reach, **verdicts})


def _resampled(ds: xr.Dataset, kinds: list[Redrawn], count: int, rng: np.random.Generator) -> Iterator[xr.Dataset]:
    # Where every member is kept, its objects and its sums are drawn together.
    together = len(kinds) == 2 and np.array_equal(ds["seed"], ds["kept_seed"])
    together = together and np.array_equal(kinds[0].ran, kinds[1].ran)
    together = together and np.array_equal(kinds[0].leaders, kinds[1].leaders)
    generators = [rng, *rng.spawn(1)]
    for _ in range(count):
        sample, picks = ds, None
        for kind, generator in zip(kinds, generators, strict=False):
            if picks is None or not together:
                picks = kind.draw(generator)
            sample = kind.swapped(sample, picks)
        yield sample


def _spread(draws: np.ndarray, value: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The standard deviation over the resamples, and how many of them failed where the real data give a number."""
    failed = np.where(np.isfinite(value), np.count_nonzero(~np.isfinite(draws), axis=0), 0)
    spread = np.ma.filled(np.ma.masked_invalid(draws).std(axis=0, ddof=1), np.nan)
    too_many = failed > _MOST_FAILED * len(draws)
    if failed.any():
        outcome = "its error is NaN" if too_many.any() else "its error comes from the others, and may be too small"
        warn(
            f"the statistic failed, giving NaN or infinity, in {failed.max():,} of {len(draws):,} resamples: {outcome}"
        )
    return np.where(too_many | ~np.isfinite(value), np.nan, spread), failed


def _with_doubts(evaluate: Callable[[xr.Dataset], xr.DataArray], ds: xr.Dataset) -> tuple[xr.DataArray, list[Cell]]:
    """The value, and the cells that the statistic's own fits doubt or that remember their start."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        value = evaluate(ds)
    for each in caught:
        warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    doubted = [cell for each in caught if isinstance(each.message, DoubtWarning) for cell in each.message.cells]
    judged = [(cell, verdict_on_data(cell, recorded_provenance(cell))) for cell in each_cell(ds)]
    crowded = [(cell, verdict) for cell, verdict in judged if not verdict.trusted]
    if not doubted:
        warn_of_doubts("an exponent", crowded)
    return value, doubted + [cell for cell, _ in crowded]


def _trusted(value: xr.DataArray, doubted: Sequence[Cell]) -> xr.DataArray:
    """False for each number, unless its coordinates show that it is of other cells than these."""
    trusted = xr.ones_like(value, bool)
    for cell in doubted:
        elsewhere = xr.zeros_like(value, bool)
        for name in (*cell.labels, "shape", "aspect"):
            if name in value.coords and (label := cell.label(name)) is not None:
                elsewhere = elsewhere | (value[name].variable != label)
        trusted = trusted & elsewhere
    return trusted


def _fewest_seeds(
    kinds: list[Redrawn], ds: xr.Dataset, evaluate: Callable[[xr.Dataset], xr.DataArray], value: np.ndarray
) -> np.ndarray:
    """For each number in the value, the seeds of the smallest cell that it depends on; changing each cell tells."""
    counts = np.concatenate([kind.ran.values.sum(axis=-1).ravel() for kind in kinds])
    fewest = np.full(value.shape, counts.max(), float)
    for kind in kinds:
        for seeds, probe in kind.probes(ds, counts.max()):
            with warnings.catch_warnings(action="ignore"):
                try:
                    other = evaluate(probe).values
                    changed = (other != value) & ~(np.isnan(other) & np.isnan(value))
                except (ValueError, ArithmeticError):  # such as a fit to members that are all alike
                    changed = True
            fewest = np.where(changed, np.minimum(fewest, seeds), fewest)
    return fewest

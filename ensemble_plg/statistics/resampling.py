"""Errors for any statistic, by a bootstrap over whole seeds."""

from __future__ import annotations  # so that help() shows the names of types

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import cache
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
from .by_case import checked_confidence, clear_of
from .judging import verdict_on_data
from .redrawing import Redrawn
from .slopes import t_factor
from .trust import DoubtWarning

Sample = TypeVar("Sample", xr.Dataset, xr.DataArray)

_MOST_FAILED = 0.05  # of the resamples. Those that are left are the tame ones, so with more their spread misleads
_FAIR_PART = 0.25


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
        no number; and `trusted`, which is false where the statistic uses an estimate that is not trusted.

    Raises
    ------
    InputError
        If the dataset has no seeds, or the statistic gives no numbers.

    See Also
    --------
    average : quicker, for a plain mean.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=10, objects=1e4)
    >>> median = plg.bootstrap(ds[["phi"]], lambda sample: sample["phi"].sel(n=1000).median(), resamples=100)
    >>> print(f"{median['value'].item():.3f}")
    0.139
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
    spread = np.ma.filled(np.ma.masked_invalid(draws).std(axis=0, ddof=1), np.nan)
    seeds, pools = _fewest_seeds(kinds, members, evaluate, value.values, spread)
    if (seeds == 1).any():
        warn("errors are NaN with one seed: they come from the scatter between seeds. Run more")
    failed, too_many = _failures(draws, value.values, chance_of_none=(1 - seeds / pools) ** pools)
    widened = spread * np.vectorize(_widening, [float])(seeds, pools)
    err = value.copy(data=np.where(too_many | ~np.isfinite(value.values), np.nan, widened))
    if not np.any(err.values != 0):
        warn("the statistic is the same for any choice of seeds, so its error is 0; does it use its argument?")
    reach = err * t_factor(confidence, seeds - 1)
    verdicts = {"failed": value.copy(data=failed), "trusted": _trusted(value, doubted)}
    columns = {"value": value, "err": err, "low": value - reach, "high": value + reach, **verdicts}
    return xr.Dataset({key: clear_of(columns, each, str(value.name or "statistic")) for key, each in columns.items()})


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


def _failures(draws: np.ndarray, value: np.ndarray, chance_of_none: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How many resamples failed where the real data give a number, and whether that is too many.

    One that happens to draw none of a number's few seeds is no sign of a wild statistic.
    """
    failed = np.where(np.isfinite(value), np.count_nonzero(~np.isfinite(draws), axis=0), 0)
    expected = chance_of_none * len(draws)
    unexplained = failed - np.ceil(expected + 4 * np.sqrt(expected))
    too_many = unexplained > _MOST_FAILED * len(draws)
    if (unexplained > 0).any():
        outcome = "its error is NaN" if too_many.any() else "its error comes from the others, and may be too small"
        warn(
            f"the statistic failed, giving NaN or infinity, in {failed.max():,} of {len(draws):,} resamples: {outcome}"
        )
    return failed, too_many


@cache
def _widening(seeds: int, pool: int) -> float:
    """What turns the spread of a mean of these seeds into its standard error: √(k/(k−1)), if they are all the pool.

    If they are not, the number of them that a resample holds is binomial.
    """
    from scipy.stats import binom

    drawn = np.arange(1, pool + 1)
    mean_inverse = np.average(1 / drawn, weights=binom.pmf(drawn, pool, seeds / pool))
    return 1 / math.sqrt((seeds - 1) * mean_inverse) if seeds > 1 else math.nan


def _with_doubts(evaluate: Callable[[xr.Dataset], xr.DataArray], ds: xr.Dataset) -> tuple[xr.DataArray, list[Cell]]:
    """The value, and the cells that the statistic's own estimates doubt, or whose packings are wrong."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        value = evaluate(ds)
    for each in caught:
        warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    doubted = [cell for each in caught if isinstance(each.message, DoubtWarning) for cell in each.message.cells]
    judged = [(cell, verdict_on_data(recorded_provenance(cell))) for cell in each_cell(ds)]
    return value, doubted + [cell for cell, verdict in judged if not verdict.trusted]


def _trusted(value: xr.DataArray, doubted: Sequence[Cell]) -> xr.DataArray:
    """False for each number, unless its coordinates show that it is of other cells than these."""
    trusted = xr.ones_like(value, bool).drop_attrs(deep=False)
    for cell in doubted:
        elsewhere = xr.zeros_like(value, bool)
        for name in (*cell.labels, "shape", "aspect"):
            if name in value.coords and (label := cell.label(name)) is not None:
                elsewhere = elsewhere | (value[name].variable != label)
        trusted = trusted & elsewhere
    return trusted


def _fewest_seeds(
    kinds: list[Redrawn],
    ds: xr.Dataset,
    evaluate: Callable[[xr.Dataset], xr.DataArray],
    value: np.ndarray,
    spread: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """For each number in the value, the fewest seeds of any data that it rests on, and the pool they are drawn from.

    It rests on data if pushing those to their extremes moves it by a fair part of its spread.
    """
    groups = sorted(((size, kind) for kind in kinds for size in kind.sizes()), key=lambda group: group[0])
    fewest, pools = (np.full(value.shape, count) for count in groups[-1][0])
    for (seeds, pool), kind in reversed(groups[:-1]):
        for probe in kind.probes(ds, seeds, pool):
            with warnings.catch_warnings(action="ignore"):
                try:
                    is_moved = np.isfinite(value) & ~(abs(evaluate(probe).values - value) <= _FAIR_PART * spread)
                except (ValueError, ArithmeticError):  # such as a fit to members that are all alike
                    is_moved = np.isfinite(value)
            fewest, pools = np.where(is_moved, seeds, fewest), np.where(is_moved, pool, pools)
    return fewest, pools

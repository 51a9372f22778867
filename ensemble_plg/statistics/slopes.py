"""Slopes of log Φ on log n, for rows of plain arrays."""

import math
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..arguments.aliases import Number, Range
from ..arguments.checks import positive_number, positive_pair
from ..errors import InputError, TooShortError
from ..errors.wording import counted

Beta = TypeVar("Beta", float, np.ndarray)

FIRST_N = 10  # before this, Φ is mostly the starting objects
_SLACK = 0.011  # decades: half a step of the lattice, by which a window may miss its nominal end
ROUNDING = 1e-12  # in β: curves with no noise have errors of 0


class Curves(NamedTuple):
    """Of one case, with a row for each seed."""

    n: np.ndarray
    phi: np.ndarray
    perimeter: np.ndarray | None = None  # None if it is lost, or would mislead
    dimension: int = 2
    obstacles: int | None = 0  # None if their number is unknown


class Fit(NamedTuple):
    """What an estimator gives. Only the limit has more than the first four."""

    beta: float
    error: float
    window: slice
    by_seed: np.ndarray | None = None  # β is their mean
    correction: float = math.nan  # what was taken out for the memory of the start
    objects_needed: float = 0.0  # for what is left of that memory to be small against the error; 0 if it is
    needs_seeds: bool = False  # the error is too small, and only because few seeds agree by chance


def alpha_from_beta(beta: Beta, dimension: int) -> Beta:
    return 1 + dimension / (1 + beta)


def alpha_error(beta: float, beta_err: float, dimension: int) -> float:
    return dimension * beta_err / (1 + beta) ** 2


def mean_and_error(samples: np.ndarray) -> tuple[Any, Any]:
    """Along the first axis: two numbers, or two arrays. The standard error is NaN for a single sample."""
    mean = samples.mean(axis=0)
    if len(samples) < 2:
        return mean, np.full_like(mean, np.nan)[()]
    return mean, samples.std(axis=0, ddof=1) / math.sqrt(len(samples))


def t_factor(confidence: float, degrees: ArrayLike) -> np.ndarray:
    """Standard errors on either side of a mean that hold the truth with this probability: Student's t."""
    from scipy.special import stdtrit

    return stdtrit(np.where(np.greater(degrees, 0), degrees, np.nan), (1 + confidence) / 2)


def weighted_slope(n: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """β of each row: the slopes of its increments, weighted by Δn, as their variance falls with 1/Δn."""
    return (np.diff(np.log(phi)) * (np.diff(n) / -np.diff(np.log(n)))).sum(axis=-1) / (n[-1] - n[0])


def least_squares_slope(n: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """β of each row, by regression."""
    centred = np.log(n) - np.log(n).mean()
    return (np.log(phi) * -centred).sum(axis=-1) / (centred * centred).sum()


def nearest_point(n: np.ndarray, value: float) -> int:
    return int(abs(np.log(n / value)).argmin())


def check_length(n: np.ndarray, decades: float, purpose: str) -> None:
    """Refuse a lattice that does not span so many decades after the start."""
    if not len(n):
        raise TooShortError(f"{purpose} needs a range of n, and the selection has none")
    first = max(FIRST_N, n[0])
    if math.log10(n[-1] / first) < decades - (_SLACK if n[0] > FIRST_N else 1e-9):
        raise TooShortError(
            f"{purpose} needs packings of at least {first * 10 ** min(decades, 18):,.0f} objects "
            f"({counted(decades, 'decade')} of n from {first:,.0f}), and these have {n[-1]:,.0f}"
        )


def fit_window(n: np.ndarray, fit_range: Range | None = None) -> slice:
    """The points from the one nearest the range's start to the one nearest its end; by default the last decade."""
    if fit_range is None:
        check_length(n, 1, "the fit of beta")
        low, high = n[-1] / 10, n[-1]
    else:
        low, high = positive_pair(fit_range, "values of n", "fit_range")
        if not 1 <= low < high:
            raise InputError(f"needs 1 <= low < high, not {low:g} and {high:g}", "fit_range")
        if not len(n) or math.log10(high / n[-1]) > _SLACK:
            raise TooShortError(
                f"needs packings of at least {high:,.0f} objects, and these have {n.max(initial=0):,.0f}",
                "fit_range",
            )
        if math.log10(n[0] / low) > _SLACK:
            raise InputError(f"starts at {low:,.0f}, before the selection's first n, {n[0]:,.0f}", "fit_range")
    window = slice(nearest_point(n, low), nearest_point(n, high) + 1)
    if window.stop - window.start < 2:
        raise InputError(f"there is only one stored n from {low:,.0f} to {high:,.0f}", "fit_range")
    return window


def sliding_windows(n: np.ndarray, width: Number) -> list[slice]:
    """A window of `width` decades from each n₁ that has room for one."""
    width = positive_number(width, "width")
    check_length(n, width, f"a window of width {width:g}")
    first = np.searchsorted(n, FIRST_N)
    starts = [k for k in range(first, len(n)) if k == first or math.log10(n[-1] / n[k]) >= width - _SLACK]
    windows = [slice(k, nearest_point(n, n[k] * 10**width) + 1) for k in starts]
    windows = [window for window in windows if window.stop - window.start >= 2]
    if not windows:
        raise InputError(f"{width:g} decades is less than the step between stored values of n", "width")
    return windows

"""β as n → ∞, from the pore area and the perimeter together. docs/methods.md has the reasons and the checks.

Each increment of a packing gives two local values of β: one from Φ, and one from the total perimeter S. A large object
raises the one and lowers the other, and so does the memory of the start; a blend cancels most of both. What is left of
the memory falls as a power of n, and the increments are weighted so that this term drops out.
Without a perimeter, only that last step is taken.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arguments.aliases import Range
from ..arguments.checks import round_up
from ..errors import TooShortError
from ..model import Setting
from ..shapes import Case, Ellipse
from .obstacles import limit_outgrows
from .slopes import fit_window, mean_and_error, nearest_point, weighted_slope

_BLEND = 1.1  # times β. In the plane the memory cancels near 0.9 and the noise near 1.2; for spheres, the memory here
_DECADES = (2.5, 2.0, 1.5)  # the longest window that has forgotten the start is used
_EARLIEST_N = 100
LEAST_OBJECTS = _EARLIEST_N * 10 ** _DECADES[-1]
_EARLIEST_JUDGED = 300  # before this, any start is felt, and the drift says so
_LARGEST_GAP = 0.03  # between the two local values, up to which one term describes the memory
_DOUBT = 0.2  # of the term that is taken out: what its uncertain power and the next term may leave
_FEW_SEEDS = 10  # fewer may scatter far less than they should

# Obstacles leave a memory that the usual blend does not cancel. Among them only the shortest window is used.
_SEVERAL_OBSTACLES = 3
_BLEND_AMONG_OBSTACLES = 0.7


class Limit(NamedTuple):
    betas: np.ndarray  # of each seed; NaN if no window has forgotten the start
    window: slice
    correction: float  # what was taken out
    objects_needed: float  # for the estimate to be trusted with these seeds; 0 if it is
    needs_seeds: bool = False  # its error is too small to be trusted, and only because few seeds agree by chance


def check_length(n: np.ndarray) -> None:
    needed = max(_EARLIEST_N, n[0] if len(n) else 0) * 10 ** _DECADES[-1]
    if n.max(initial=0) < 0.98 * needed:
        raise TooShortError(
            f"the limit needs packings of at least {round_up(needed):,.0f} objects, "
            f"and these have {n.max(initial=0):,.0f}"
        )


def perimeter_is_free(case: Case | None, orientation: Setting) -> bool:
    """Whether objects touch at points only. Sides that lie flush hide perimeter, and S then misleads about β."""
    return orientation == "random" or (case is not None and all(isinstance(each, Ellipse) for each in case.figures))


def limit_of(
    n: np.ndarray,
    phi: np.ndarray,
    perimeter: np.ndarray | None,
    dimension: int,
    fit_range: Range | None = None,
    obstacles: int | None = 0,
) -> Limit:
    """From a row for each seed. Only the seeds' mean β enters the weights, and they hardly depend on it."""
    by_phi, gaps = _local_values(n, phi, perimeter, dimension)
    is_among_obstacles = obstacles is None or obstacles >= _SEVERAL_OBSTACLES
    windows = _windows(n) if fit_range is None else [fit_window(n, fit_range)]
    for window in windows[-1:] if is_among_obstacles else windows:
        if window.stop - window.start < 4:
            raise TooShortError("the limit needs at least four stored values of n in its window", "fit_range")
        if _gap_after(n, gaps, window.start) <= _LARGEST_GAP:
            break
    else:
        needed = _objects_to_forget(n[: window.stop], gaps, window, dimension)
        return Limit(np.full(len(phi), np.nan), window, math.nan, needed)

    n, inside = n[window].astype(float), slice(window.start, window.stop - 1)
    by_phi, gaps = by_phi[:, inside], gaps[:, inside]
    plain = np.diff(n) / (n[-1] - n[0])  # the variance of an increment's slope falls as 1/Δn
    beta = float(np.mean(by_phi @ plain))
    blend = _BLEND_AMONG_OBSTACLES if is_among_obstacles else _BLEND
    blended = by_phi if perimeter is None else by_phi + blend * beta * gaps
    memory = np.sqrt(n[1:] * n[:-1]) ** -_power(beta)
    excess = memory - memory @ plain
    weights = plain * (1 - excess * (memory @ plain) / (excess**2 @ plain))
    betas = blended @ weights

    correction = float(np.mean(blended @ plain - betas))
    if needed := limit_outgrows(obstacles or 0, n, len(betas)):
        return Limit(betas, window, correction, needed)
    leftover, error = _DOUBT * abs(correction), mean_and_error(betas)[1] + 1e-12
    if len(betas) == 1 or leftover <= error:  # with one seed there is no error to hold it against
        return Limit(betas, window, correction, 0)
    if len(betas) < _FEW_SEEDS:
        error = max(error, _expected_error(blended, weights))
    if leftover <= error:
        return Limit(betas, window, correction, 0, needs_seeds=True)
    needed = n[-1] * min(leftover / error, 100) ** (1 / (_power(beta) - 0.5))
    return Limit(betas, window, correction, round_up(needed))


def objects_to_forget_by(
    window: slice, n: np.ndarray, phi: np.ndarray, perimeter: np.ndarray | None, dimension: int
) -> float:
    """For a plain slope: 0, unless the curves show that the start is still felt in the last decade of its window."""
    start = max(window.start, nearest_point(n, n[window][-1] / 10))
    if n[start] < _EARLIEST_JUDGED or n[window][-1] < 3 * n[start]:
        return 0
    _, gaps = _local_values(n, phi, perimeter, dimension)
    if not _gap_after(n, gaps, start) > _LARGEST_GAP:
        return 0
    return _objects_to_forget(n[: window.stop], gaps, slice(start, window.stop), dimension)


def _local_values(
    n: np.ndarray, phi: np.ndarray, perimeter: np.ndarray | None, dimension: int
) -> tuple[np.ndarray, np.ndarray]:
    """For each seed and increment: β from Φ, and how far β from S lies above it."""
    steps = np.diff(np.log(n))
    by_phi = -np.diff(np.log(phi)) / steps
    if perimeter is None:  # the gap that would go with this much memory in Φ
        late = slice(min(nearest_point(n, n[-1] / 10), len(n) - 2), None)
        return by_phi, 1 - by_phi / weighted_slope(n[late], phi[:, late]).mean()
    return by_phi, dimension / (dimension - 1) * (1 - np.diff(np.log(perimeter)) / steps) - 1 - by_phi


def _expected_error(slopes: np.ndarray, weights: np.ndarray) -> float:
    """From the scatter of each increment. There are a hundred of them, so even two seeds cannot agree in all."""
    return math.sqrt(weights**2 @ slopes.var(axis=0, ddof=1) / len(slopes))


def _power(beta: float) -> float:
    """With which the memory of the start fades. It is measured, not derived."""
    return 1 - min(beta, 0.6) / 2


def _windows(n: np.ndarray) -> list[slice]:
    check_length(n)
    starts = (nearest_point(n, max(_EARLIEST_N, n[-1] / 10**decades)) for decades in _DECADES)
    return [slice(start, len(n)) for start in dict.fromkeys(starts)]


def _gap_after(n: np.ndarray, gaps: np.ndarray, start: int) -> float:
    """The least that the mean gap can plausibly be, over half a decade from a point on."""
    stop = max(start + 1, nearest_point(n, n[start] * 10**0.5))
    spans = np.diff(n[start : stop + 1])
    mean, error = mean_and_error(gaps[:, start:stop] @ spans / spans.sum())
    error = np.fmax(error, 1 / math.sqrt(spans.sum() * len(gaps)))  # few seeds may agree by chance
    return float(abs(mean) - 3 * error)


def _objects_to_forget(n: np.ndarray, gaps: np.ndarray, window: slice, dimension: int) -> float:
    """Follows the gap down from the latest place at which it is too large. The slowest fading is assumed."""
    starts = range(window.start, max(window.start + 1, nearest_point(n, n[-1] / 10**0.5) + 1))
    excess = {n[start]: _gap_after(n, gaps, start) / _LARGEST_GAP for start in starts}
    latest = max(start for start in excess if excess[start] > 1 or start == n[window.start])
    return round_up(2 * latest * excess[latest] ** (dimension / (2 * _power(1))) * 10 ** _DECADES[-1])

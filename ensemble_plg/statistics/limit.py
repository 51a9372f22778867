"""β as n → ∞, from the pore area and the perimeter together. docs/methods.md has the reasons and the checks.

Each increment of a packing gives two local values of β: one from Φ, and one from the total perimeter S. A large object
raises the one and lowers the other, and so does the memory of the start; a blend cancels most of both. What is left of
the memory falls as a power of n, and the increments are weighted so that this term drops out.
Without a perimeter, only that last step is taken.
"""

import math

import numpy as np

from ..arguments.aliases import Range
from ..arguments.checks import round_up
from ..errors import TooShortError
from ..model import Setting
from ..shapes import Case, Ellipse
from .obstacles import limit_outgrows
from .slopes import ROUNDING, Curves, Fit, fit_window, mean_and_error, nearest_point, weighted_slope

_BLEND = 1.1  # times β. In the plane the memory cancels near 0.9 and the noise near 1.2; for spheres, the memory here
_DECADES = (2.5, 2.0, 1.5)  # the longest window that has forgotten the start is used
_EARLIEST_N = 100
_LARGEST_GAP = 0.03  # between the two local values, up to which one term describes the memory
_DOUBT = 0.2  # of the term that is taken out: what its uncertain power and the next term may leave
_DOUBT_WITH_MANY_SEEDS = 0.5  # more than the window's first n. Then a bias of under an error is felt too
_FEW_SEEDS = 10  # fewer may scatter far less than they should

# Obstacles leave a memory that the usual blend does not cancel. Among them only the shortest window is used.
_SEVERAL_OBSTACLES = 3
_BLEND_AMONG_OBSTACLES = 0.7


def objects_for_a_limit(n: np.ndarray) -> float:
    return round_up(_least_last_n(n))


def _least_last_n(n: np.ndarray) -> float:
    return max(_EARLIEST_N, n[0] if len(n) else 0) * 10 ** _DECADES[-1]


def perimeter_is_free(case: Case | None, orientation: Setting) -> bool:
    """Whether objects touch at points only. Sides that lie flush hide perimeter, and S then misleads about β."""
    return orientation == "random" or (case is not None and all(isinstance(each, Ellipse) for each in case.figures))


def limit_of(curves: Curves, fit_range: Range | None = None) -> Fit:
    """NaN if no window has forgotten the start. Only the seeds' mean β enters the weights, and they hardly feel it."""
    n, phi, perimeter, dimension, obstacles = curves
    by_phi, gaps = _local_values(n, phi, perimeter, dimension)
    is_among_obstacles = obstacles is None or obstacles >= _SEVERAL_OBSTACLES
    windows = _windows(n) if fit_range is None else [fit_window(n, fit_range)]
    windows = windows[-1:] if is_among_obstacles else windows
    if any(window.stop - window.start < 4 for window in windows):
        raise TooShortError("the limit needs at least four stored values of n in its window", "fit_range")
    clear = [window for window in windows if _gap_after(n, gaps, window.start) <= _LARGEST_GAP]
    if not clear:
        window = windows[-1]
        needed = _objects_to_forget(n[: window.stop], gaps, window, dimension)
        return Fit(math.nan, math.nan, window, objects_needed=needed)
    # A window from n₁ on leaves a bias of up to about 0.4 √(seeds / n₁) errors, so many seeds get a later one.
    window = next((window for window in clear if n[window.start] >= len(phi)), clear[-1])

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

    mean, error = mean_and_error(betas)
    fit = Fit(mean, error, window, betas, correction=float(np.mean(blended @ plain - betas)))
    if needed := limit_outgrows(obstacles or 0, n, len(betas)):
        return fit._replace(objects_needed=needed)
    if len(betas) == 1:  # there is no error to hold the correction against
        return fit
    if (times_longer := _times_longer(fit.correction / (error + ROUNDING), beta, len(betas) / n[0])) <= 1:
        return fit
    if len(betas) < _FEW_SEEDS:
        likely_error = max(error, _expected_error(blended, weights))
        if (times_longer := _times_longer(fit.correction / (likely_error + ROUNDING), beta, len(betas) / n[0])) <= 1:
            return fit._replace(needs_seeds=True)
    return fit._replace(objects_needed=round_up(n[-1] * times_longer))


def _times_longer(correction_in_errors: float, beta: float, seeds_a_first_n: float) -> float:
    """How much longer the packings must be for what the correction leaves to be under the error."""

    def to_outgrow(share_left: float) -> float:
        return min(share_left * abs(correction_in_errors), 100) ** (1 / (_power(beta) - 0.5))

    return max(to_outgrow(_DOUBT), min(to_outgrow(_DOUBT_WITH_MANY_SEEDS), seeds_a_first_n))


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
    if (last := n.max(initial=0)) < 0.98 * _least_last_n(n):
        needed = objects_for_a_limit(n)
        raise TooShortError(f"the limit needs packings of at least {needed:,.0f} objects, and these have {last:,.0f}")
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

"""Approximate Bayesian computation, with regression, on the summaries of draws; and a test from the same draws.

See Beaumont, Zhang and Balding (Genetics 162, 2025, 2002), and Fearnhead and Prangle (JRSS B 74, 419, 2012).
"""

import numpy as np

_FINEST = 1e-3  # of a summary. They are logarithms, so this is a thousandth of a radius
_NEAR_SHARE, _FEWEST_NEAR = 0.25, 300  # of the draws: those on which the summaries are weighed anew
_KEPT_SHARE, _FEWEST_KEPT = 0.07, 100
_FEW_OUTSIDE = 0.2
_A_TIE = 0.05  # of a distance. Real surroundings are not uniform, which alone takes a plot about so much farther
_NEIGHBOURS, _FOR_THE_TEST, _ALIKE = 20, 1000, 200  # draws


def posterior(shares: np.ndarray, summaries: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """Samples over (sample, parameter). Each parameter is given, and comes back, as the share of its prior below it.

    Regression predicts the parameters from the summaries, first over all draws and then over those near the survey.
    The draws whose predictions lie nearest to the survey's are kept, and moved by what they still differ from it.
    """
    count = len(shares)
    for size in (max(_NEAR_SHARE * count, _FEWEST_NEAR), max(_KEPT_SHARE * count, _FEWEST_KEPT)):
        predicted, target = _regression(summaries, shares, observed)
        nearest = np.argsort(((predicted - target) ** 2).sum(axis=1), kind="stable")[: round(size)]
        shares, summaries, predicted = shares[nearest], summaries[nearest], predicted[nearest]
    expected, at_the_survey = _regression(predicted, shares, target)
    return _within_the_priors(at_the_survey + shares - expected)


def _within_the_priors(samples: np.ndarray) -> np.ndarray:
    """A few that were moved past an end are mirrored in it. Many show that the value lies there, and stay at it."""
    are_few = (abs(samples - 0.5) > 0.5).mean(axis=0) < _FEW_OUTSIDE
    return np.where(are_few, 1 - abs(1 - abs(samples)), samples).clip(0, 1)


def _regression(x: np.ndarray, y: np.ndarray, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Linear. The prediction for each row from all the others, whose errors are honest; and that at the point."""
    whitened, at_the_point = _whitened(x, point)
    slopes = whitened.T @ (y - y.mean(axis=0)) / len(x)
    leverage = np.minimum((1 + (whitened**2).sum(axis=1, keepdims=True)) / len(x), 0.9)
    residuals = y - y.mean(axis=0) - whitened @ slopes
    return y - residuals / (1 - leverage), y.mean(axis=0) + at_the_point @ slopes


def _whitened(rows: np.ndarray, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """In coordinates in which the rows have the mean 0, and distances are those of Mahalanobis."""
    centred = rows - rows.mean(axis=0)
    variances, axes = np.linalg.eigh(centred.T @ centred / len(rows))
    scaled = axes / np.sqrt(variances + _FINEST**2)
    return centred @ scaled, (point - rows.mean(axis=0)) @ scaled


def p_value(summaries: np.ndarray, observed: np.ndarray) -> float:
    """The share of the draws that lie at least as far from their nearest others as the survey does.

    Draws lie sparser at some parameters than at others. So that is counted among any draws, and among those most like
    the survey, and the larger share is taken.
    """
    draws, survey = _whitened(summaries, observed)
    alike = np.argsort(((draws - survey) ** 2).sum(axis=1), kind="stable")[:_ALIKE]
    own = _distances(survey[None], draws)[0, :_NEIGHBOURS].mean()
    others = (_distances(each, draws)[:, 1:].mean(axis=1) for each in (draws[:_FOR_THE_TEST], draws[alike]))
    return max((1 + np.count_nonzero(each >= (1 - _A_TIE) * own - _FINEST)) / (1 + len(each)) for each in others)


def _distances(points: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """From each point to its nearest draws, in rising order. There is one to spare, in case it is a draw itself."""
    squares = (points**2).sum(axis=1)[:, None] - 2 * points @ draws.T + (draws**2).sum(axis=1)
    return np.sqrt(np.sort(np.partition(squares, _NEIGHBOURS, axis=1)[:, : _NEIGHBOURS + 1]).clip(min=0))

"""Estimates of β with their verdicts, which rest on the packings alone. docs/methods.md has the rules and their checks.

The limit is judged by what is left of the start in it. Any other estimate is judged by its distance from the limit.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arguments.aliases import Range
from ..arguments.checks import round_up
from ..dataset.provenance import Provenance
from ..errors import TooShortError
from ..model import Model, parameters
from ..model.crowded_start import objects_to_forget
from ..shapes import Case
from .fitting import ESTIMATORS, LIMIT
from .limit import objects_for_a_limit, perimeter_is_free
from .slopes import ROUNDING, Curves, Fit
from .trust import Doubt, Verdict
from .walls import objects_to_outgrow

_DECISIVE = ("dimension", "orientation", "seed_rate")  # the settings that an exponent or its verdict depends on
_FOR_TURNING_ELLIPSES = 1e6  # objects. At 10^5 their limit is off by twice the error of 50 seeds
_ERRORS_FROM_THE_LIMIT = 1.8  # of an estimate's own: within them must lie the limit, with its error bar
_FALL_IN_ERRORS = 0.4  # a bias fades as about n^-0.9, and an error as n^-0.5


class Judged(NamedTuple):
    fit: Fit
    verdict: Verdict


def verdict_on_data(made: Provenance) -> Verdict:
    """For what describes the packings as they are, however short: a curve, a measure, a statistic of the user's."""
    return Verdict(Doubt.OVERLAPS if made.may_overlap else None)


def verdict_on_start(made: Provenance, last_n: float, edge: float | None = None, limit: Fit | None = None) -> Verdict:
    """By the settings, for what stands for n → ∞. At `last_n` the pore's mean perimeter is `edge`, if that is known."""
    doubt, needed = None, 0.0
    if made.may_overlap:
        doubt = Doubt.OVERLAPS
    elif last_n < (to_forget := objects_to_forget(made.model or Model(), made.crowd)):
        doubt, needed = Doubt.CROWDED, to_forget  # surer than what the curves suggest this early
    elif to_outgrow := objects_to_outgrow(made.wall_length, last_n, edge, limit):
        doubt, needed = Doubt.WALLS, max(to_outgrow, limit.objects_needed if limit else 0)
    # How long a crowded start lasts is worked out from the whole model.
    decisive = ("dimension", *parameters()) if made.settings.get("seed_rate") else _DECISIVE
    if made.settings.get("region"):
        decisive += ("wall_length",)
    return Verdict(doubt, needed, made.lacking(decisive), tuple(name for name in _DECISIVE if name in made.assumed))


@dataclass(frozen=True)
class Packings:
    """Those of one case of one run, with a row for each seed."""

    made: Provenance
    case: Case | None  # None if it is unknown. It is needed only where the angles are not random
    n: np.ndarray
    phi: np.ndarray
    perimeter: np.ndarray | None
    obstacles: int | None  # None if their number is unknown
    sites: float
    places: np.ndarray | None = None  # of the rows, along a dataset's `seed`

    @cached_property
    def curves(self) -> Curves:
        is_free = perimeter_is_free(self.case, self.made.orientation)
        return Curves(self.n, self.phi, self.perimeter if is_free else None, self.made.dimension, self.obstacles)

    def judged(self, method: str, fit_range: Range | None = None) -> Judged:
        """Packings that are too short are refused. Up to the last site, n means nothing, so there β is NaN."""
        of_sites = Judged(Fit(math.nan, math.nan, slice(0)), Verdict(Doubt.SITES))
        if self.n[-1] <= self.sites:
            return of_sites
        estimator = ESTIMATORS[method]
        fit = estimator.fit(self.curves, fit_range)
        if self.n[fit.window][0] < self.sites:
            return of_sites
        if estimator.is_limit:
            return Judged(fit, self._verdict_on_limit(fit))
        return Judged(fit, self.verdict_by_limit(fit.beta, fit.error, fit.window))

    @cached_property
    def limit(self) -> Judged | None:
        """From all their n; None if they give none."""
        try:
            return None if self.perimeter is None else self.judged(LIMIT)
        except TooShortError:
            return None

    def verdict_by_limit(self, beta: float, error: float, window: slice = slice(None)) -> Verdict:
        """On an estimate that may be biased. It is trusted only if the limit shows its bias to be small."""
        start = self._verdict_on_start(window)
        if not start.trusted:
            return start
        if self.perimeter is None:
            return replace(start, doubt=Doubt.NO_CURVES)
        if self.limit is None:
            return replace(start, doubt=Doubt.NO_LIMIT, objects_needed=objects_for_a_limit(self.n))
        limit, verdict = self.limit
        distance = abs(beta - limit.beta) + np.nan_to_num(limit.error)
        excess = distance / (_ERRORS_FROM_THE_LIMIT * error + ROUNDING)
        if verdict.trusted and excess > 1:
            times_longer = min(_ERRORS_FROM_THE_LIMIT * excess, 100) ** (1 / _FALL_IN_ERRORS)
            return replace(verdict, doubt=Doubt.BIASED, objects_needed=round_up(self.n[window][-1] * times_longer))
        return verdict

    def _verdict_on_limit(self, limit: Fit) -> Verdict:
        verdict = self._verdict_on_start(limit.window, limit)
        if self.case is None and self.made.orientation != "random":  # it may be round, and so have a free perimeter
            verdict = replace(verdict, unknown=(*verdict.unknown, "shape"))
        if not verdict.trusted:
            return verdict
        is_turning = self.made.orientation == "rotating" and not (self.case and self.case.is_round)
        if is_turning and not perimeter_is_free(self.case, self.made.orientation):
            return replace(verdict, doubt=Doubt.TURNS_FLUSH)  # β moves on slowly, by no known law
        needed = limit.objects_needed
        if is_turning and self.n[limit.window][-1] < _FOR_TURNING_ELLIPSES:
            needed = max(needed, _FOR_TURNING_ELLIPSES)
        if needed:
            return replace(verdict, doubt=Doubt.REMEMBERS, objects_needed=needed)
        return replace(verdict, doubt=Doubt.FEW_SEEDS) if limit.needs_seeds else verdict

    def _verdict_on_start(self, window: slice, limit: Fit | None = None) -> Verdict:
        edge = None if self.perimeter is None else self.perimeter[:, window][:, -1].mean()
        verdict = verdict_on_start(self.made, self.n[window][-1], edge, limit)
        return replace(verdict, unknown=(*verdict.unknown, "region_corners")) if self.obstacles is None else verdict

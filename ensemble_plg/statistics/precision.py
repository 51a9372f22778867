"""How many seeds a case needs for a given error in alpha.

Stopping at the first seed at which the error looks small enough would pick out ensembles that understate
it. So the count is planned from an upper confidence bound on the scatter, and the error is looked at again
only when all planned seeds are in.
"""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arguments.checks import one_of, positive_number, whole_number
from ..dataset.collection import Collection
from ..errors import EnsembleWarning, InputError, TooShortError
from ..model.crowded_start import objects_to_forget
from ..model.summary_axes import stored_n
from ..shapes import Case
from ..workers.job import Job
from .fitting import WITH_STANDARD_ERRORS, fit
from .limit import check_length, perimeter_is_free
from .slopes import alpha_error, fit_window

DEFAULT_LEAST, DEFAULT_MOST = 20, 10_000
_CONFIDENCE = 0.9
_LONGEST_STEP = 4


@dataclass(frozen=True)
class Precision:
    target: float
    least: int = DEFAULT_LEAST
    most: int = DEFAULT_MOST
    method: str = "weighted"

    @classmethod
    def parse(cls, target: Any, seeds: Any, least: Any, most: Any, objects: int, method: str) -> "Precision | None":
        """With a target, a count of `seeds` is the least number."""
        method = one_of(WITH_STANDARD_ERRORS, method, "method")
        if target is None:
            if least is not None or most is not None:
                raise InputError("goes with --precision", "min_seeds" if most is None else "max_seeds")
            return None
        if seeds is not None and least is not None:
            raise InputError("with --precision this is the least number of seeds; give it or --min-seeds", "seeds")
        option, least = ("min_seeds", least) if seeds is None else ("seeds", seeds)
        most = None if most is None else whole_number(most, "max_seeds", 2)
        least = min(DEFAULT_LEAST, most or DEFAULT_LEAST) if least is None else whole_number(least, option, 2)
        most = most or max(least, DEFAULT_MOST)
        if most < least:
            raise InputError(f"{most} is below the least number of seeds, {least}", "max_seeds")
        try:
            (check_length if method == "limit" else fit_window)(stored_n(objects))
        except TooShortError as error:
            raise TooShortError(error.cause, "precision") from None
        if least < min(DEFAULT_LEAST, most):
            message = f"planned from under {DEFAULT_LEAST} seeds, 95% intervals may hold only 92 to 94% of the time"
            warnings.warn(message, EnsembleWarning, stacklevel=3)
        return cls(positive_number(target, "precision"), least, most, method)

    def seeds_needed(self, error_of_first: Callable[[int], float | None]) -> int:
        """Replays the rule from the start, so neither workers nor a resume can change it.

        `error_of_first(count)` is None while some of the first `count` seeds have not been run, and NaN if
        the packings are too short to give an error, which more seeds would not mend.
        """
        from scipy.special import chdtri

        count, is_planned = self.least, False
        while count < self.most and (error := error_of_first(count)) is not None and not math.isnan(error):
            enough = count * min(error / self.target, 1e9) ** 2
            surely_enough = math.ceil(enough * (count - 1) / chdtri(count - 1, _CONFIDENCE))
            if (enough if is_planned else surely_enough) <= count:
                break
            # A far goal is approached in steps, since a larger pilot needs less caution.
            is_planned = surely_enough <= _LONGEST_STEP * count
            count = min(self.most, surely_enough, _LONGEST_STEP * count)
        return count

    def plan(self, job: Job, collection: Collection) -> dict[Case, Sequence[int]]:
        return {
            case: job.seeds[: self.seeds_needed(_alpha_errors(job, collection, case, self.method))]
            for case in job.cases
        }

    def warn_of_misses(self, job: Job, collection: Collection) -> None:
        for case, seeds in self.plan(job, collection).items():
            error = _alpha_errors(job, collection, case, self.method)(len(seeds))
            if error is not None and math.isnan(error):
                warnings.warn(
                    f"{case} has no exponent to be precise about yet; raise --objects", EnsembleWarning, stacklevel=3
                )
            elif error is not None and error > self.target:
                warnings.warn(
                    f"{case} stopped at {self.most:,} seeds with an error of {error:.2g} in alpha, "
                    f"not {self.target:g}; raise --max-seeds or --objects",
                    EnsembleWarning,
                    stacklevel=3,
                )


def _alpha_errors(job: Job, collection: Collection, case: Case, method: str) -> Callable[[int], float | None]:
    def error_of_first(count: int) -> float | None:
        if collection.missing(case, job.seeds[:count]):
            return None
        n, members = stored_n(job.objects), collection.members(case)
        rows = np.searchsorted(members.seeds, job.seeds[:count])
        perimeter = members.summaries["perimeter"][rows] if perimeter_is_free(case, job.model.orientation) else None
        result = fit(method, n, members.summaries["phi"][rows], perimeter, case.dimension)
        if job.objects < objects_to_forget(job.model):
            return math.nan
        return float(alpha_error(result.beta, result.error, case.dimension))

    return error_of_first

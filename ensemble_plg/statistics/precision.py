"""How many seeds a case needs for a given error in alpha.

Stopping at the first seed at which the error looks small enough would pick out ensembles that understate
it. So the count is planned from an upper confidence bound on the scatter, and the error is looked at again
only when all planned seeds are in.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from ..arguments.aliases import Count, Number
from ..arguments.checks import positive_number, whole_number
from ..dataset.collection import Collection
from ..dataset.member_settings import settings_of
from ..dataset.provenance import Provenance
from ..errors import InputError, TooShortError, warn
from ..model.summary_axes import stored_n
from ..shapes import Case
from ..workers.job import Job
from .fitting import ESTIMATORS, USUAL_SLOPE, checked_method
from .judging import Packings
from .obstacles import count_obstacles
from .slopes import Curves, alpha_error
from .trust import Verdict

DEFAULT_LEAST, DEFAULT_MOST = 20, 10_000
_CONFIDENCE = 0.9
_LONGEST_STEP = 4


@dataclass(frozen=True)
class Precision:
    target: float
    least: int = DEFAULT_LEAST
    most: int = DEFAULT_MOST
    method: str = USUAL_SLOPE

    @classmethod
    def parse(
        cls,
        target: Number | None,
        seeds: Count | Iterable[Count] | None,
        least: Count | None,
        most: Count | None,
        objects: int,
        method: str,
    ) -> "Precision | None":
        """With a target, a count of `seeds` is the least number."""
        method = checked_method(method, needs_standard_errors=True)
        if target is None:
            if least is not None or most is not None:
                raise InputError("goes with `precision`", "min_seeds" if most is None else "max_seeds")
            return None
        if seeds is not None and least is not None:
            raise InputError("with `precision` this is the least number of seeds; give it or `min_seeds`", "seeds")
        option, least = ("min_seeds", least) if seeds is None else ("seeds", str(seeds))
        most = None if most is None else whole_number(most, "max_seeds", 2)
        least = min(DEFAULT_LEAST, most or DEFAULT_LEAST) if least is None else whole_number(least, option, 2)
        most = most or max(least, DEFAULT_MOST)
        if most < least:
            raise InputError(f"{most} is below the least number of seeds, {least}", "max_seeds")
        try:  # an estimator refuses what is too short for it
            n = stored_n(objects)
            ESTIMATORS[method].fit(Curves(n, 1 / n[None]), None)
        except TooShortError as error:
            raise TooShortError(error.cause, "precision") from None
        if least < min(DEFAULT_LEAST, most):
            warn(f"planned from under {DEFAULT_LEAST} seeds, 95% intervals may hold only 92 to 94% of the time")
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
        return {case: job.seeds[: self._count_for(job, collection, case)] for case in job.cases}

    def _count_for(self, job: Job, collection: Collection, case: Case) -> int:
        def error_of_first(count: int) -> float | None:
            is_run = not collection.missing(case, job.seeds[:count])
            return self._outcome(job, collection, case, count)[0] if is_run else None

        return self.seeds_needed(error_of_first)

    def _outcome(self, job: Job, collection: Collection, case: Case, count: int) -> tuple[float, Verdict]:
        """α's error from the first so many seeds, and whether it can be trusted."""
        model, n = job.model, stored_n(job.objects)
        phi, perimeter = (collection.rows(case, name).of(job.seeds[:count]) for name in ("phi", "perimeter"))
        obstacles = count_obstacles(len(model.region.rings) if model.region else 0, model.initial)
        packings = Packings(
            Provenance(settings_of(case, job.objects, model)), case, n, phi, perimeter, obstacles, model.site_count
        )
        fit, verdict = packings.judged(self.method)
        return alpha_error(fit.beta, fit.error, case.dimension) if verdict.allows_an_error else math.nan, verdict

    @property
    def aim(self) -> str:
        estimate = "the limit" if ESTIMATORS[self.method].is_limit else "the slope"
        return f"an error of {self.target:g} in alpha of {estimate} (method {self.method})"

    def warn_of_misses(self, job: Job, collection: Collection) -> None:
        for case, seeds in self.plan(job, collection).items():
            if collection.missing(case, seeds):
                continue
            error, verdict = self._outcome(job, collection, case, len(seeds))
            if verdict.doubt:
                outcome = "has no error to go by" if math.isnan(error) else "cannot be trusted"
                warn(f"the aim was {self.aim}, which for {case} {outcome}: {verdict.doubt.in_words([verdict])}")
            if error > self.target:
                warn(
                    f"{case} stopped at {self.most:,} seeds with an error of {error:.2g}, where the aim was "
                    f"{self.aim}; raise `max_seeds` or `objects`"
                )

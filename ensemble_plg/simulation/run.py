"""One model, and so one file: a whole plain run, or a point of a sweep."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..dataset.collection import Collection, Conflict, Rows
from ..dataset.layout import is_ours
from ..dataset.store import Store
from ..errors import InputError, MeasureError, RunError, warn
from ..errors.wording import counted, some
from ..measures.built_in import as_stored
from ..model.stored import MEASURED_AT, Stored, names_for
from ..model.versions import Versions
from ..shapes import Case
from ..statistics.precision import Precision
from ..workers.job import Held, Job
from ..workers.members import Members, Task


def _check_nothing_is_dropped(shorter: Collection, job: Job) -> None:
    given = {measure.name: measure for measure in job.measures}
    start = f"making the run longer packs its members of {shorter.settings.objects:,} objects again"
    if lacking := [name for name in shorter.measures if name not in given]:
        raise InputError(f"{start}, which needs the functions of the stored measures: {some(lacking)}", "measure")
    for name, stored in shorter.measures.items():
        sizes = stored.axes[MEASURED_AT].labels.tolist() if MEASURED_AT in stored.axes else []
        if dropped := [f"{size}" for size in sizes if size not in given[name].at]:
            raise InputError(
                f"{start}, and would drop the values of {name} at {some(dropped)}; add those", "measure_at"
            )


def _check_values_stay(shorter: Collection, members: Members) -> None:
    """A longer packing begins with the shorter, so at the stored `measure_at` a measure must give what it gave."""
    for name, stored in shorter.measures.items():
        new = members.measures[name]
        if MEASURED_AT in stored.dims and MEASURED_AT in new.dims:
            is_stored = np.isin(new.axes[MEASURED_AT].labels, stored.axes[MEASURED_AT].labels)
            values = members.summaries[name].compress(is_stored, axis=1 + new.dims.index(MEASURED_AT))
            try:
                if values.shape[1:] == shorter.rows(members.case, name).values.shape[1:]:
                    shorter.check(members.case, name, Rows(members.seeds, values))
            except Conflict:
                remedy = "if the function was changed, give it a new name or use `overwrite=True`"
                raise InputError(f"{name} does not give the values that are stored; {remedy}", "measure") from None


class Run:
    def __init__(
        self, job: Job, goal: Precision | None, store: Store, likely_seeds: int | None = None, swept: Sequence[str] = ()
    ) -> None:
        self.goal, self.store, self._likely_seeds, self._swept = goal, store, likely_seeds, swept
        self.versions: dict[str, Versions] = {}  # of the job's measures, once they have been tried
        self._firsts: dict[str, Stored] = {}  # as they came in this run
        held, cases = self.collection, job.cases
        seeds, kept = defaultdict[Case, set[int]](set), defaultdict[Case, set[int]](set)
        for each in (held, *store.shorter):
            cases = [each.with_held_aspect(held.adopt(case)) for case in cases]
        for shorter in store.shorter:
            _check_nothing_is_dropped(shorter, job)
            for case in shorter.cases:
                seeds[held.adopt(case)].update(shorter.held.seeds[case])
                kept[held.adopt(case)].update(shorter.kept[case])
        measures = tuple(as_stored(each, held.measures.get(each.name), job.model) for each in job.measures)
        again = Held(dict(seeds), dict(kept))
        self.job = replace(job, cases=list(dict.fromkeys(cases)), held=held.held, again=again, measures=measures)

    @property
    def collection(self) -> Collection:
        return self.store.collection

    @property
    def likely_job(self) -> Job:
        """For the check of memory."""
        return replace(self.job, seeds=self.job.seeds[: self._likely_seeds])

    def tasks(self, workers: int, given_up: set[Case]) -> list[Task]:
        """For the members that are missing; and for stored ones that lack a measure, or may overlap."""
        job, collection = self.job, self.collection
        planned = self.goal.plan(job, collection) if self.goal else job.share()
        wanted = {case: collection.missing(case, seeds, job.kept_seeds) for case, seeds in planned.items()}
        for case, seeds in job.again.seeds.items():
            missing = collection.missing(case, seeds, frozenset(job.again.kept[case]))
            wanted[case] = sorted({*missing, *wanted.get(case, ())})
        for case in collection.cases:
            again = {seed for measure in job.measures for seed in collection.lacking(case, measure.name)}
            if again := again.union(collection.may_overlap(case) if case in planned else ()):
                wanted[case] = sorted(again.union(wanted.get(case, ())))
        tasks = job.tasks({case: seeds for case, seeds in wanted.items() if case not in given_up}, workers)
        # A member that is packed again must keep the objects that it had.
        return [replace(task, keep=task.keep.union(self._kept_before(task))) for task in tasks]

    def _kept_before(self, task: Task) -> set[int]:
        kept = self.collection.kept.get(task.case, {}).keys() & set(task.seeds)
        wrongly = kept and kept.intersection(self.collection.may_overlap(task.case))
        return wrongly | set(task.seeds).intersection(self.job.again.kept.get(task.case, ()))

    def checked(self, members: Members) -> Members:
        """Refused unless they can be stored; and with all that is known of their measures' functions."""
        which = f"for {members.case}, seed {members.seeds[0]}"
        expected = {*names_for(members.case, self.job.model), *(measure.name for measure in self.job.measures)}
        if members.summaries.keys() != expected:
            raise RunError(f"{which}, a worker gave other variables: install the same ensemble_plg on all machines")
        held = self.collection.measures
        versions = self.versions | {name: stored.versions for name, stored in held.items()}
        measures = {name: replace(stored, versions=versions[name]) for name, stored in members.measures.items()}
        for name in measures.keys() - held.keys():
            if fault := self._fault_of_new(name, measures):
                raise MeasureError(f"{which}, the measure {name} {fault}")
            if left_out := measures[name].left_out:
                warn(f"the measure {name} is stored without {some(left_out)}; make a coordinate the dimension's own")
        for name, stored in measures.items():
            if change := stored.other_units(self._firsts.setdefault(name, stored)):
                raise MeasureError(f"{which}, the measure {name} gave {change}")
        for shorter in self.store.shorter:
            _check_values_stay(shorter, members)
        try:
            self.collection.define(measures)
        except Conflict as conflict:
            raise MeasureError(f"{which}, {conflict.cause}") from None
        return replace(members, measures=measures)

    def _fault_of_new(self, name: str, measures: dict[str, Stored]) -> str:
        in_use = {*self.collection.measures, *measures, *self._swept}
        if taken := [dim for dim in measures[name].axes if is_ours(dim, self.job.model) or dim in in_use]:
            return (
                f"gave a dimension {taken[0]}, a name that the file uses; "
                f'rename it, as with .rename({taken[0]}="{name}_{taken[0]}")'
            )
        if any(name in held.axes for held in self.collection.measures.values()):
            return "has the name of another's dimension; give it a new one"
        try:
            self.store.check_fits(name, measures[name])
        except ValueError as error:
            return f"gave what no file can hold: {error}; rename it"
        return ""

    def warn_of_repacking(self) -> None:
        for shorter in self.store.shorter:
            for name, stored in shorter.measures.items():
                if not stored.versions.look_like(self.versions[name]):
                    warn(f"the measure {name} looks edited, and its new values take the place of all the old")
        if wrong := {case: len(seeds) for case in self.job.cases if (seeds := self.collection.may_overlap(case))}:
            warn(
                f"packing {counted(sum(wrong.values()), 'stored member')} of {some([str(case) for case in wrong])} "
                "again, in place of the old: releases before 1.2 let some such objects grow through each other"
            )

    def warn_of_what_is_lacking(self) -> None:
        if self.goal:
            self.goal.warn_of_misses(self.job, self.collection)
        for name in self.collection.measures:
            if lacking := sum(len(self.collection.lacking(case, name)) for case in self.collection.cases):
                warn(
                    f"the measure {name} is kept, but without its function this run cannot fill it in for "
                    f"{counted(lacking, 'member')}; repeat the run with that measure"
                )

"""Seeing runs through on one set of workers: what each still needs, and saving what comes back."""

import contextlib
import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..dataset.collection import Conflict, Rows
from ..dataset.layout import is_ours
from ..dataset.store import Store
from ..errors import InputError, MeasureError, RunError, warn
from ..errors.wording import counted, some
from ..host.progress import Progress
from ..measures import Measure
from ..model.stored import names_for
from ..shapes import Case
from ..statistics.precision import Precision
from ..workers.costs import in_words, rough_seconds
from ..workers.dispatch import Workers, describe, finish_tasks
from ..workers.job import Job, in_turns
from ..workers.members import Members, Task
from ..workers.stopping import StopRequest

_SECONDS_WORTH_TELLING = 60
_CHECKED_AFTER_AN_EDIT = 3  # members of each case

log = logging.getLogger(__package__)


class Run:
    """One model, and so one file: a whole plain run, or a point of a sweep."""

    def __init__(self, job: Job, goal: Precision | None, store: Store) -> None:
        self.goal, self.store, self.collection = goal, store, store.collection
        cases = [self.collection.with_held_aspect(self.collection.adopt(case)) for case in job.cases]
        self.job = replace(job, cases=list(dict.fromkeys(cases)), held=self.collection.held)

    def tasks(self, workers: int, given_up: set[Case]) -> list[Task]:
        """For the members that are missing; and for stored ones that lack a measure, or may overlap."""
        job, collection = self.job, self.collection
        planned = self.goal.plan(job, collection) if self.goal else job.share()
        wanted = {case: collection.missing(case, seeds, job.kept_seeds) for case, seeds in planned.items()}
        for case in collection.cases:
            again = {seed for measure in job.measures for seed in collection.lacking(case, measure.name)}
            if again := again.union(collection.may_overlap(case) if case in planned else ()):
                wanted[case] = sorted(again.union(wanted.get(case, ())))
        tasks = job.tasks({case: seeds for case, seeds in wanted.items() if case not in given_up}, workers)
        # A member that is packed again must keep the objects that it had.
        return [replace(task, keep=task.keep.union(self._kept_wrongly(task))) for task in tasks]

    def _kept_wrongly(self, task: Task) -> set[int]:
        kept = self.collection.kept.get(task.case, {}).keys() & set(task.seeds)
        return kept and kept.intersection(self.collection.may_overlap(task.case))

    def checks(self) -> list[Task]:
        """Stored members to measure again. A function that looks edited gets some of each case."""
        wanted: dict[Case, set[int]] = {}
        for measure in self._stored_measures():
            is_known = measure.fingerprint in self.collection.measures[measure.name].fingerprints
            measured = [
                (case, rows)
                for case in self.collection.cases
                if len((rows := self.collection.rows(case, measure.name)).seeds)
            ]
            for case, rows in measured[:1] if is_known else measured:
                wanted.setdefault(case, set()).update(_most_telling(rows, 1 if is_known else _CHECKED_AFTER_AN_EDIT))
        return replace(self.job, keep_objects=0).tasks({case: sorted(seeds) for case, seeds in wanted.items()}, 1)

    def _stored_measures(self) -> list[Measure]:
        return [measure for measure in self.job.measures if measure.name in self.collection.measures]

    def compare(self, members: Members) -> None:
        for measure in self._stored_measures():
            name = measure.name
            try:
                self.collection.define({name: members.measures[name]})
                self.collection.check(members.case, name, Rows(members.seeds, members.summaries[name]))
            except Conflict as conflict:
                raise InputError(
                    f"{name} does not give the values that are stored ({conflict.cause}). If the function was edited, "
                    "give it a new name or use --overwrite; if it draws random numbers, seed them with packing.seed",
                    "measure",
                ) from None

    def accept_functions(self) -> None:
        for measure in self._stored_measures():
            if measure.fingerprint not in self.collection.measures[measure.name].fingerprints:
                self.collection.accept(measure.name, [measure.fingerprint])
                self.store.note_a_change()

    def add(self, members: Members) -> None:
        which = f"for {members.case}, seed {members.seeds[0]}"
        expected = {*names_for(members.case, self.job.model), *(measure.name for measure in self.job.measures)}
        if members.summaries.keys() != expected:
            raise RunError(f"{which}, a worker gave other variables: install the same ensemble_plg on all machines")
        names = {*members.measures, *self.collection.measures}
        for name, stored in members.measures.items():
            if taken := [dim for dim in stored.axes if is_ours(dim) or dim in names]:
                raise MeasureError(
                    f"{which}, the measure {name} gave a dimension {taken[0]}, a name that the file uses; "
                    f'rename it, as with .rename({taken[0]}="{name}_{taken[0]}")'
                )
            if any(name in held.axes for held in self.collection.measures.values()):
                raise MeasureError(
                    f"{which}, the measure {name} has the name of another's dimension; give it a new one"
                )
        try:
            self.collection.define(members.measures)
        except Conflict as conflict:
            raise MeasureError(f"{which}, {conflict.cause}") from None
        self.store.add(members)

    def warn_of_repacking(self) -> None:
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


def _most_telling(rows: Rows, count: int) -> list[int]:
    """The seeds with the least and the greatest values first, since an edit often shows only at one end."""
    values = rows.values.reshape(len(rows.seeds), -1)
    known = np.flatnonzero(np.isfinite(values).any(axis=1))
    by_size = known[np.argsort(np.where(np.isfinite(values), values, 0)[known].sum(axis=1))]
    blank = np.setdiff1d(np.arange(len(values)), known)
    places = dict.fromkeys([*by_size[-1:], *by_size[:1], *blank[:1], *known[:count]])
    return rows.seeds[list(places)[:count]].tolist()


def run_and_save(runs: Sequence[Run], workers: Workers, progress: Progress) -> None:
    with StopRequest() as stop:
        unsaved, is_done = list(runs), False
        try:
            with contextlib.closing(workers), contextlib.closing(progress):
                _run(runs, workers, progress, stop)
            is_done = True
            while unsaved:
                unsaved.pop().store.save(stop.check_if_overdue, finished=True)
            stop.check()
        except BaseException as error:
            # The journal has it all, and the first error says more.
            with contextlib.suppress(RunError, KeyboardInterrupt, SystemExit):
                for run in unsaved:
                    run.store.save(stop.check_if_overdue, finished=is_done)
            is_refusal = isinstance(error, InputError) and not isinstance(error, RunError)
            if not is_refusal and (saved := sum(run.store.saved for run in runs)):
                error.add_note(f"{saved:,} members are saved, and the same command goes on from there")
            raise


def _run(runs: Sequence[Run], workers: Workers, progress: Progress, stop: StopRequest) -> None:
    failed: list[Task] = []
    if saved := sum(len(run.collection) for run in runs):
        log.info("going on from %s members that are saved already", f"{saved:,}")
    for members in _finished([task for run in runs for task in run.checks()], runs, workers, progress, stop, failed):
        runs[members.point].compare(members)
    _give_up_on(failed)
    for run in runs:
        run.accept_functions()
        run.warn_of_repacking()
    while tasks := in_turns(
        run.tasks(workers.count, {task.case for task in failed if task.point == run.job.point}) for run in runs
    ):
        seconds = _time_needed(runs, tasks) / min(workers.count, len(tasks))
        if seconds > _SECONDS_WORTH_TELLING:
            count, cores = sum(len(task.seeds) for task in tasks), counted(workers.count, "core")
            progress.announce(f"{count:,} packings to go, which take {in_words(seconds)} on {cores}")
        for members in _finished(tasks, runs, workers, progress, stop, failed):
            runs[members.point].add(members)
    _give_up_on(failed)


def _give_up_on(failed: Sequence[Task]) -> None:
    if failed:
        raise RunError(f"a worker died twice on {describe(failed)}, perhaps for want of memory")


def _finished(
    tasks: list[Task], runs: Sequence[Run], workers: Workers, progress: Progress, stop: StopRequest, failed: list[Task]
) -> Iterator[Members]:
    """The members of these tasks as they come, up to the first on which a measure fails."""
    if not tasks:
        return
    progress.expect(sum(len(task.seeds) for task in tasks))
    for event in finish_tasks(workers, tasks, failed):
        if isinstance(event, Members):
            if len(event.seeds):
                yield event
            if event.failure:
                raise event.failure.with_its_traceback()
            progress.advance(finished=len(event.seeds))
        else:
            stop.check()
            progress.advance(in_hand=event.in_hand)
            for run in runs:
                run.store.tend(stop.check)


def _time_needed(runs: Sequence[Run], tasks: Sequence[Task]) -> float:
    members = [Counter[Case]() for _ in runs]
    for task in tasks:
        members[task.point][task.case] += len(task.seeds)
    return sum(
        rough_seconds(own, run.job.model, run.job.objects) for run, own in zip(runs, members, strict=True) if own
    )

"""Seeing runs through on one set of workers: what each still needs, and saving what comes back."""

import contextlib
import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from ..dataset.store import Store
from ..errors import InputError, RunError
from ..errors.wording import counted
from ..host.progress import Progress
from ..shapes import Case
from ..workers.costs import in_words, rough_seconds
from ..workers.dispatch import Workers, describe, finish_tasks
from ..workers.job import in_turns, spare_bytes
from ..workers.members import Members, Task
from ..workers.stopping import StopRequest
from ..workers.trials import Probe, Trial, Tried
from . import vetting
from .outputs import Output
from .run import Run

_SECONDS_WORTH_TELLING = 60

log = logging.getLogger(__package__)


def run_and_save(
    runs: Sequence[Run], output: Output, probes: tuple[Probe, ...], workers: Workers, progress: Progress
) -> None:
    with StopRequest() as stop:
        unsaved, is_done = list(runs), False
        try:
            with contextlib.closing(workers), contextlib.closing(progress):
                _Runner(runs, output, workers, progress, stop).run(probes)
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


@dataclass
class _Runner:
    runs: Sequence[Run]
    output: Output
    workers: Workers
    progress: Progress
    stop: StopRequest
    failed: list[Task] = field(default_factory=list)  # those on which a worker died twice

    def run(self, probes: tuple[Probe, ...]) -> None:
        if self.runs[0].job.measures:
            self._try_the_measures(probes)
            self._check_what_is_stored()
        if saved := sum(len(run.collection) for run in self.runs):
            log.info("going on from %s members that are saved already", f"{saved:,}")
        if again := sum(len(each) for run in self.runs for each in run.store.shorter[:1]):
            log.info("packing %s stored members again, with more objects", f"{again:,}")
        for run in self.runs:
            run.warn_of_repacking()
        clear_once = cache(self.output.clear)
        while tasks := in_turns(run.tasks(self.workers.count, self._given_up(run)) for run in self.runs):
            seconds = _time_needed(self.runs, tasks) / min(self.workers.count, len(tasks))
            if seconds > _SECONDS_WORTH_TELLING:
                count, cores = sum(len(task.seeds) for task in tasks), counted(self.workers.count, "core")
                self.progress.announce(f"{count:,} packings to go, which take {in_words(seconds)} on {cores}")
            for members in self._finished(tasks):
                self._make_room_for(sum(members.summaries[name][0].size for name in members.measures))
                run = self.runs[members.point]
                members = run.checked(members)
                clear_once()
                run.store.add(members)
        self._raise_if_any_failed()
        clear_once()

    def _try_the_measures(self, probes: tuple[Probe, ...]) -> None:
        """Once for each worker, which also starts them all side by side."""
        job, outcomes = self.runs[0].job, list[Tried]()
        trial = Trial(probes[0].case, job.model, job.objects, (0,), measures=job.measures, probes=probes)
        for event in finish_tasks(self.workers, [replace(trial) for _ in range(self.workers.count)], []):
            if isinstance(event, Tried):
                outcomes.append(replace(event, probes=() if outcomes else event.probes))
            self.stop.check()
            self.progress.advance()
        findings = {measure.name: vetting.agreed(measure, outcomes) for measure in job.measures}
        for run in self.runs:
            run.versions = {name: each.versions for name, each in findings.items()}
        self._make_room_for(sum(each.size for each in findings.values()))

    def _check_what_is_stored(self) -> None:
        """Also at a point of the sweep that this run leaves alone."""
        first, runs = self.runs[0], list(self.runs)
        for collection in self.output.others_with(first.versions):
            store, job = Store(collection.settings, ""), replace(first.job, model=collection.settings.model, cases=[])
            store.collection = collection
            runs.append(Run(replace(job, point=len(runs)), None, store))
            runs[-1].versions = first.versions
        for run in runs:
            vetting.compare_versions(run)
        for members in self._finished([task for run in runs for task in vetting.checks(run)]):
            vetting.compare_members(runs[members.point], members)
        self._raise_if_any_failed()
        vetting.accept_versions(self.runs)

    def _make_room_for(self, measured_values: int) -> None:
        if measured_values > self.runs[0].job.measured_values:
            for run in self.runs:
                run.job = replace(run.job, measured_values=measured_values)
            spare_bytes([run.likely_job for run in self.runs])

    def _given_up(self, run: Run) -> set[Case]:
        return {task.case for task in self.failed if task.point == run.job.point}

    def _raise_if_any_failed(self) -> None:
        if self.failed:
            raise RunError(f"a worker died twice on {describe(self.failed)}, perhaps for want of memory")

    def _finished(self, tasks: list[Task]) -> Iterator[Members]:
        """The members of these tasks as they come, up to the first on which a measure fails."""
        if not tasks:
            return
        self.progress.expect(sum(len(task.seeds) for task in tasks))
        for event in finish_tasks(self.workers, tasks, self.failed):
            if isinstance(event, Members):
                if len(event.seeds):
                    yield event
                if event.failure:
                    raise event.failure.with_its_traceback()
                self.progress.advance(finished=len(event.seeds))
            else:
                self.stop.check()
                self.progress.advance(in_hand=event.in_hand)
                for run in self.runs:
                    run.store.tend(self.stop.check)


def _time_needed(runs: Sequence[Run], tasks: Sequence[Task]) -> float:
    members = [Counter[Case]() for _ in runs]
    for task in tasks:
        members[task.point][task.case] += len(task.seeds)
    return sum(
        rough_seconds(own, run.job.model, run.job.objects) for run, own in zip(runs, members, strict=True) if own
    )

"""Choosing the workers, and seeing tasks through when some of them die."""

import logging
import multiprocessing
import os
import pickle
from collections.abc import Iterator, Sequence
from typing import Protocol

import joblib
from joblib.parallel import LokyBackend, get_active_backend

from ..arguments.aliases import Count
from ..arguments.checks import whole_number
from ..errors import InputError, RunError, warn
from ..errors.wording import some
from .backends import BackendWorkers
from .cluster import ClusterWorkers
from .job import Job, spare_bytes, workers_that_fit
from .local import LocalWorkers
from .members import Event, Lost, Members, Pulse, Task

_HOPELESS_FAILURES = 10
_MOST_JOBS = 100_000
_ALL_CORES = -1  # as in joblib, where -2 is all but one, and so on

log = logging.getLogger(__package__)


class Workers(Protocol):
    count: int

    def run(self, tasks: Sequence[Task]) -> Iterator[Event]:
        """Each task's outcome as it comes, and a pulse several times a second."""

    def close(self) -> None:
        """Stop at once."""


def choose_workers(work: Sequence[Job], jobs: Count | None, isolate: bool, cluster: Workers | None = None) -> Workers:
    """The `cluster`, or those of a surrounding `joblib.parallel_config`, or else as many local processes as fit.

    A single worker is this very process, unless `isolate`.
    """
    backend, configured = get_active_backend()
    if jobs is None:
        asked = configured or _ALL_CORES
    elif str(jobs).strip() == str(_ALL_CORES):
        asked = _ALL_CORES
    else:
        asked = whole_number(jobs, "jobs", 1, _MOST_JOBS)
    if cluster is None and type(backend).__name__ == "DaskDistributedBackend":
        cluster = ClusterWorkers(backend.client, backend.wait_for_workers_timeout, backend.submit_kwargs)
    if cluster or not isinstance(backend, LokyBackend):
        spare_bytes(work)  # the workers are elsewhere, but the results must fit here
        return _that_can_be_sent(work, cluster) if cluster else BackendWorkers(backend, asked)

    fitting = workers_that_fit(work)
    if multiprocessing.current_process().daemon:
        if asked > 1:
            warn("a worker of a pool cannot start processes of its own, so this runs as one job")
        return BackendWorkers()
    count = max(1, min(sum(job.members for job in work), asked if asked > 0 else usable_cores() + 1 + asked))
    if count > fitting:
        if asked > 0:
            raise InputError(f"only {fitting} of these {count} workers would fit in the free memory", "jobs")
        log.warning("using %d of %d cores: more workers would not fit in the free memory", fitting, count)
        count = fitting
    return _that_can_be_sent(work, LocalWorkers(count)) if count > 1 or isolate else BackendWorkers()


def _that_can_be_sent(work: Sequence[Job], workers: Workers) -> Workers:
    """A measure that cannot be pickled is refused here, before a library can bury the cause."""
    for measure in work[0].measures:
        pickle.dumps(measure)
    return workers


def usable_cores() -> int:
    """Not every cluster confines a job to the cores that it was given."""
    granted = os.environ.get("SLURM_CPUS_PER_TASK", "").strip()
    return min(joblib.cpu_count(), int(granted)) if granted.isdecimal() and int(granted) else joblib.cpu_count()


def finish_tasks(workers: Workers, tasks: Sequence[Task], failed: list[Task]) -> Iterator[Members | Pulse]:
    """Run the tasks, and once more the members of any that were lost. Those lost twice go to `failed`."""
    in_a_row = 0  # deaths since a task last finished
    while tasks:
        again: list[Task] = []
        for event in workers.run(tasks):
            if not isinstance(event, Lost):
                if isinstance(event, Members):
                    in_a_row = 0
                yield event
                continue
            in_a_row += 1
            if event.task.is_retry:
                failed.append(event.task)
            else:
                again += event.task.retries()
            yield Pulse(0)  # a signal to the whole job also ends workers: let the caller stop before we report
            if in_a_row >= _HOPELESS_FAILURES + 2 * workers.count and isinstance(workers, LocalWorkers):
                raise RunError(f"{in_a_row} workers in a row died, the last on {event.task}")
            if not event.task.is_retry:
                log.warning("a worker died on %s; that will be run again", event.task)
        tasks = again


def describe(tasks: Sequence[Task]) -> str:
    return some([str(task) for task in tasks], "; ", most=10)

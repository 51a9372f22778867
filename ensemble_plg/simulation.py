"""A whole run: from a request to a dataset."""

import contextlib
import logging
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from .arguments.aliases import Count, FilePath, Number
from .arguments.checks import whole_number
from .arguments.names import name_meant
from .dataset.collection import Settings
from .dataset.files import Saved, real_path, sole_writer
from .dataset.layout import to_contents
from .dataset.store import FileStore, Store
from .errors import InputError, RunError
from .errors.wording import counted
from .host.progress import Progress
from .model import Model
from .model.crowded_start import check_in_proportion, warn_if_too_short
from .shapes import Case, Region, Shapes, make_cases
from .statistics.precision import Precision
from .workers.cluster import connected
from .workers.costs import in_words, rough_seconds
from .workers.dispatch import Workers, choose_workers, describe, finish_tasks
from .workers.job import Job, Shard, make_seeds
from .workers.members import Members, Task
from .workers.stopping import StopRequest

if TYPE_CHECKING:
    import xarray as xr

    from .readers.regions import RegionLike

DEFAULT_SEEDS = 50
_SECONDS_WORTH_TELLING = 60

log = logging.getLogger(__package__)


def simulate(
    shapes: Shapes | None = None,
    aspects: Number | Iterable[Number] | None = None,
    seeds: Count | Iterable[Count] | None = None,
    objects: Count = 100_000,
    jobs: Count | None = None,
    output: FilePath | None = None,
    *,
    first_seed: Count = 0,
    keep_objects: Count = 0,
    orientation: str = "random",
    initial: Count | None = None,
    initial_size: Number = 0.125,
    seed_rate: Number | None = None,
    growth_power: Number = 1.0,
    growth_spread: Number = 0.0,
    region: "RegionLike | None" = None,
    precision: Number | None = None,
    min_seeds: Count | None = None,
    max_seeds: Count | None = None,
    method: str = "weighted",
    shard: str | tuple[Count, Count] | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: bool = True,
    command: str | None = None,
    isolate: bool = False,
) -> "xr.Dataset":
    """Run an ensemble: many packings of each shape at each aspect.

    Parameters
    ----------
    shapes, aspects
        Names, `Outline`s, vertices, Shapely polygons or `Mixture`s; and numbers. By default the paper's 13 cases.
    seeds, first_seed
        How many packings of each case (50 by default) and the first one's seed; or the seeds themselves.
    objects
        In each packing.
    jobs
        Worker processes; by default one a core, as memory allows. `joblib.parallel_config` is honoured.
    output, overwrite
        The NetCDF file, if any. One that exists is resumed or extended, and returned whole, unless `overwrite`.
    keep_objects
        Store the objects of each case's first so many seeds.
    orientation
        "random", "aligned", or "rotating" to the angle at which each object grows largest.
    initial, initial_size
        The number of starting objects (by default 4, or 8 from aspect 100), and their r.
    seed_rate
        Seeds that fall on the box in unit time. Without it, each object grows at once.
    growth_power, growth_spread
        With a seed rate, size = speed × age^power, and the logarithm of the speed has this standard deviation.
    region
        Walls in place of the periodic box: "square", "disk", a file of outlines, a Shapely polygon or multipolygon,
        or the name of the region that `output` holds. Sizes and rates are then in units in which its area is 1.
    precision, min_seeds, max_seeds
        Add seeds, from the one number to the other, until α's standard error is this small.
    method
        Whose error that is, as in `exponents`; "limit" needs the fewest seeds.
    shard
        "I/N", to run one of N even parts.
    scheduler
        The address of a Dask scheduler to run on.
    progress
        Whether to show it.
    command
        What the file records in place of this call.
    isolate
        Make even a single worker a process of its own, so that its death does not end the run.

    Returns
    -------
    xarray.Dataset
        `phi` and `perimeter` over (shape, aspect, seed, n), and the counts of sizes, as `load` gives them.

    Examples
    --------
    >>> ds = plg.simulate("rectangle", aspects=[1, 10], seeds=20, output="e.nc")
    """
    given = dict(locals())
    path = None if output is None else real_path(output)
    model = Model.of(given | {"region": _region(region, path)})
    record = _one_line(command or _as_call(given | model.by_name()))
    objects = whole_number(objects, "objects", 1)
    check_in_proportion(model, objects)
    goal = Precision.parse(precision, seeds, min_seeds, max_seeds, objects, method)
    if goal:
        seeds = goal.most
    seeds = make_seeds(DEFAULT_SEEDS if seeds is None else seeds, first_seed)

    with contextlib.ExitStack() as stack:
        if path:
            stack.enter_context(sole_writer(path))
        saved = Saved(path) if path else None
        cases = _cases(shapes, aspects, model, saved)
        job = Job(cases, seeds, objects, model, whole_number(keep_objects, "keep_objects"), Shard.parse(shard))
        if goal:  # a case's seeds are decided together, so shards take whole cases
            job = replace(job, cases=cases[job.shard.index - 1 :: job.shard.count], shard=Shard())
        if not any(job.share().values()):
            raise InputError(f"{shard} has nothing to run; use fewer shards", "shard")

        settings = Settings(objects, model)
        store = FileStore(settings, record, saved, overwrite, job.share()) if saved else Store(settings, record)
        del saved  # its arrays are copies
        cases = [store.collection.with_held_aspect(store.collection.adopt(case)) for case in job.cases]
        job = replace(job, cases=list(dict.fromkeys(cases)), held=store.collection.held)
        # The default greatest number of seeds is seldom reached, so memory need not hold it.
        likely = replace(job, seeds=seeds[: 10 * goal.least]) if goal and max_seeds is None else job
        cluster = None if scheduler is None else stack.enter_context(connected(scheduler))
        workers = choose_workers(likely, jobs, isolate, cluster)
        warn_if_too_short(model, objects)
        _run_and_save(job, goal, workers, store, Progress(progress))
    if goal:
        goal.warn_of_misses(job, store.collection)

    from .dataset.lazy import as_dataset

    return as_dataset(to_contents(store.collection))


def _region(given: "RegionLike | None", path: Path | None) -> Region | None:
    """The output's own may be given by its name alone."""
    if given is None:
        return None
    from .readers.regions import BY_NAME, read_region

    if path and isinstance(given, str) and given not in BY_NAME and not os.path.exists(given):
        if (stored := Saved(path).region()) and name_meant(given, [stored.name, str(stored)], "region"):
            return stored
    return read_region(given)


def _cases(
    shapes: Shapes | None, aspects: Number | Iterable[Number] | None, model: Model, saved: Saved | None
) -> list[Case]:
    cases = make_cases(shapes, aspects, cache(saved.own_shapes) if saved else dict)
    for case in cases:
        model.check(case)
    return cases


def _run_and_save(job: Job, goal: Precision | None, workers: Workers, store: Store, progress: Progress) -> None:
    with StopRequest() as stop:
        is_done = False
        try:
            with contextlib.closing(workers), contextlib.closing(progress):
                _run(job, goal, workers, store, progress, stop)
            is_done = True
            store.save(stop.check_if_overdue, finished=True)
            stop.check()
        except BaseException as error:
            if not is_done:
                # The journal has it all, and the first error says more.
                with contextlib.suppress(RunError, KeyboardInterrupt, SystemExit):
                    store.save(stop.check_if_overdue, finished=False)
            if store.saved:
                error.add_note(f"{store.saved:,} members are saved, and the same command goes on from there")
            raise


def _run(
    job: Job, goal: Precision | None, workers: Workers, store: Store, progress: Progress, stop: StopRequest
) -> None:
    collection, keep = store.collection, job.kept_seeds
    failed: list[Task] = []
    if collection:
        log.info("going on from %s members that are saved already", f"{len(collection):,}")
    while True:
        given_up = {task.case for task in failed}
        planned = goal.plan(job, collection) if goal else job.share()
        wanted = {case: seeds for case, seeds in planned.items() if case not in given_up}
        tasks = job.tasks(
            {case: collection.missing(case, seeds, keep) for case, seeds in wanted.items()}, workers.count
        )
        if not tasks:
            break
        members, seconds = sum(len(task.seeds) for task in tasks), _time_needed(job, tasks, workers)
        if seconds > _SECONDS_WORTH_TELLING:
            cores = counted(workers.count, "core")
            progress.announce(f"{members:,} packings to go, which take {in_words(seconds)} on {cores}")
        progress.expect(members)
        for event in finish_tasks(workers, tasks, failed):
            if isinstance(event, Members):
                store.add(event)
                progress.advance(finished=len(event.seeds))
            else:
                stop.check()
                progress.advance(in_hand=event.in_hand)
                store.tend(stop.check)
    if failed:
        raise RunError(f"a worker died twice on {describe(failed)}, perhaps for want of memory")


def _time_needed(job: Job, tasks: Sequence[Task], workers: Workers) -> float:
    members: Counter[Case] = Counter()
    for task in tasks:
        members[task.case] += len(task.seeds)
    return rough_seconds(members, job.model, job.objects) / min(workers.count, len(tasks))


def _as_call(given: Mapping[str, object]) -> str:
    import inspect
    import reprlib

    brief = reprlib.Repr()
    brief.maxlist = brief.maxtuple = 20
    brief.maxstring = brief.maxother = 200
    parameters = inspect.signature(simulate).parameters
    shown = {name: brief.repr(value) for name, value in given.items()}
    changed = (f"{name}={text}" for name, text in shown.items() if text != repr(parameters[name].default))
    return f"ensemble_plg.simulate({', '.join(changed)})"


def _one_line(text: str) -> str:
    return " ".join(text.encode(errors="backslashreplace").decode().splitlines())

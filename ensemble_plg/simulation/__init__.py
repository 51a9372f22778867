"""A whole run: from a request to a dataset."""

from __future__ import annotations  # so that help() shows the names of types

import contextlib
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from ..arguments.aliases import Count, FilePath, Number
from ..arguments.checks import whole_number
from ..dataset.files import real_path
from ..dataset.layout import is_ours
from ..dataset.store import Opening
from ..errors import InputError
from ..host.imports import refuse_if_run_by_an_import
from ..host.progress import Progress
from ..measures.given import Measures, make_measures
from ..model.crowded_start import warn_if_too_short, warn_of_sites
from ..shapes import Shapes
from ..statistics.precision import Precision
from ..workers.cluster import connected
from ..workers.dispatch import choose_workers
from ..workers.job import Job, Shard, make_seeds
from .families import FamilyFunction
from .outputs import output_for
from .planning import planned
from .points import Sweep
from .run import Run
from .running import run_and_save

if TYPE_CHECKING:
    import xarray as xr

    from ..readers.regions import RegionLike
    from ..readers.sites import SitesLike

DEFAULT_SEEDS = 50


def simulate(
    shapes: Shapes | FamilyFunction | None = None,
    aspects: Number | Iterable[Number] | None = None,
    seeds: Count | Iterable[Count] | None = None,
    objects: Count | None = None,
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
    region: RegionLike | None = None,
    largest_size: Number | None = None,
    sites: SitesLike | None = None,
    window: RegionLike | None = None,
    measure: Measures | None = None,
    measure_at: Iterable[Count] | None = None,
    sweep: Sweep | None = None,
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
) -> xr.Dataset:
    """Run an ensemble: many packings of each shape at each aspect.

    Parameters
    ----------
    shapes, aspects
        Each a name, `Outline`, vertices, Shapely polygon or `Mixture`; and numbers. By default the 13 cases of
        Dodds and Weitz (2003). Without aspects, a shape gets theirs; or else 10 for spokes, and 1 for others.
        A function that gives a shape is a family, whose arguments are named in `sweep`.
    seeds, first_seed
        How many packings of each case (50 by default) and the first one's random seed; or a list of random seeds.
    objects
        In each packing; by default 100,000, or as many as there are sites. If it is more than `output` has, all the
        stored members are packed again.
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
        The nucleation rate: nuclei that fall on the box in unit time. Without it, each object grows at once.
    growth_power, growth_spread
        With `seed_rate` or `sites`: size = speed × age^power, and ln speed has this standard deviation.
    region
        Walls in place of the periodic box: "square", "disk", a file of outlines, a Shapely polygon or multipolygon,
        or the name of the region that `output` holds. Sizes and rates are then in units in which its area is 1.
    largest_size
        No object's r exceeds it. In a window or a region, it is in their units.
    sites
        Points on which objects are born at time 0, to grow side by side: anything that `read_sites` takes, or the
        name of those that `output` holds.
    window
        The area in which the sites were surveyed, read as a region is; or "hull", for their convex hull. Its edge is no
        wall: the stand goes on beyond it, drawn anew for each packing.
    measure
        Functions of a `Packing`, in a list or by name, and names of built-in measures. Each runs on the workers, and
        gives a number, an array or a DataArray, which is stored for each member under its name.
    measure_at
        Numbers of objects. Each measure is then of the first so many, along a dimension `measured_at`.
    sweep
        Values for the model's parameters or a family's arguments, by name. Every combination is run, and each name
        becomes a dimension. A `seed_rate` of 0 is instant growth. `output` is then a folder, with a file a point.
    precision, min_seeds, max_seeds
        Add seeds, from the one number to the other, until α's standard error is this small.
    method
        Whose error that is, as in `exponents`. "limit" is the value to quote, and needs the fewest seeds.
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

    Raises
    ------
    InputError
        Before any work: for bad options, an `output` that holds other packings, or too little memory.
    MeasureError
        If a measure fails. Finished members are saved.
    RunError
        If the disk or the workers fail. Finished members are saved.

    See Also
    --------
    exponents : α and β, with errors.
    average : the mean of a measure.
    load : opens the output again.

    Examples
    --------
    >>> ds = plg.simulate("rectangle", aspects=[1, 10], seeds=20, objects=2000, output="rectangles.nc")
    >>> ds["phi"].dims
    ('shape', 'aspect', 'seed', 'n')
    >>> measure = {"median_r": lambda packing: np.median(packing.r)}
    >>> ds = plg.simulate("disk", seeds=5, objects=1000, measure=measure, sweep={"initial": [1, 4]})
    >>> ds["median_r"].dims
    ('initial', 'shape', 'aspect', 'seed')
    """
    given = dict(locals())
    refuse_if_run_by_an_import(has_measures=measure is not None)
    target = output_for(None if output is None else real_path(output), sweep is not None)
    with contextlib.ExitStack() as stack:
        stack.enter_context(target.locked())
        plan = planned(given, target)
        objects, model = plan.points[0].settings.objects, plan.points[0].settings.model
        fixed = {name: value for name, value in model.by_name().items() if name in given and name not in plan.swept}
        opening = Opening(_one_line(command or _as_call(given | fixed)), overwrite, given["objects"] is not None)
        measures = make_measures(measure, measure_at, objects)
        if taken := [each.name for each in measures if is_ours(each.name, model) or each.name in plan.swept]:
            raise InputError(f"the file has its own use for the name {taken[0]}; give the measure another", "measure")
        goal = Precision.parse(precision, seeds, min_seeds, max_seeds, objects, method)
        seeds = make_seeds(goal.most if goal else DEFAULT_SEEDS if seeds is None else seeds, first_seed)
        job = Job(
            [], seeds, objects, model, whole_number(keep_objects, "keep_objects"), Shard.parse(shard), measures=measures
        )
        work = plan.jobs(job, by_whole_cases=goal is not None)
        if not work[0].members:
            raise InputError(f"{shard} has nothing to run; use fewer shards", "shard")

        stores = stack.enter_context(target.opened(plan.points, work, opening))
        # The default greatest number of seeds is seldom reached, so memory need not hold it.
        likely = 10 * goal.least if goal and max_seeds is None else None
        runs = [Run(own, goal, store, likely, plan.swept) for own, store in zip(work, stores, strict=True)]
        cluster = None if scheduler is None else stack.enter_context(connected(scheduler))
        workers = choose_workers([run.likely_job for run in runs], jobs, isolate, cluster)
        for model in dict.fromkeys(each.model for each in work):
            warn_of_sites(model, objects)
            if goal or not (measures or model.sites):  # advice ahead of the work; the verdict comes in any case
                warn_if_too_short(model, objects)
        run_and_save(runs, target, plan.probes(), workers, Progress(progress))
    for run in runs:
        run.warn_of_what_is_lacking()
    return target.dataset(stores)


def _as_call(given: Mapping[str, object]) -> str:
    import inspect
    import re
    import reprlib

    brief = reprlib.Repr()
    brief.maxlist = brief.maxtuple = 20
    brief.maxstring = brief.maxother = 200
    parameters = inspect.signature(simulate).parameters
    shown = {name: brief.repr(value) for name, value in given.items()}
    changed = (f"{name}={text}" for name, text in shown.items() if text != repr(parameters[name].default))
    call = f"ensemble_plg.simulate({', '.join(changed)})"
    return re.sub(r" at 0x[0-9a-fA-F]+>", ">", call)  # or a function's address would make each call a new one


def _one_line(text: str) -> str:
    return " ".join(text.encode(errors="backslashreplace").decode().splitlines())

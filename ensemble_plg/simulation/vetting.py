"""Before a run adds anything: are its measures the same on every worker, and the same as those that are stored?"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..dataset.collection import LOOKS_EDITED, Conflict, Rows
from ..errors import InputError, warn
from ..measures import Measure
from ..model.versions import Versions
from ..shapes import Case
from ..workers.members import Members, Task
from ..workers.trials import THIS_PROCESS, Finding, Tried, tried
from .run import Run

_CHECKED_AFTER_AN_EDIT = 3  # members of each case
_OF_MODULES = (
    "Workers miss what your script has set in a module, and what the function keeps from call to call. "
    "Pass such values to the function, as with functools.partial, or use jobs=1"
)


def agreed(measure: Measure, outcomes: Sequence[Tried]) -> Finding:
    """What all the workers found, and this process too. A function that killed them is not tried here."""
    findings = [each.findings[measure.name] for each in outcomes]
    if measure.is_the_users and any(each.process != THIS_PROCESS for each in outcomes):
        # Not the one that they began with, in case the function remembers its first packing.
        findings.append(tried(measure, outcomes[0].probes[1:2]))
    versions = [each.versions for each in findings]
    found = Versions((measure.fingerprint,), versions[0].probes if versions else {})
    if any(each.is_random for each in versions):
        found = replace(found, probes={}, is_random=True)
        warn(
            f"the measure {measure.name} gives other values each time for the same packing, so a run cannot be "
            "repeated, and workers may repeat each other's draws; seed its random numbers with packing.seed"
        )
    elif any(found.differ_from(each) for each in versions):
        raise InputError(f"{measure.name} gives other values on a worker than here. {_OF_MODULES}", "measure")
    if any(
        each.process != THIS_PROCESS and not found.look_like(each.findings[measure.name].versions) for each in outcomes
    ):
        warn(f"the measure {measure.name} names data that are not the same on a worker as here. {_OF_MODULES}")
    return Finding(found, max((each.size for each in findings), default=0))


def _stored_measures(run: Run) -> list[str]:
    return [measure.name for measure in run.job.measures if measure.name in run.collection.measures]


def compare_versions(run: Run) -> None:
    for name in _stored_measures(run):
        if run.collection.measures[name].versions.differ_from(run.versions[name]):
            _refuse(run, name, "on a packing that was made to try it")
            return


def checks(run: Run) -> list[Task]:
    """Stored members to measure again. A function that may have been edited gets some of each case."""
    wanted: dict[Case, set[int]] = {}
    for name in _stored_measures(run):
        held = run.collection.measures[name].versions
        is_known = held.look_like(run.versions[name]) and held.probes is not None
        measured = [
            (case, rows) for case in run.collection.cases if len((rows := run.collection.rows(case, name)).seeds)
        ]
        for case, rows in measured[:1] if is_known else measured:
            wanted.setdefault(case, set()).update(_most_telling(rows, 1 if is_known else _CHECKED_AFTER_AN_EDIT))
    return replace(run.job, keep_objects=0).tasks({case: sorted(seeds) for case, seeds in wanted.items()}, 1)


def _most_telling(rows: Rows, count: int) -> list[int]:
    """The seeds with the least and the greatest values first, since an edit often shows only at one end."""
    values = rows.values.reshape(len(rows.seeds), -1)
    known = np.flatnonzero(np.isfinite(values).any(axis=1))
    by_size = known[np.argsort(np.where(np.isfinite(values), values, 0)[known].sum(axis=1))]
    blank = np.setdiff1d(np.arange(len(values)), known)
    places = dict.fromkeys([*by_size[-1:], *by_size[:1], *blank[:1], *known[:count]])
    return rows.seeds[list(places)[:count]].tolist()


def compare_members(run: Run, members: Members) -> None:
    for name in _stored_measures(run):
        held, given = run.collection.measures[name], replace(members.measures[name], versions=run.versions[name])
        try:
            run.collection.define({name: given})
            if not given.versions.is_random:
                run.collection.check(members.case, name, Rows(members.seeds, members.summaries[name]))
        except Conflict as conflict:
            _refuse(run, name, conflict.cause)
            return
        run.collection.rename(name, given)
        if run.collection.measures[name].words != held.words:
            run.store.note_a_change()


def _refuse(run: Run, name: str, where: str) -> None:
    """Unless the stored values are only those of a run that this one replaces."""
    if not run.store.start_afresh():
        raise InputError(
            f"{name} does not give the values that are stored ({where}). If the function or measure_at was changed, "
            "give it a new name or use `overwrite=True`",
            "measure",
        )


def accept_versions(runs: Sequence[Run]) -> None:
    edited = set()
    for run in runs:
        for name in _stored_measures(run):
            held, own = run.collection.measures[name].versions, run.versions[name]
            run.collection.accept(name, own, is_checked=True)
            if not held.look_like(own):
                edited.add(name)
            if not held.look_like(own) or held.probes is None:
                run.store.note_a_change()
    for name in sorted(edited):
        is_random = runs[0].versions[name].is_random
        warn(f"the measure {name} {'looks edited; if so, give it a new name' if is_random else LOOKS_EDITED}")

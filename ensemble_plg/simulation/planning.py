"""From a request to its points and their cases. All that cannot be run is refused here, before any work."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from ..arguments.aliases import Count
from ..arguments.checks import whole_number
from ..arguments.names import name_meant
from ..dataset.settings import Settings
from ..dataset.sweeps import Point
from ..errors import InputError
from ..model import Model, Setting
from ..model.checks import check, warn_of_doubtful_sites
from ..model.crowded_start import check_in_proportion
from ..shapes import Case, Mixture, Outline, make_cases
from ..workers.job import Job, Shard
from ..workers.trials import Probe, probes_for
from . import extending
from .families import Family
from .outputs import Output
from .points import at_point, choices_of

DEFAULT_OBJECTS = 100_000


class Plan(NamedTuple):
    points: list[Point]
    cases: list[list[Case]]  # of each. A point that is only made longer has none

    @property
    def swept(self) -> tuple[str, ...]:
        return self.points[0].swept

    def jobs(self, like: Job, by_whole_cases: bool) -> list[Job]:
        """Shards take whole cases where a case's seeds are decided together."""
        jobs = []
        for number, (point, cases) in enumerate(zip(self.points, self.cases, strict=True)):
            job = replace(like, cases=cases, model=point.settings.model, point=number)
            if by_whole_cases:
                job = replace(job, cases=cases[job.shard.index - 1 :: job.shard.count], shard=Shard())
            jobs.append(job)
        return jobs

    def probes(self) -> tuple[Probe, ...]:
        kinds = [(case, point.settings.model) for point, own in zip(*self, strict=True) for case in own]
        return probes_for(kinds[0], kinds[-1], self.points[0].settings.objects)


def planned(given: Mapping[str, Any], target: Output) -> Plan:
    """`given` has the arguments of `simulate`."""
    family, stored = Family.among(given["shapes"]), [] if given["overwrite"] else target.stored
    swept, choices = choices_of(given, family, partial(_stored_under, target=target), stored)
    objects = _objects(given["objects"], [choice.model for choice in choices])
    points = [
        Point(Path(), swept, Settings(objects, model), family.name if family else "", arguments)
        for model, arguments in choices
    ]
    extending.check_fits(stored, points[0], may_lengthen=given["objects"] is not None)

    @cache
    def own_shapes() -> dict[str, Outline | Mixture]:
        return {case.shape: case.own_shape for saved in target.saved for case in saved.shapes() if case.own_shape}

    fixed, cases = [] if family else make_cases(given["shapes"], given["aspects"], own_shapes), []
    for point in points:
        with at_point(point.values):
            cases.append(family.cases(dict(point.arguments), given["aspects"]) if family else fixed)
            check(point.settings.model, *cases[-1])
            warn_of_doubtful_sites(point.settings.model, *cases[-1])
            for case in cases[-1]:
                check_in_proportion(point.settings.model, case, objects)
    if family:
        extending.check_same_shapes(stored, lambda arguments: family.cases(arguments, None)[0])
    behind = extending.left_behind(stored, points)
    return Plan(points + behind, cases + [[] for _ in behind])


def _objects(given: Count | None, models: Sequence[Model]) -> int:
    usual = {model.site_count or DEFAULT_OBJECTS for model in models}
    if given is None and len(usual) > 1:
        raise InputError("must be given, since the points of the sweep differ in their number of sites", "objects")
    return whole_number(usual.pop() if given is None else given, "objects", 1)


def _stored_under(parameter: str, word: str, target: Output) -> Setting:
    """The output's own region, sites or window may be given by their name alone."""
    for settings in filter(None, (saved.settings() for saved in target.saved)):
        if (stored := getattr(settings.model, parameter)) and name_meant(word, [stored.name, str(stored)], parameter):
            return stored
    return None

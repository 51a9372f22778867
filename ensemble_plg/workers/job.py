"""What a run is to compute, and how that is cut into tasks."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from ..arguments.aliases import Count
from ..arguments.checks import whole_number
from ..engine import footprint
from ..errors import InputError
from ..host import memory
from ..measures import Measure
from ..model import MOST_OBJECTS, Model
from ..model.stored import OURS, SPECIES, names_for
from ..model.summary_axes import R_CENTRES, stored_n
from ..shapes import Case
from .costs import member_cost, sending_cost
from .members import Task

_OBJECTS_A_TASK = 600_000  # about a fifth of a second for squares
_MEASURED_VALUES_A_TASK = 1 << 21
_WORK_OVER_SENDING = 20  # in a task of a large mixture or region
_COPIES_OF_A_SUMMARY = 2.5  # at the peak, while a case is sorted or analysed
_LEAST_TASKS_A_WORKER = 4  # so that all finish at about the same time


@dataclass(frozen=True)
class Shard:
    index: int = 1
    count: int = 1

    @classmethod
    def parse(cls, value: str | Sequence[Count] | None) -> "Shard":
        """From "I/N" or (I, N). 0 stands for N, so that an array may count from 0 or from 1."""
        if value is None:
            return cls()
        parts = re.split(r"\s*/\s*", value) if isinstance(value, str) else value
        if not isinstance(parts, Sequence) or len(parts) != 2:
            raise InputError(f"write it as I/N, such as 3/8, not {value!r}", "shard")
        index, count = (whole_number(part, "shard") for part in parts)
        if index > count or not count:
            raise InputError(f"in I/N, I runs from 1 to N or from 0 to N - 1, and {index}/{count} does not", "shard")
        return cls(index or count, count)


def make_seeds(seeds: Count | Iterable[Count], first_seed: Count = 0, option: str = "seeds") -> Sequence[int]:
    """From a count, or from the seeds themselves."""
    first = whole_number(first_seed, "first_seed", most=2**62)
    if hasattr(seeds, "to_numpy"):
        seeds = seeds.to_numpy()
    if isinstance(seeds, str) or not isinstance(seeds, Iterable) or getattr(seeds, "ndim", 1) == 0:  # a count
        return range(first, first + whole_number(str(seeds), option, 1, 2**61))
    if first:
        raise InputError("goes with a count of seeds, not with a list of them", "first_seed")
    if isinstance(seeds, range) and 0 <= seeds.start < seeds.stop < 2**63 and seeds:
        return seeds  # it may be too long to list
    listed = sorted({whole_number(seed, option) for seed in seeds})
    if not listed:
        raise InputError("give at least one", option)
    return listed


class Held(NamedTuple):
    """The seeds that the output has already, and those whose objects it keeps. They are in this process's memory."""

    seeds: Mapping[Case, set[int]] = {}
    kept: Mapping[Case, Collection[int]] = {}


def _total(by_case: Mapping[Case, Collection[int]]) -> int:
    return sum(map(len, by_case.values()))


def _not_among(wanted: Mapping[Case, Sequence[int]], held: Mapping[Case, Collection[int]]) -> int:
    """How many of the wanted members are not held. A range may be too long to list."""
    present = 0
    for case, seeds in wanted.items():
        lookup = seeds if isinstance(seeds, range) else set(seeds)
        present += sum(seed in lookup for seed in held.get(case, ()))
    return _total(wanted) - present


@dataclass(frozen=True)
class Job:
    cases: Sequence[Case]
    seeds: Sequence[int]
    objects: int
    model: Model
    keep_objects: int = 0
    shard: Shard = Shard()
    held: Held = field(default_factory=Held)
    measures: tuple[Measure, ...] = ()
    point: int = 0  # its place in a sweep
    again: Held = field(default_factory=Held)  # members of a shorter run, which are to be packed again
    measured_values: int = 0  # that the measures give for a member, as far as that is known

    def share(self) -> dict[Case, Sequence[int]]:
        """This shard's seeds. Members are dealt out like cards, so each case is split evenly too."""
        shares = {}
        for number, case in enumerate(self.cases):
            dealt = number * len(self.seeds)  # with the earlier cases
            first = (self.shard.index - 1 - dealt) % self.shard.count
            shares[case] = self.seeds[first :: self.shard.count]
        return shares

    @property
    def members(self) -> int:
        """In this shard."""
        return _not_among(self.share(), self.again.seeds) + _total(self.again.seeds)

    @property
    def all_cases(self) -> list[Case]:
        return [*self.cases, *self.again.seeds]

    @property
    def kept_seeds(self) -> frozenset[int]:
        return frozenset(self.seeds[: self.keep_objects])

    def tasks(self, missing: Mapping[Case, Sequence[int]], workers: int) -> list[Task]:
        """Cases take turns, so that a run cut short has some seeds of each."""
        keep = self.kept_seeds
        most_seeds = _total(missing) // (_LEAST_TASKS_A_WORKER * workers)
        most_seeds = min(most_seeds, _MEASURED_VALUES_A_TASK // (self.measured_values or 1))
        by_case = []
        for case, seeds in missing.items():
            cost = member_cost(case, self.model, self.objects)
            worth_sending = max(_OBJECTS_A_TASK, _WORK_OVER_SENDING * sending_cost(case, self.model))
            size = max(1, min(int(worth_sending / cost), most_seeds))
            portions = (tuple(seeds[start : start + size]) for start in range(0, len(seeds), size))
            by_case.append(
                [
                    Task(case, self.model, self.objects, part, keep.intersection(part), self.measures, self.point)
                    for part in portions
                ]
            )
        return in_turns(by_case)

    def packing_bytes(self) -> float:
        """The peak of a worker."""
        keep = bool(self.keep_objects or self.measures or _total(self.again.kept))
        return max(
            (footprint.packing_bytes(case, self.model, self.objects, keep) for case in self.all_cases), default=0
        )

    def results(self) -> tuple[int, float, float]:
        """The members that this process will hold; and the bytes that their variables and kept objects will add."""
        whole_number(self.objects, "objects", most=MOST_OBJECTS)
        cases = self.all_cases
        new = max(_not_among(self.share(), self.held.seeds), self.members - _total(self.held.seeds))
        members = new + _total(self.held.seeds)
        summaries = max(map(self._bytes_a_member, cases), default=0) * (new + members * (_COPIES_OF_A_SUMMARY - 1))
        to_keep = _not_among(dict.fromkeys(self.cases, self.seeds[: self.keep_objects]), self.held.kept)
        to_keep = max(to_keep, _total(self.again.kept) - _total(self.held.kept))
        a_packing = self.objects * max((footprint.kept_bytes(case, self.model) for case in cases), default=0)
        return members, summaries, min(self.members, to_keep) * a_packing

    def _bytes_a_member(self, case: Case) -> int:
        sizes = {"n": len(stored_n(self.objects)), "r": len(R_CENTRES), SPECIES: len(case.species)}
        variables = (OURS[name] for name in names_for(case, self.model))
        ours = sum(math.prod(map(sizes.__getitem__, each.dims)) * (4 if each.is_count else 8) for each in variables)
        return 100 + ours + 8 * self.measured_values


def in_turns(lists: Iterable[list[Task]]) -> list[Task]:
    """The first of each, then the second of each, and so on."""
    return [task for turn in zip_longest(*lists) for task in turn if task]


def workers_that_fit(jobs: Sequence[Job]) -> int:
    """How many local workers fit in memory beside the results. Refuses jobs for which none does."""
    need, free = max(job.packing_bytes() for job in jobs), memory.usable_bytes()
    if need <= free:  # else the packing is at fault, whatever the results take
        free = min(spare_bytes(jobs), memory.address_space_bytes())
    if need > free:
        raise InputError(
            f"one packing of {jobs[0].objects:,} objects needs about {memory.in_gib(need)} of memory, "
            f"and {memory.in_gib(free)} is free",
            "objects",
        )
    return int(spare_bytes(jobs) // need)


def spare_bytes(jobs: Sequence[Job]) -> float:
    """The memory left when this process holds all results. Refuses jobs whose results do not fit."""
    members, summaries, kept = map(sum, zip(*(job.results() for job in jobs), strict=True))
    need = footprint.PROCESS_BYTES // 2 + summaries + kept
    if need > memory.usable_bytes():
        option, what = ("keep_objects", "the kept objects") if kept > summaries else ("seeds", "the results")
        if values := kept <= summaries and jobs[0].measured_values:
            what = f"the results, with {values:,} measured values each,"
        raise InputError(
            f"{what} of {members:,} members need about {memory.in_gib(need)} of memory, "
            f"and {memory.in_gib(memory.usable_bytes())} is free",
            option,
        )
    return memory.available_bytes() - need

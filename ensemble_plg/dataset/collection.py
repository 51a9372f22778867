"""The members of one or more runs that belong together."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, warn
from ..model.stored import MEASURED_AT, MENDED, OURS, Stored, may_tie
from ..model.versions import SAME_VALUE, Versions
from ..shapes import Case, Mixture, Outline
from ..shapes.cases import name_clash
from ..workers.job import Held
from ..workers.members import Members
from .settings import Settings

LOOKS_EDITED = (
    "looks edited, or was stored by an earlier release. It gives the same values on the few packings that were tried; "
    "if the edit changes others, give it a new name"
)
SAME_SETTING = 1e-11  # relative: rounding, as np.arange leaves it


class Conflict(InputError):
    """Members that cannot share a file."""


def check_versions(name: str, first: Versions, second: Versions, is_checked: bool = False) -> None:
    """Before two sets of a measure's values are joined. `is_checked` if both measured some members, and agree."""
    start = f"their measure {name} comes from different versions of a function"
    way_out = "Repeat each one's run with the function as it is now, which checks its stored values"
    if first.differ_from(second):
        raise Conflict(f"{start}, which give other values for the same packing")
    if first.look_like(second):
        return
    if is_checked or first.share_a_probe_with(second):
        warn(f"the measure {name} {LOOKS_EDITED}")
    elif first.probes is None and second.probes is None:
        raise Conflict(f"{start}, and no member was measured by both. {way_out}")
    else:
        warn(f"the measure {name} may come from different functions, and their values cannot be compared. {way_out}")


class Rows(NamedTuple):
    """One variable of some members of a case."""

    seeds: np.ndarray
    values: np.ndarray

    def of(self, seeds: Sequence[int] | np.ndarray) -> np.ndarray:
        """The values of these, among rising seeds."""
        return self.values[np.searchsorted(self.seeds, seeds)]

    def without(self, seeds: Sequence[int] | np.ndarray) -> "Rows":
        wanted = ~np.isin(self.seeds, seeds)
        return Rows(self.seeds[wanted], self.values[wanted])


_NO_ROWS = Rows(np.empty(0, np.int64), np.empty(0))


class Collection:
    """Each variable of each member once. Adding is cheap: portions are joined only when they are asked for."""

    def __init__(self, settings: Settings, commands: Iterable[str] = ()) -> None:
        self.settings = settings
        self.commands = list(commands)
        self.unfinished: list[str] = []  # the commands that were stopped
        self.sweep_point = ""  # its note, if a sweep wrote it
        self.users_attrs: dict[tuple[str, str], Any] = {}  # by variable, or "" for the file, and name
        self.measures: dict[str, Stored] = {}
        self._by_shape: dict[str, Case] = {}
        self._portions: dict[Case, dict[str, list[Rows]]] = {}
        self._seeds: dict[Case, set[int]] = {}
        self.kept: dict[Case, dict[int, np.ndarray]] = {}  # the objects of some seeds

    def __len__(self) -> int:
        return sum(map(len, self._seeds.values()))

    @property
    def cases(self) -> list[Case]:
        return list(self._portions)

    @property
    def own_shapes(self) -> dict[str, Outline | Mixture]:
        return {name: case.own_shape for name, case in self._by_shape.items() if case.own_shape}

    def adopt(self, case: Case) -> Case:
        """The case with its outline or mixture as it is held here, which may differ in its last digits."""
        known = self._by_shape.setdefault(case.shape, case)
        if clash := name_clash(known, case):
            raise Conflict(clash)
        return replace(known, aspect=case.aspect)

    def with_held_aspect(self, case: Case) -> Case:
        """The case that is held, if only rounding parts the two: each aspect has a random stream of its own."""
        near = (each for each in self._seeds if math.isclose(each.aspect, case.aspect, rel_tol=SAME_SETTING))
        return case if case in self._seeds else next((each for each in near if each.shape == case.shape), case)

    @property
    def held(self) -> Held:
        return Held(self._seeds, self.kept)

    @property
    def variables(self) -> dict[str, Stored]:
        """The table of those that some member has."""
        held = {name for by_name in self._portions.values() for name, portions in by_name.items() if portions}
        return {name: stored for name, stored in (OURS | dict(sorted(self.measures.items()))).items() if name in held}

    def rows(self, case: Case, name: str) -> Rows:
        """By rising seed."""
        if not (portions := self._portions.get(case, {}).get(name)):
            return _NO_ROWS
        seeds = np.concatenate([portion.seeds for portion in portions])
        if len(portions) > 1 or np.any(np.diff(seeds) < 0):
            order = np.argsort(seeds)
            portions[:] = [Rows(seeds[order], np.concatenate([portion.values for portion in portions])[order])]
        return portions[0]

    def lacking(self, case: Case, name: str) -> list[int]:
        """The seeds that were run, but do not have this variable."""
        return np.setdiff1d(self.rows(case, "phi").seeds, self.rows(case, name).seeds).tolist()

    def may_overlap(self, case: Case) -> list[int]:
        """The seeds that a release before 1.2 may have packed wrongly."""
        return self.lacking(case, MENDED) if may_tie(case, self.settings.model) else []

    def missing(self, case: Case, seeds: Iterable[int], keep: frozenset[int] = frozenset()) -> list[int]:
        """Those of the seeds that were not run, or whose objects are to be kept and were not."""
        done, kept = self._seeds.get(case, ()), self.kept.get(case, ())
        return [seed for seed in seeds if seed not in done or (seed in keep and seed not in kept)]

    def add(self, members: Members) -> None:
        self.define(members.measures)
        rows = {name: Rows(members.seeds, values) for name, values in members.summaries.items()}
        self._vouch(members.measures, self.add_rows(members.case, rows, members.kept))

    def define(self, measures: Mapping[str, Stored]) -> None:
        """Refuse those that would not fit beside what is held."""
        for name, stored in measures.items():
            if change := stored.change_from(self.measures.get(name, stored)):
                raise Conflict(f"the measure {name} gave {change}")
            for other, held in self.measures.items():
                if dim := stored.other_labels(held):
                    remedy = "give both the same `measure_at`" if dim == MEASURED_AT else f"rename one {dim}"
                    raise Conflict(f"the measure {name} gave other values of {dim} than {other} has; {remedy}")
            self.measures.setdefault(name, stored)

    def accept(self, name: str, versions: Versions, is_checked: bool) -> None:
        """These versions of a measure's function give the values that are held."""
        held = self.measures[name]
        self.measures[name] = replace(held, versions=held.versions.joined(versions, is_checked))

    def rename(self, name: str, given: Stored) -> None:
        """Take the names and units that the function gives, if it gave others before. A user's edits stay till then."""
        held = self.measures[name]
        is_wordless = given.words[:2] == [name, "1"] and held.words_mark is None  # the file's may then be the user's
        if given.words_mark != held.words_mark and not is_wordless:
            self.measures[name] = replace(
                held, long_name=given.long_name, units=given.units, words_mark=given.words_mark
            )
            for other, each in self.measures.items():
                axes = {dim: given.axes.get(dim, axis)._replace(labels=axis.labels) for dim, axis in each.axes.items()}
                self.measures[other] = replace(each, axes=axes)

    def _vouch(self, measures: Mapping[str, Stored], compared: set[str]) -> None:
        for name, stored in measures.items():
            if stored.versions is not (held := self.measures[name].versions):
                check_versions(name, held, stored.versions, is_checked=name in compared)
                self.accept(name, stored.versions, name in compared or held.look_like(stored.versions))

    def add_rows(self, case: Case, rows: Mapping[str, Rows], kept: Mapping[int, np.ndarray]) -> set[str]:
        """Returns the variables that some member had already, and in which the two copies agree."""
        case, compared = self.adopt(case), set()
        done, held_objects = self._seeds.setdefault(case, set()), self.kept.setdefault(case, {})
        portions, seeds = self._portions.setdefault(case, {}), rows["phi"].seeds.tolist()
        if again := [seed for seed in seeds if seed in done]:
            if may_tie(case, self.settings.model):  # a mended copy takes the place of one that may overlap
                mended = rows.get(MENDED, _NO_ROWS).seeds
                outdated = np.setdiff1d(np.intersect1d(again, self.rows(case, MENDED).seeds), mended)
                rows = {name: each.without(outdated) for name, each in rows.items()}
                kept = {seed: objects for seed, objects in kept.items() if seed not in outdated}
                self._forget(case, np.intersect1d(self.may_overlap(case), mended))
            compared = {name for name, each in rows.items() if self.check(case, name, each)}
            rows = {name: each.without(self.rows(case, name).seeds) for name, each in rows.items()}
        for seed, objects in kept.items():
            if not np.array_equal(held_objects.setdefault(seed, objects), objects):
                raise Conflict(f"two copies of {case}, seed {seed}, disagree")
        done.update(seeds)
        for name, each in rows.items():
            if len(each.seeds):
                portions.setdefault(name, []).append(each)
        return compared

    def _forget(self, case: Case, seeds: np.ndarray) -> None:
        if len(seeds):
            for name, portions in self._portions[case].items():
                portions[:] = [rest] if len((rest := self.rows(case, name).without(seeds)).seeds) else []
            for seed in seeds.tolist():
                self.kept[case].pop(seed, None)

    def check(self, case: Case, name: str, new: Rows) -> bool:
        """Refuse rows that differ from those held for the same seeds. Says whether there were any such seeds."""
        held = self.rows(case, name)
        is_shared = np.isin(new.seeds, held.seeds)
        if not is_shared.any() or (name in self.measures and self.measures[name].versions.is_random):
            return False
        seeds = new.seeds[is_shared]
        ours, theirs = held.of(seeds).reshape(len(seeds), -1), new.values[is_shared].reshape(len(seeds), -1)
        if name in OURS:
            agree = ours == theirs
        else:
            largest = np.abs(np.nan_to_num(ours, posinf=0, neginf=0)).max()
            agree = np.isclose(ours, theirs, rtol=SAME_VALUE, atol=SAME_VALUE**1.5 * largest, equal_nan=True)
        if not agree.all():
            raise Conflict(f"two copies of {case}, seed {seeds[~agree.all(axis=1)][0]}, disagree in {name}")
        return True

    def absorb(self, other: "Collection") -> None:
        self.define(other.measures)
        for name, stored in other.measures.items():
            if stored.versions.is_random:  # before its members are compared
                self._vouch({name: stored}, set())
        self.sweep_point = self.sweep_point or other.sweep_point
        compared = set()
        for case, by_name in other._portions.items():
            compared |= self.add_rows(case, {name: other.rows(case, name) for name in by_name}, other.kept[case])
        self._vouch(other.measures, compared)
        finished = {command for part in (self, other) for command in part.commands if command not in part.unfinished}
        self.unfinished = [each for each in dict.fromkeys(self.unfinished + other.unfinished) if each not in finished]
        self.note_commands(other.commands)
        for key, value in other.users_attrs.items():
            kept = self.users_attrs.setdefault(key, value)
            if not np.array_equal(kept, value) and str(kept) != str(value):  # as text, NaN equals NaN
                warn(f"the files differ in the attribute {':'.join(key).lstrip(':')}: kept {kept!r}, not {value!r}")

    def take_over_from(self, shorter: "Collection") -> None:
        """All but the members, which are to be packed again."""
        for case in shorter.cases:
            self.adopt(case)
        self.commands = list(dict.fromkeys([*shorter.commands, *self.commands]))
        self.users_attrs = shorter.users_attrs | self.users_attrs
        self.sweep_point = self.sweep_point or shorter.sweep_point

    def note_commands(self, commands: Iterable[str]) -> None:
        self.commands = list(dict.fromkeys([*self.commands, *commands]))

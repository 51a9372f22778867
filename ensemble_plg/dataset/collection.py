"""The members of one or more runs that belong together."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import EnsembleWarning, InputError
from ..model import STREAM_VERSION, Model, Setting
from ..shapes import Case, Mixture, Outline, Region
from ..shapes.cases import name_clash
from ..workers.job import Held
from ..workers.members import Members
from .sparse import Attributes

_SAME_ASPECT = 1e-11  # relative: rounding, as np.arange leaves it


@dataclass(frozen=True)
class Settings:
    """What all members of a file share."""

    objects: int
    model: Model
    stream_version: int = STREAM_VERSION

    def to_attrs(self) -> dict[str, Setting]:
        return {"objects": self.objects, **self.model.to_attrs(), "stream_version": self.stream_version}

    def in_words(self) -> dict[str, Setting]:
        """With the parameters too that a file leaves out at their defaults."""
        return {"objects": self.objects, **self.model.in_words(), "stream_version": self.stream_version}

    @classmethod
    def from_attrs(cls, attrs: Attributes, region: Region | None = None) -> "Settings":
        return cls(int(attrs["objects"]), Model.from_attrs(attrs, region), int(attrs["stream_version"]))

    def differences(self, other: "Settings", here: str, there: str) -> str:
        ours, theirs = self.in_words(), other.in_words()
        if self.model.region == other.model.region:  # whatever each is called
            del ours["region"]
        return "; ".join(
            f"{name} is {ours[name]} {here} and {theirs[name]} {there}" for name in ours if ours[name] != theirs[name]
        )

    def warn_of_other_system(self, other: "Settings", here: str, there: str) -> None:
        """No refusal, since one system has many spellings. These settings are the ones that are kept."""
        ours, theirs = self.model.region, other.model.region
        if ours and theirs and theirs.system and ours.system != theirs.system:
            message = (
                f"the region has the same corners, but its coordinate system is {ours.system_name} {here} and "
                f"{theirs.system_name} {there}; the first is kept for all members"
            )
            warnings.warn(message, EnsembleWarning, stacklevel=2)


class Conflict(InputError):
    """Members that cannot share a file."""


class Collection:
    """Each member once. Adding is cheap: portions are joined only when a case is asked for."""

    def __init__(self, settings: Settings, commands: Iterable[str] = ()) -> None:
        self.settings = settings
        self.commands = list(commands)
        self.unfinished: list[str] = []  # the commands that were stopped
        self.users_attrs: dict[tuple[str, str], Any] = {}  # by variable, or "" for the file, and name
        self._by_shape: dict[str, Case] = {}
        self._portions: dict[Case, list[Members]] = {}
        self._seeds: dict[Case, set[int]] = {}
        self._kept: dict[Case, dict[int, np.ndarray]] = {}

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
        near = (each for each in self._seeds if math.isclose(each.aspect, case.aspect, rel_tol=_SAME_ASPECT))
        return case if case in self._seeds else next((each for each in near if each.shape == case.shape), case)

    @property
    def held(self) -> Held:
        return Held(self._seeds, self._kept)

    def missing(self, case: Case, seeds: Iterable[int], keep: frozenset[int] = frozenset()) -> list[int]:
        """Those of the seeds that were not run, or whose objects are to be kept and were not."""
        done, kept = self._seeds.get(case, ()), self._kept.get(case, ())
        return [seed for seed in seeds if seed not in done or (seed in keep and seed not in kept)]

    def add(self, members: Members) -> None:
        case = self.adopt(members.case)
        done, kept = self._seeds.setdefault(case, set()), self._kept.setdefault(case, {})
        again = np.array([seed in done for seed in members.seeds.tolist()])
        if again.any():
            self._check_agreement(case, members, again)
            members = _rows(members, ~again)
        for seed, objects in members.kept.items():
            if not np.array_equal(kept.setdefault(seed, objects), objects):
                raise Conflict(f"two copies of {case}, seed {seed}, disagree")
        done.update(members.seeds.tolist())
        self._portions.setdefault(case, []).append(members)

    def _check_agreement(self, case: Case, members: Members, again: np.ndarray) -> None:
        held, new = self.members(case), _rows(members, again)
        rows = np.searchsorted(held.seeds, new.seeds)
        for name, values in new.summaries.items():
            differs = (held.summaries[name][rows] != values).reshape(len(rows), -1).any(axis=1)
            if differs.any():
                raise Conflict(f"two copies of {case}, seed {new.seeds[differs][0]}, disagree in {name}")

    def absorb(self, other: "Collection") -> None:
        for case in other.cases:
            self.add(other.members(case))
        finished = {command for part in (self, other) for command in part.commands if command not in part.unfinished}
        self.unfinished = [each for each in dict.fromkeys(self.unfinished + other.unfinished) if each not in finished]
        self.note_commands(other.commands)
        for key, value in other.users_attrs.items():
            kept = self.users_attrs.setdefault(key, value)
            if not np.array_equal(kept, value) and str(kept) != str(value):  # as text, NaN equals NaN
                message = f"the files differ in the attribute {':'.join(key).lstrip(':')}: kept {kept!r}, not {value!r}"
                warnings.warn(message, EnsembleWarning, stacklevel=4)

    def note_commands(self, commands: Iterable[str]) -> None:
        self.commands = list(dict.fromkeys([*self.commands, *commands]))

    def members(self, case: Case) -> Members:
        """All of the case, by rising seed."""
        portions = self._portions[case]
        seeds = np.concatenate([portion.seeds for portion in portions])
        summaries = portions[0].summaries
        if len(portions) > 1 or np.any(np.diff(seeds) < 0):
            order = np.argsort(seeds)
            seeds = seeds[order]
            summaries = {
                name: np.concatenate([portion.summaries[name] for portion in portions])[order] for name in summaries
            }
        portions[:] = [Members(case, seeds, summaries, self._kept[case])]
        return portions[0]


def _rows(members: Members, wanted: np.ndarray) -> Members:
    summaries = {name: values[wanted] for name, values in members.summaries.items()}
    return replace(members, seeds=members.seeds[wanted], summaries=summaries)

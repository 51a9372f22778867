"""Trying the measures on a few packings that are no members, before any is stored."""

import contextlib
import time
import uuid
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..errors import MeasureError
from ..measures import Measure
from ..measures.fingerprint import fingerprint_of
from ..model import Model
from ..model.versions import COMMON_PROBE, Digest, Versions
from ..packing import Packing
from ..shapes import Case, make_case
from .members import Members, Task

THIS_PROCESS = uuid.uuid4()
_SEED = 2**31 - 1  # no member's, so a function that writes a file for each seed spoils none
_LONGEST = 100_000  # objects
_MOST_REPEATS, _SECONDS_FOR_REPEATS = 20, 0.02  # a random function may give the same by chance


class Probe(NamedTuple):
    """Files hold what measures gave on these, so they are frozen."""

    case: Case
    model: Model
    objects: int
    seed: int = _SEED
    columns: Mapping[str, np.ndarray] = {}  # once it is packed

    @property
    def key(self) -> str:
        if (self.case, self.model, self.seed) == (make_case("square"), Model(), _SEED):
            return f"{COMMON_PROBE} {self.objects}"
        # Packings in unlike units or places share a stream, and so do unlike outlines of one name.
        grounds = [each.number for each in (self.model.region, self.model.sites, self.model.window) if each]
        return f"{fingerprint_of((self.model.stream_key(self.case), grounds, self.columns['r'])):x}"

    def packing(self) -> Packing:
        return Packing.of(
            self.case, self.model, self.seed, {name: values.copy() for name, values in self.columns.items()}
        )


def probes_for(first: tuple[Case, Model], last: tuple[Case, Model], objects: int) -> tuple[Probe, ...]:
    """The run's own first and last kind of packing, and one that all runs have in common."""
    kinds = dict.fromkeys([(*first, _SEED), (*last, _SEED - 1), (make_case("square"), Model(), _SEED)])
    return tuple(Probe(case, model, min(objects, max(_LONGEST, model.site_count)), seed) for case, model, seed in kinds)


class Finding(NamedTuple):
    versions: Versions
    size: int  # of the largest result


def tried(measure: Measure, probes: Sequence[Probe]) -> Finding:
    """A probe on which the function fails tells nothing. If it fails on a member too, that is reported."""
    fingerprint, digests, size, working = measure.fingerprint, {}, 0, []
    with warnings.catch_warnings(action="ignore"):
        with contextlib.suppress(Exception):  # loading it may raise anything
            fingerprint = fingerprint_of(measure.function) if measure.is_the_users else fingerprint
        for probe in probes:
            with contextlib.suppress(MeasureError):
                values = measure.of(probe.packing())[1]
                key = " ".join([probe.key, *map(str, measure.at)])
                digests[key], size = Digest.of(values), max(size, values.size)
                working.append((probe, digests[key]))
        is_random = bool(working) and _differs_from_itself(measure, *working[0])
    return Finding(Versions((fingerprint,), {} if is_random else digests, is_random), size)


def _differs_from_itself(measure: Measure, probe: Probe, first: Digest) -> bool:
    start = time.monotonic()
    for _ in range(_MOST_REPEATS):
        try:
            if not first.agrees_with(Digest.of(measure.of(probe.packing())[1])):
                return True
        except MeasureError:
            return True
        if time.monotonic() > start + _SECONDS_FOR_REPEATS:
            break
    return False


@dataclass(frozen=True, eq=False)
class Tried(Members):
    findings: dict[str, Finding] = field(default_factory=dict)
    probes: tuple[Probe, ...] = ()  # packed, so that the process that asked can try its own copy of the functions
    process: uuid.UUID = THIS_PROCESS


@dataclass(frozen=True, eq=False)
class Trial(Task):
    probes: tuple[Probe, ...] = ()

    def __call__(self, report: Callable[[float], None] | None = None, keep_pool: bool = False) -> Tried:
        from ..engine.packers import packer_for

        self.check_stream()
        packed = []
        for probe in self.probes:
            columns = (
                packer_for(probe.case, probe.model).pack(probe.seed, probe.objects, True, lambda placed: None).objects
            )
            packed.append(probe._replace(columns={name: values.copy() for name, values in columns.items()}))
        findings = {measure.name: tried(measure, packed) for measure in self.measures}
        return Tried(self.case, np.empty(0, np.int64), {}, findings=findings, probes=tuple(packed))

    def __str__(self) -> str:
        return "a trial of the measures"

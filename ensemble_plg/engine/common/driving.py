"""What the three packers share. A packer drives the kernels of one model, seed after seed, in one thread."""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from ...errors import InputError
from ...model import Model
from ...shapes import Case

LARGEST_CALL = 16384
_FIRST_CALL, _QUICK_SECONDS = 256, 0.03
_START_ATTEMPTS = 20

Report = Callable[[int], None]
Columns = dict[str, np.ndarray]


class Packed(NamedTuple):
    summary: Columns  # named as in the file
    objects: Columns  # named as in `Packing`; empty unless they were to be kept


class Packer(Protocol):
    def pack(self, seed: int, objects: int, keep: bool, report: Report) -> Packed:
        """`report` hears how many are placed."""


def packer_for(case: Case, model: Model) -> Packer:
    model.check(case)
    if case.figure.dimension > 2:
        from ..spheres.driver import SpherePacker

        return SpherePacker(case, model, case.figure)
    if model.seed_rate is not None:
        from ..timed.driver import TimedPacker

        return TimedPacker(case, model)
    from ..instant.driver import InstantPacker

    return InstantPacker(case, model)


class Pace:
    """Between calls of a kernel, Python sees Ctrl-C and reports progress. Calls start small, and grow while quick."""

    def __init__(self) -> None:
        self.objects, self._since = _FIRST_CALL, time.monotonic()

    def note(self, done: int) -> None:
        began, self._since = self._since, time.monotonic()
        if done == self.objects and self._since < began + _QUICK_SECONDS:
            self.objects = min(4 * done, LARGEST_CALL)


def start_attempts(case: Case, model: Model) -> Iterator[int]:
    """For each attempt to place the starting objects, the last batch of seeds that it may use. Then the error."""
    count = model.starting_objects(case.aspect)
    yield from (attempt * (2000 + 10 * count) for attempt in range(1, _START_ATTEMPTS + 1))
    raise InputError(
        f"{count} starting objects of r = {model.initial_size:g} cannot be placed for {case}: {_START_ATTEMPTS} "
        "random starts all jammed; use fewer or smaller ones",
        "initial",
    )

"""What the three drivers share. Each has a packer, which runs its model's loop, seed after seed, in one thread."""

import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from ...errors import InputError
from ...errors.wording import counted
from ...model import Model
from ...shapes import Case

ANY_SIZE = math.ulp(0.0)  # the least positive float
LARGEST_CALL = 16384  # objects
LEAST_PORE = 1e-7  # with less, sites have tiled the ground but for the rounding of their places
_FIRST_CALL = 256
_QUICK_SECONDS = 0.03
_START_ATTEMPTS = 20

Report = Callable[[int], None]
Columns = dict[str, np.ndarray]


class Rule(NamedTuple):
    """What a loop may do with a seed."""

    least: float  # a seed that cannot grow to this size is rejected
    most: float  # growth stops here
    most_turns: float = 0.0  # angles are uniform up to this share of a turn
    last_batch: int = -1  # give up after this batch of seeds; by default never


class Packed(NamedTuple):
    summary: Columns  # named as in the file
    objects: Columns  # named as in `Packing`; empty unless they were to be kept


class Packer(Protocol):
    def pack(self, seed: int, objects: int, keep: bool, report: Report) -> Packed:
        """`report` hears how many are placed."""


class Pace:
    """Between calls of a kernel, Python sees Ctrl-C and reports progress. Calls start small, and grow while quick."""

    def __init__(self) -> None:
        self.objects = _FIRST_CALL
        self._since = time.monotonic()

    def note(self, done: int) -> None:
        began, self._since = self._since, time.monotonic()
        if done == self.objects and self._since < began + _QUICK_SECONDS:
            self.objects = min(4 * done, LARGEST_CALL)


def no_room_left(placed: int) -> InputError:
    cause = f"the first {placed:,} cover the whole area, as squares on a lattice of sites do, so ask for no more"
    return InputError(cause, "objects")


def start_attempts(case: Case, model: Model) -> Iterator[int]:
    """For each attempt to place the starting objects, the last batch of seeds that it may use. Then the error."""
    count = model.starting_objects(case)
    yield from (attempt * (2000 + 10 * count) for attempt in range(1, _START_ATTEMPTS + 1))
    if model.region:
        raise InputError(
            f"{counted(count, 'starting object')} of r = {model.initial_size:g} cannot be placed for {case} within the "
            f"walls, in {_START_ATTEMPTS} random starts; use fewer or smaller ones (r is in units in which the "
            "region's area is 1)",
            "initial",
        )
    raise InputError(
        f"{count} starting objects of r = {model.initial_size:g} cannot be placed for {case}: {_START_ATTEMPTS} "
        "random starts all jammed; use fewer or smaller ones",
        "initial",
    )

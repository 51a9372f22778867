"""Drives the kernels through one packing."""

import math
import time
from collections.abc import Callable

import numpy as np

from ..errors import InputError
from ..model import CIRCUMRADIUS_CAP, Model
from ..shapes import Case, Ellipse, Polygon
from .families import family_of
from .grid.builder import GridBuilder
from .grid.crowding import crowding
from .growth import PLACED, Rule, grow
from .machine.cache import compile_once
from .seeds.batch import SeedBatch
from .tally import Tally, add_up
from .turning import Turning

# Between calls Python sees Ctrl-C and reports progress. Calls start small, and grow while they are quick.
_FIRST_CALL, _LARGEST_CALL, _QUICK_SECONDS = 256, 65536, 0.03
_START_ATTEMPTS = 20

_compiled: set[str] = set()


class Packer:
    """Packs one case under one model, seed after seed. Not to be shared between threads."""

    def __init__(self, case: Case, model: Model) -> None:
        model.check(case)
        self.case, self.model, self.figure = case, model, case.figure
        self.family = family_of(self.figure)
        self.crowding = crowding(case, model)
        self.stream_key = model.stream_key(case)
        turns = model.orientation == "rotating" and self.figure != Ellipse(1)
        self.turning = Turning.of(self.figure) if turns else None
        most_turns = 0.0 if model.orientation == "aligned" else 1.0 if isinstance(self.figure, Polygon) else 0.5
        cap = CIRCUMRADIUS_CAP / self.figure.circumradius
        self.growing = Rule(least=math.ulp(0.0), most=cap, most_turns=most_turns, last_batch=-1)
        self.objects_a_call = _FIRST_CALL
        self._portion = np.empty(_LARGEST_CALL, PLACED)
        self._compile()

    def _compile(self) -> None:
        variant = type(self.family).__name__ + ("-turning" if self.turning else "")
        if variant in _compiled:
            return
        nothing = np.empty(0, PLACED)

        def growing() -> None:
            for turning in (None, self.turning):
                grow(
                    self.family, turning, self.growing, GridBuilder(self.family, 0).grid, SeedBatch.start(0, 0), nothing
                )

        def bookkeeping() -> None:
            add_up(Tally.start(self.figure, 1), nothing)
            GridBuilder(self.family, 0).refine(0, 1.0)

        compile_once(variant, {"growing": growing, "bookkeeping": bookkeeping})
        _compiled.add(variant)

    def pack(
        self, seed: int, objects: int, keep: bool = False, report: Callable[[int], None] | None = None
    ) -> tuple[Tally, np.ndarray]:
        """The sums over one packing and, if `keep`, its PLACED records. `report` hears how many are placed."""
        batch, tally = SeedBatch.start(self.stream_key, seed), Tally.start(self.figure, objects)
        builder, start = self._start(batch, objects)
        n = min(len(start), objects)
        placed = np.empty(objects, PLACED) if keep else self._portion
        placed[:n] = start[:n]
        phi = add_up(tally, placed[:n])

        def next_split(side: int) -> int:
            # It depends on the packing alone, so a longer run starts with the shorter one.
            return min(objects, max(n, int(self.crowding * phi * side * side)))

        stop = next_split(builder.grid.side)
        while n < objects:
            if n == stop:
                builder.refine(next_split(2 * builder.grid.side) - n, phi)
                batch.discard()
                stop = next_split(builder.grid.side)
                continue
            portion = placed[n if keep else 0 :][: min(self.objects_a_call, stop - n)]
            began = time.monotonic()
            count = grow(self.family, self.turning, self.growing, builder.grid, batch, portion)
            if count == self.objects_a_call and time.monotonic() < began + _QUICK_SECONDS:
                self.objects_a_call = min(4 * count, _LARGEST_CALL)
            if count < len(portion):
                builder.enlarge_pool()
            phi = add_up(tally, portion[:count])
            n += count
            if report:
                report(n)
        return tally, placed if keep else placed[:0]

    def _start(self, batch: SeedBatch, objects: int) -> tuple[GridBuilder, np.ndarray]:
        """Place the starting objects, from the beginning again if the first ones leave no room."""
        count, size = self.model.starting_objects(self.case.aspect), self.model.initial_size
        placed = np.empty(count, PLACED)
        for attempt in range(1, _START_ATTEMPTS + 1):
            builder = GridBuilder(self.family, objects)
            rule = Rule(size, size, self.growing.most_turns, last_batch=attempt * (2000 + 10 * count))
            done = grow(self.family, None, rule, builder.grid, batch, placed)
            batch.discard()  # the seeds left over were screened for the starting size
            if done == count:
                return builder, placed
        raise InputError(
            f"{count} starting objects of r = {size:g} cannot be placed for {self.case}: {_START_ATTEMPTS} "
            f"random starts all jammed, the last after {done}; use fewer or smaller ones",
            "initial",
        )

"""One case in the plane, at any speed of growth: its family, its rule, its start, and when its cells split."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...model import CIRCUMRADIUS_CAP, Model
from ...shapes import Case, Polygon
from ..common.driving import ANY_SIZE, Columns, Rule, start_attempts
from ..common.tally import Tally, add_up
from ..machine.cache import compile_once
from .crowding import crowding
from .families import family_of
from .grid.builder import GridBuilder
from .grid.cells import PoreGrid
from .seeds.batch import SeedBatch
from .seeds.visiting import ScreeningFamily


class Placed(NamedTuple):
    """A value for each object."""

    x: np.ndarray
    y: np.ndarray
    turns: np.ndarray
    r: np.ndarray

    @classmethod
    def empty(cls, count: int) -> "Placed":
        return cls(np.empty(count), np.empty(count), np.empty(count), np.empty(count))

    def part(self, start: int, count: int) -> "Placed":
        return Placed._make([column[start : start + count] for column in self])

    def into_columns(self) -> Columns:
        """The angles become radians in place, since a copy may not fit in memory."""
        theta = np.multiply(self.turns, 2 * np.pi, out=self.turns)
        return {"x": self.x, "y": self.y, "theta": theta, "r": self.r}


# A loop that adds objects to the grid until `Placed` is full or the rule gives up, and returns how many.
Placing = Callable[[ScreeningFamily, Rule, PoreGrid, SeedBatch, Placed], int]


class Plane:
    """What a packer of either model holds. `place_at_once` is the loop that places the starting objects."""

    def __init__(self, case: Case, model: Model, place_at_once: Placing) -> None:
        self.case, self.model, self.figure = case, model, case.figure
        self.family = family_of(self.figure)
        self.family_name = type(self.family).__name__
        self.stream_key = model.stream_key(case)
        self.period = 1.0 if isinstance(self.figure, Polygon) else 0.5  # in turns; the others repeat after half
        most_turns = 0.0 if model.orientation == "aligned" else self.period
        self.rule = Rule(ANY_SIZE, CIRCUMRADIUS_CAP / self.figure.circumradius, most_turns)
        self._crowding = crowding(case, model)
        self._place_at_once = place_at_once
        compile_once(self.family_name, {"growing": self._compile_placing, "bookkeeping": self._compile_bookkeeping})

    def _compile_placing(self) -> None:
        grid = GridBuilder(self.family, 0).grid
        self._place_at_once(self.family, self.rule, grid, SeedBatch.start(0, 0), Placed.empty(0))

    def _compile_bookkeeping(self) -> None:
        add_up(Tally.start(self.figure, 1), np.empty(0), np.empty(0))
        GridBuilder(self.family, 0).refine(0, 1.0)

    def start(self, batch: SeedBatch, objects: int, placed: Placed) -> tuple[GridBuilder, int]:
        """Place the starting objects, from the beginning again if the first ones leave no room; and count them."""
        count, size = self.model.starting_objects(self.case.aspect), self.model.initial_size
        start = Placed.empty(count)
        for last_batch in start_attempts(self.case, self.model):
            builder = GridBuilder(self.family, objects)
            rule = Rule(size, size, self.rule.most_turns, last_batch)
            done = self._place_at_once(self.family, rule, builder.grid, batch, start)
            batch.discard()  # the seeds left over were screened for the starting size
            if done == count:
                break
        for column, values in zip(placed, start, strict=True):
            column[:count] = values[: len(column)]
        return builder, count

    def next_split(self, side: int, n: int, phi: float) -> int:
        """The n at which a grid of this side is refined.

        It depends on the packing alone, so a longer run starts with the shorter one.
        """
        return max(n, int(self._crowding * phi * side * side))

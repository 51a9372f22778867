"""One case in the plane, at any speed of growth: its family, its rule, its start, and when its cells split."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...model import CIRCUMRADIUS_CAP, Model
from ...shapes import Case, Polygon
from ..common.driving import ANY_SIZE, Columns, Rule, start_attempts
from ..common.tally import NO_SPECIES, Tally, Units, add_up
from ..machine.cache import compile_once
from .crowding import crowding
from .families import family_of, mixed_family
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
    species: np.ndarray  # empty, but for a mixture

    @classmethod
    def empty(cls, count: int, is_mixed: bool = False) -> "Placed":
        species = np.empty(count if is_mixed else 0, np.int32)
        return cls(np.empty(count), np.empty(count), np.empty(count), np.empty(count), species)

    def part(self, start: int, count: int) -> "Placed":
        return Placed._make([column[start : start + count] for column in self])

    def begin_with(self, first: "Placed") -> None:
        """Copy in as many of these as each column has room for."""
        for column, values in zip(self, first, strict=True):
            column[: len(values)] = values[: len(column)]


# A loop that adds objects to the grid until `Placed` is full or the rule gives up, and returns how many.
Placing = Callable[[ScreeningFamily, Rule, PoreGrid, SeedBatch, Placed], int]


class Plane:
    """What a packer of either model holds. `place_at_once` is the loop that places the starting objects."""

    def __init__(self, case: Case, model: Model, place_at_once: Placing) -> None:
        self.case, self.model = case, model
        self.is_mixed = case.mixture is not None
        self.family = mixed_family(case.mixture) if case.mixture else family_of(case.figure)
        self.units = Units.of(case.figures, self.is_mixed)
        self.family_name = type(self.family).__name__
        self.stream_key = model.stream_key(case)
        # For each species: its largest r, and the range of its angles in turns. All but polygons repeat after half.
        self.caps = np.array([CIRCUMRADIUS_CAP / figure.circumradius for figure in case.figures])
        self._periods = np.array([1.0 if isinstance(figure, Polygon) else 0.5 for figure in case.figures])
        most_turns = 0.0 if model.orientation == "aligned" else float(self._periods.max())
        self.rule = Rule(ANY_SIZE, float(self.caps.max()), most_turns)
        self._crowding = crowding(case, model)
        self._place_at_once = place_at_once
        compile_once(self.family_name, {"growing": self._compile_placing, "bookkeeping": self._compile_bookkeeping})

    def _compile_placing(self) -> None:
        grid = GridBuilder(self.family, 0).grid
        self._place_at_once(self.family, self.rule, grid, SeedBatch.start(0, 0), Placed.empty(0))

    def _compile_bookkeeping(self) -> None:
        add_up(Tally.start(self.units, 1), np.empty(0), NO_SPECIES, np.empty(0))
        GridBuilder(self.family, 0).refine(0, 1.0)

    def start(self, batch: SeedBatch, objects: int) -> tuple[GridBuilder, Placed]:
        """Place the starting objects, from the beginning again if the first ones leave no room."""
        count, size = self.model.starting_objects(self.case.aspect), self.model.initial_size
        start = Placed.empty(count, self.is_mixed)
        for last_batch in start_attempts(self.case, self.model):
            builder = GridBuilder(self.family, objects)
            rule = Rule(size, size, self.rule.most_turns, last_batch)
            done = self._place_at_once(self.family, rule, builder.grid, batch, start)
            batch.discard()  # the seeds left over were screened for the starting size
            if done == count:
                break
        return builder, start

    def starting_area(self, start: Placed) -> float:
        areas = self.units.areas
        at_unit_size = math.fsum(areas[start.species]) if self.is_mixed else len(start.r) * areas[0]
        return float(at_unit_size * self.model.initial_size**2)

    def into_columns(self, placed: Placed) -> Columns:
        """The angles become radians in place, since a copy may not fit in memory."""
        # The rotating rule tries whole turns, and a mixture draws its angles over the longest period.
        if self.is_mixed or self.model.orientation == "rotating":
            np.mod(placed.turns, self._periods[placed.species if self.is_mixed else 0], out=placed.turns)
        theta = np.multiply(placed.turns, 2 * np.pi, out=placed.turns)
        columns = {"x": placed.x, "y": placed.y, "theta": theta, "r": placed.r}
        return columns | {"species": placed.species} if self.is_mixed else columns

    def next_split(self, side: int, n: int, phi: float) -> int:
        """The n at which a grid of this side is refined.

        It depends on the packing alone, so a longer run starts with the shorter one.
        """
        return max(n, int(self._crowding * phi * side * side))

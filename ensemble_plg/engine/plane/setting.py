"""One case in the plane, at any speed of growth: its family, its rule, its start, and when its cells split."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...model import CIRCUMRADIUS_CAP, Model
from ...shapes import Case, Polygon
from ..common.driving import ANY_SIZE, Columns, Rule, start_attempts
from ..common.tally import NO_SPECIES, Tally, Units, add_up
from ..contact.mixed_tables import tables_of_case
from ..contact.walls import Gauges
from ..machine.cache import compile_once
from .crowding import crowding, next_split
from .families import family_of, mixed_family
from .grid.builder import GridBuilder
from .grid.cells import PoreGrid
from .seeds.batch import SeedBatch
from .seeds.visiting import ScreeningFamily
from .walls.tables import MIDDLE, Walls, unit_in_box

_MOST_PATIENCE = 16  # times the seeds that the start may try in the periodic box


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
        # One block, since the allocator keeps that for the next packing, where it gives four back to the system.
        x, y, turns, r = np.empty((4, count))
        return cls(x, y, turns, r, species)

    def part(self, start: int, count: int) -> "Placed":
        return Placed._make([column[start : start + count] for column in self])

    def begin_with(self, first: "Placed") -> None:
        """Copy in as many of these as each column has room for."""
        for column, values in zip(self, first, strict=True):
            column[: len(values)] = values[: len(column)]


class Start(NamedTuple):
    """A grid, with the objects that stand in it before any seed falls."""

    builder: GridBuilder
    placed: Placed
    speeds: np.ndarray | None = None  # if they grew there, from sites
    time: float = 0.0  # when the last of them stopped


# A loop that adds objects to the grid until `Placed` is full or the rule gives up, and returns how many.
Placing = Callable[[ScreeningFamily, Rule, PoreGrid, SeedBatch, Placed], int]


class Plane:
    """What a packer of either model holds. `place_at_once` is the loop that places the starting objects.

    Kernels work in the unit box. A region lies about its middle, shrunk so that the model's unit of length is `unit`.
    """

    def __init__(self, case: Case, model: Model, place_at_once: Placing, stream_key: int | None = None) -> None:
        self.case, self.model = case, model
        self.is_mixed = case.mixture is not None
        are_aligned = model.orientation == "aligned"
        self.units = Units.of(case.figures, self.is_mixed, model.wall_length)
        self.unit = 1.0
        self.walls: Walls | None = None
        if model.region:
            self.unit = unit_in_box(model.region)
            self.walls = Walls.of(model.region, Gauges.of(tables_of_case(case)))
        self.stream_key, self.starting_objects = stream_key or model.stream_key(case), model.starting_objects(case)
        # For each species: its largest r, and the range of its angles in turns. All but polygons repeat after half.
        self.caps = np.array([CIRCUMRADIUS_CAP / figure.circumradius for figure in case.figures])
        self.caps = np.minimum(self.caps, np.array(model.largest_sizes(case)) * self.unit)
        self.family = mixed_family(case.mixture, self.caps) if case.mixture else family_of(case.figure, are_aligned)
        self.family_name = type(self.family).__name__
        self._periods = np.array([1.0 if isinstance(figure, Polygon) else 0.5 for figure in case.figures])
        most_turns = 0.0 if are_aligned else float(self._periods.max())
        self.rule = Rule(ANY_SIZE, float(self.caps.max()), most_turns)
        self.crowding = crowding(case, model)
        self._place_at_once = place_at_once
        parts = {"growing": self._compile_placing, "bookkeeping": self._compile_bookkeeping}
        if self.walls:
            compile_once(f"{self.family_name}-walled", parts | {"walls": lambda: self.empty_grid(0)})
        else:
            compile_once(self.family_name, parts)

    def _compile_placing(self) -> None:
        grid = GridBuilder(self.family, 0, None).grid
        self._place_at_once(self.family, self.rule, grid, SeedBatch.start(0, 0), Placed.empty(0))

    def _compile_bookkeeping(self) -> None:
        add_up(Tally.start(self.units, 1), np.empty(0), NO_SPECIES, np.empty(0))
        GridBuilder(self.family, 0, None).refine(0, 1.0)

    def empty_grid(self, objects: int) -> GridBuilder:
        """With room for about so many. Its cells are no larger than a region's area, so that seeds find the ground."""
        builder = GridBuilder(self.family, objects, self.walls)
        while builder.grid.side * self.unit < 1:
            builder.refine(0, self.unit**2)
        return builder

    def refine(self, builder: GridBuilder, arrivals: int, phi: float) -> None:
        builder.refine(arrivals, phi * self.unit**2)

    def rule_of_the_start(self, last_batch: int) -> Rule:
        size = self.model.initial_size * self.unit
        return Rule(size, size, self.rule.most_turns, last_batch)

    def start(self, batch: SeedBatch, objects: int) -> Start:
        """Place the starting objects, from the beginning again if the first ones leave no room."""
        count = self.starting_objects
        start = Placed.empty(count, self.is_mixed)
        for last_batch in start_attempts(self.case, self.model):
            builder = self.empty_grid(objects)
            # In a thin region most seeds miss the ground, so more are needed.
            patience = min(math.ceil(builder.open_area / self.unit**2), _MOST_PATIENCE)
            rule = self.rule_of_the_start(last_batch * patience)
            done = self._place_at_once(self.family, rule, builder.grid, batch, start)
            batch.discard()  # the seeds left over were screened for the starting size
            if done == count:
                break
        self.sizes_from_box(start.r)
        return Start(builder, start)

    def sizes_from_box(self, sizes: np.ndarray) -> None:
        """Into the model's frame, in place."""
        if self.walls:
            sizes /= self.unit

    def starting_area(self, start: Placed) -> float:
        areas = self.units.areas
        at_unit_size = math.fsum(areas[start.species]) if self.is_mixed else len(start.r) * areas[0]
        return float(at_unit_size * self.model.initial_size**2)

    def into_columns(self, placed: Placed) -> Columns:
        """Places go into the model's frame and angles become radians, in place, since a copy may not fit in memory."""
        if self.walls:
            for column in (placed.x, placed.y):
                column -= MIDDLE
                column /= self.unit
        # The rotating rule tries whole turns, and a mixture draws its angles over the longest period.
        if self.is_mixed or self.model.orientation == "rotating":
            np.mod(placed.turns, self._periods[placed.species if self.is_mixed else 0], out=placed.turns)
        theta = np.multiply(placed.turns, 2 * np.pi, out=placed.turns)
        columns = {"x": placed.x, "y": placed.y, "theta": theta, "r": placed.r}
        if self.case.has_groups:  # to the kernels, each figure is a species
            return columns | {"species": self.case.species_of_parts[placed.species], "part": placed.species}
        return columns | {"species": placed.species} if self.is_mixed else columns

    def summary(self, tally: Tally) -> Columns:
        return tally.summary(self.case.species_of_parts if self.case.has_groups else None)

    def next_split(self, side: int, n: int, phi: float) -> int:
        return next_split(self.crowding, side * self.unit, n, phi)

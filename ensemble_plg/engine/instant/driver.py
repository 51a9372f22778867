"""Drives the kernels through a packing of the plane, in which each object grows at once."""

import math

import numpy as np

from ...model import CIRCUMRADIUS_CAP, Model
from ...shapes import Case, Ellipse, Polygon
from ..common.driving import LARGEST_CALL, Columns, Pace, Packed, Report, start_attempts
from ..plane.families import family_of
from ..plane.grid.builder import GridBuilder
from ..plane.crowding import crowding
from .loop import Placed, Rule, grow
from ..machine.cache import compile_once
from ..plane.seeds.batch import SeedBatch
from ..common.tally import Tally, add_up
from .turning import Turning


class InstantPacker:
    def __init__(self, case: Case, model: Model) -> None:
        self.case, self.model, self.figure = case, model, case.figure
        self.family, self.crowding, self.stream_key = (
            family_of(self.figure),
            crowding(case, model),
            model.stream_key(case),
        )
        turns = model.orientation == "rotating" and self.figure != Ellipse(1)
        self.turning = Turning.of(self.figure) if turns else None
        self.period = (
            1.0 if isinstance(self.figure, Polygon) else 0.5
        )  # in turns: a polygon may lack a half-turn symmetry
        most_turns = 0.0 if model.orientation == "aligned" else self.period
        self.growing = Rule(math.ulp(0.0), CIRCUMRADIUS_CAP / self.figure.circumradius, most_turns, last_batch=-1)
        self.pace = Pace()
        variant = type(self.family).__name__ + ("-turning" if self.turning else "")
        compile_once(variant, {"growing": self._compile_growing, "bookkeeping": self._compile_bookkeeping})

    def _compile_growing(self) -> None:
        for turning in (None, self.turning):
            grid = GridBuilder(self.family, 0).grid
            grow(self.family, turning, self.growing, grid, SeedBatch.start(0, 0), Placed.empty(0))

    def _compile_bookkeeping(self) -> None:
        add_up(Tally.start(self.figure, 1), np.empty(0), np.empty(0))
        GridBuilder(self.family, 0).refine(0, 1.0)

    def pack(self, seed: int, objects: int, keep: bool, report: Report) -> Packed:
        batch, tally = SeedBatch.start(self.stream_key, seed), Tally.start(self.figure, objects)
        placed, pores = Placed.empty(objects if keep else LARGEST_CALL), np.empty(objects * keep)
        builder, n = self.start(batch, objects, placed)
        n = min(n, objects)
        phi = add_up(tally, placed.r[:n], pores[:n])
        stop = min(objects, self.next_split(builder.grid.side, n, phi))
        while n < objects:
            if n == stop:
                stop = min(objects, self.next_split(2 * builder.grid.side, n, phi))
                builder.refine(stop - n, phi)
                batch.discard()
                continue
            portion = placed.part(n * keep, n * keep + min(self.pace.objects, stop - n))
            count = grow(self.family, self.turning, self.growing, builder.grid, batch, portion)
            if count < len(portion.r):
                builder.enlarge_pool()
            phi = add_up(tally, portion.r[:count], pores[n : n + count])
            n += count
            self.pace.note(count)
            report(n)
        return Packed(tally.summary(), self.columns(placed, pores) if keep else {})

    def next_split(self, side: int, n: int, phi: float) -> int:
        """It depends on the packing alone, so a longer run starts with the shorter one."""
        return max(n, int(self.crowding * phi * side * side))

    def start(self, batch: SeedBatch, objects: int, placed: Placed) -> tuple[GridBuilder, int]:
        """Place the starting objects, from the beginning again if the first ones leave no room; and count them."""
        count, size = self.model.starting_objects(self.case.aspect), self.model.initial_size
        start = Placed.empty(count)
        for last_batch in start_attempts(self.case, self.model):
            builder = GridBuilder(self.family, objects)
            done = grow(
                self.family, None, Rule(size, size, self.growing.most_turns, last_batch), builder.grid, batch, start
            )
            batch.discard()  # the seeds left over were screened for the starting size
            if done == count:
                break
        for column, values in zip(placed, start, strict=True):
            column[:count] = values[: len(column)]
        return builder, count

    def columns(self, placed: Placed, pores: np.ndarray) -> Columns:
        theta = placed.turns
        if self.turning:  # it tries whole turns
            theta %= self.period
        theta *= 2 * np.pi
        return {"x": placed.x, "y": placed.y, "theta": theta, "r": placed.r, "phi": pores}

"""Drives the kernels through a packing of spheres."""

import math

import numpy as np

from ...model import CIRCUMRADIUS_CAP, Model
from ...model.summary_axes import AXES
from ...shapes import Case, Figure
from ..common.driving import LARGEST_CALL, Pace, Packed, Report, start_attempts
from ..instant.loop import Rule
from ..machine.cache import compile_once
from .cells import Space
from .halving import empty_space, halved, with_larger_pool
from .screening import BATCH, Seeds
from .loop import Spheres, grow_spheres
from ..common.tally import Tally, add_up

_CROWDING = {2: 16, 3: 16, 4: 10, 5: 6, 6: 4}  # cells are halved when a cell's worth of pore holds this many spheres
_WORTH_HALVING = 1.2  # times the spheres so far must still be wanted in all


class SpherePacker:
    def __init__(self, case: Case, model: Model, figure: Figure) -> None:
        """The figure's dimension may be any from 2 up."""
        self.case, self.model, self.figure, self.dimension = case, model, figure, figure.dimension
        self.stream_key, self.pace = model.stream_key(case), Pace()
        self.growing = Rule(math.ulp(0.0), CIRCUMRADIUS_CAP, 0.0, last_batch=-1)
        compile_once("spheres", {"spheres": self._compile_growing, "bookkeeping": self._compile_bookkeeping})

    def _compile_growing(self) -> None:
        grow_spheres(self.growing, empty_space(2, 0), Seeds.start(0, 0, 2), Spheres(np.empty(0), np.empty(0)), 0)

    def _compile_bookkeeping(self) -> None:
        add_up(Tally.start(self.figure, 1), np.empty(0), np.empty(0))
        halved(empty_space(2, 0), 0.0)

    def pack(self, seed: int, objects: int, keep: bool, report: Report) -> Packed:
        tally, pores = Tally.start(self.figure, objects), np.empty(objects * keep)
        space, seeds, start = self._start(seed, objects)
        r, centres = np.empty(objects if keep else LARGEST_CALL + BATCH), np.empty(objects * keep * self.dimension)
        n = min(len(start.r), objects)
        r[:n], centres[: len(start.centres)] = start.r[:n], start.centres[: len(centres)]
        phi, cursor = add_up(tally, r[:n], pores[:n]), seeds.cursor[0]
        while n < objects:
            stop = int(_CROWDING[self.dimension] * phi * len(space.cells))
            stop = objects if _WORTH_HALVING * stop >= objects else stop
            if n >= stop and cursor["next"] == cursor["end"]:  # between batches, whose visits name cells
                space = halved(space, min(1, objects / n - 1) * 2 / self.dimension)
                seeds = seeds.for_space(space)
                continue
            enough = max(0, min(self.pace.objects, stop - n))
            portion = Spheres(r[n * keep :][: min(enough + BATCH, objects - n)], centres[n * self.dimension :])
            count = grow_spheres(self.growing, space, seeds, portion, enough)
            if count < len(portion.r) and cursor["next"] < cursor["end"]:
                space = with_larger_pool(space)
            phi = add_up(tally, portion.r[:count], pores[n : n + count])
            n += count
            self.pace.note(min(count, enough))
            report(n)
        columns = dict(zip(AXES, centres.reshape(-1, self.dimension).T, strict=False)) | {
            "theta": np.zeros(objects * keep),
            "r": r,
            "phi": pores,
        }
        return Packed(tally.summary(), columns if keep else {})

    def _start(self, seed: int, objects: int) -> tuple[Space, Seeds, Spheres]:
        """Place the starting spheres, from the beginning again if the first ones leave no room."""
        count, size = self.model.starting_objects(self.case.aspect), self.model.initial_size
        seeds, start = (
            Seeds.start(self.stream_key, seed, self.dimension),
            Spheres(np.empty(count), np.empty(count * self.dimension)),
        )
        for last_batch in start_attempts(self.case, self.model):
            space = empty_space(self.dimension, 2 ** (self.dimension - 1) * objects)  # about the copies in all
            seeds = seeds.for_space(space)
            done = grow_spheres(Rule(size, size, 0.0, last_batch), space, seeds, start, count)
            seeds.cursor["end"] = seeds.cursor["next"]  # the seeds left over were screened for the starting size
            if done == count:
                break
        return space, seeds, start

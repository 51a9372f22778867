"""Drives the loop through a packing of spheres."""

import numpy as np

from ...model import Model
from ...model.summary_axes import AXES
from ...shapes import Case, Figure
from ..common.driving import ANY_SIZE, LARGEST_CALL, Pace, Packed, Report, Rule, start_attempts
from ..common.tally import NO_SPECIES, Tally, Units, add_up
from ..machine.cache import compile_once
from .cells import Space
from .halving import empty_space, halved, with_larger_pool
from .loop import Spheres, grow_spheres
from .screening import BATCH, Seeds

_CROWDING = {2: 16, 3: 16, 4: 10, 5: 6, 6: 4}  # cells are halved when a cell's worth of pore holds this many spheres
_WORTH_HALVING = 1.2  # times the spheres so far must still be wanted in all


class SpherePacker:
    def __init__(self, case: Case, model: Model, figure: Figure) -> None:
        """The figure's dimension may be any from 2 up."""
        self.case, self.model, self.figure = case, model, figure
        self.stream_key = model.stream_key(case)
        self.pace, self.growing = Pace(), Rule(ANY_SIZE, model.largest_sizes(case)[0])
        compile_once("spheres", {"spheres": self._compile_growing, "bookkeeping": self._compile_bookkeeping})

    def _compile_growing(self) -> None:
        grow_spheres(self.growing, empty_space(2, 0), Seeds.start(0, 0, 2), Spheres(np.empty(0), np.empty(0)), 0)

    def _compile_bookkeeping(self) -> None:
        add_up(Tally.start(Units.of([self.figure]), 1), np.empty(0), NO_SPECIES, np.empty(0))
        halved(empty_space(2, 0), 0.0)

    def pack(self, seed: int, objects: int, keep: bool, report: Report) -> Packed:
        dimension = self.figure.dimension
        tally = Tally.start(Units.of([self.figure]), objects)
        space, seeds, start = self._start(seed, objects)
        kept = objects if keep else 0
        centres, pores = np.empty(kept * dimension), np.empty(kept)
        r = np.empty(objects if keep else LARGEST_CALL + BATCH)  # unless kept, each call writes over the last
        n = min(len(start.r), objects)
        r[:n] = start.r[:n]
        centres[: len(start.centres)] = start.centres[: len(centres)]
        phi = add_up(tally, r[:n], NO_SPECIES, pores[:n])
        while n < objects:
            stop = int(_CROWDING[dimension] * phi * len(space.cells))
            if _WORTH_HALVING * stop >= objects:
                stop = objects
            if n >= stop and seeds.is_used_up():  # only between batches, since their visits name cells
                space = halved(space, growth=min(1, objects / n - 1) * 2 / dimension)
                seeds = seeds.for_space(space)
                continue
            enough = max(0, min(self.pace.objects, stop - n))
            most = min(enough + BATCH, objects - n)  # a call goes on to the end of its last batch
            portion = Spheres(r[n : n + most] if keep else r[:most], centres[n * dimension :])
            count = grow_spheres(self.growing, space, seeds, portion, enough)
            if count < most and not seeds.is_used_up():
                space = with_larger_pool(space)
            phi = add_up(tally, portion.r[:count], NO_SPECIES, pores[n : n + count])
            n += count
            self.pace.note(min(count, enough))
            report(n)
        columns = dict(zip(AXES, centres.reshape(kept, dimension).T, strict=False))
        columns |= {"theta": np.zeros(kept), "r": r, "phi": pores}
        return Packed(tally.summary(), columns if keep else {})

    def _start(self, seed: int, objects: int) -> tuple[Space, Seeds, Spheres]:
        """Place the starting spheres, from the beginning again if the first ones leave no room."""
        dimension = self.figure.dimension
        count, size = self.model.starting_objects(self.case), self.model.initial_size
        seeds = Seeds.start(self.stream_key, seed, dimension)
        start = Spheres(np.empty(count), np.empty(count * dimension))
        for last_batch in start_attempts(self.case, self.model):
            space = empty_space(dimension, 2 ** (dimension - 1) * objects)  # about the copies in all
            seeds = seeds.for_space(space)
            done = grow_spheres(Rule(size, size, last_batch=last_batch), space, seeds, start, count)
            seeds.cursor["end"] = seeds.cursor["next"]  # the seeds left over were screened for the starting size
            if done == count:
                break
        return space, seeds, start

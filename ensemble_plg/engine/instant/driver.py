"""Drives the loop through a packing of the plane, in which each object grows at once."""

from collections.abc import Callable

import numpy as np

from ..common.driving import LARGEST_CALL, LEAST_PORE, Pace, Packed, Report, no_room_left
from ..common.tally import Tally, add_up
from ..machine.cache import compile_once
from ..plane.seeds.batch import SeedBatch
from ..plane.setting import Placed, Plane, Start
from .loop import grow
from .short import ShortPacker
from .turning.state import Turning


class InstantPacker:
    def __init__(self, plane: Plane, start: Callable[[SeedBatch, int], Start]) -> None:
        self.plane, self.start = plane, start
        self.pace = Pace()
        self.turning: Turning | None = None
        self._short: ShortPacker | None = None
        if plane.model.orientation == "rotating" and not plane.case.is_round:
            self.turning = Turning.of(plane.case, plane.caps)
            compile_once(f"{plane.family_name}-turning", {"turning": self._compile_turning})

    def _compile_turning(self) -> None:
        grid = self.plane.empty_grid(0).grid
        grow(self.plane.family, self.plane.rule, grid, SeedBatch.start(0, 0), Placed.empty(0), self.turning)

    def pack(self, seed: int, objects: int, keep: bool, report: Report) -> Packed:
        if not self.turning and ShortPacker.suits(self.plane, objects):
            self._short = self._short or ShortPacker(self.plane)
            if packed := self._short.pack(seed, objects, keep):
                report(objects)
                return packed
        return self.step_by_step(seed, objects, keep, report)

    def step_by_step(self, seed: int, objects: int, keep: bool, report: Report) -> Packed:
        plane = self.plane
        batch = SeedBatch.start(plane.stream_key, seed)
        tally = Tally.start(plane.units, objects)
        # Unless the objects are kept, each call writes over the last.
        placed = Placed.empty(objects if keep else LARGEST_CALL, plane.is_mixed)
        pores = np.empty(objects if keep else 0)
        builder, start, speeds, time = self.start(batch, objects)
        placed.begin_with(start)
        n = min(len(start.r), objects)
        phi = add_up(tally, start.r[:n], start.species[:n], pores[:n])
        if n < objects and phi < LEAST_PORE:
            raise no_room_left(n)
        stop = min(objects, plane.next_split(builder.grid.side, n, phi))
        while n < objects:
            if n == stop:
                stop = min(objects, plane.next_split(2 * builder.grid.side, n, phi))
                plane.refine(builder, stop - n, phi)
                batch.discard()
                continue
            portion = placed.part(n if keep else 0, min(self.pace.objects, stop - n))
            count = grow(plane.family, plane.rule, builder.grid, batch, portion, self.turning)
            if count < len(portion.r):
                builder.enlarge_pool()
            plane.sizes_from_box(portion.r[:count])
            phi = add_up(tally, portion.r[:count], portion.species[:count], pores[n : n + count])
            n += count
            self.pace.note(count)
            report(n)
        if not keep:
            return Packed(plane.summary(tally), {})
        columns = plane.into_columns(placed) | {"phi": pores}
        if speeds is not None:  # the later objects appear at once, and so have no speed
            columns["speed"] = np.append(speeds, np.zeros(max(0, objects - len(speeds))))[:objects]
            columns["born"] = np.where(columns["speed"] > 0, 0.0, time)
        return Packed(plane.summary(tally), columns)

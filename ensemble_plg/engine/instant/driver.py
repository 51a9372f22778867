"""Drives the loop through a packing of the plane, in which each object grows at once."""

from collections.abc import Callable

import numpy as np

from ..common.driving import LARGEST_CALL, Pace, Packed, Report, Rule, start_attempts
from ..common.stream import entropy_of
from ..common.tally import Tally, add_up
from ..machine.cache import compile_once
from ..plane.seeds.batch import SeedBatch
from ..plane.setting import Placed, Plane, Start
from . import short
from .loop import grow
from .turning.state import Turning


class InstantPacker:
    def __init__(self, plane: Plane, start: Callable[[SeedBatch, int], Start]) -> None:
        self.plane, self.start = plane, start
        self.pace = Pace()
        self.turning: Turning | None = None
        self._workspace: short.Workspace | None = None
        if plane.model.orientation == "rotating" and not plane.case.is_round:
            self.turning = Turning.of(plane.case, plane.caps)
            compile_once(f"{plane.family_name}-turning", {"turning": self._compile_turning})

    def _compile_turning(self) -> None:
        grid = self.plane.empty_grid(0).grid
        grow(self.plane.family, self.plane.rule, grid, SeedBatch.start(0, 0), Placed.empty(0), self.turning)

    def pack(self, seed: int, objects: int, keep: bool, report: Report) -> Packed:
        plane = self.plane
        is_plain = not (plane.walls or plane.model.sites or self.turning)
        if is_plain and plane.starting_objects <= objects <= short.MOST_OBJECTS:
            if packed := self._in_one_call(seed, objects, keep):
                report(objects)
                return packed
        return self._step_by_step(seed, objects, keep, report)

    def _in_one_call(self, seed: int, objects: int, keep: bool) -> Packed | None:
        plane = self.plane
        if self._workspace is None:
            self._workspace = short.Workspace.of(plane.family)
            size, last_batch = plane.model.initial_size, next(start_attempts(plane.case, plane.model))
            self._start = Rule(size, size, plane.rule.most_turns, last_batch)
        plan = short.Plan(objects, plane.starting_objects, self._start, plane.rule, float(plane.crowding))
        placed, pores = Placed.empty(objects, plane.is_mixed), np.empty(objects if keep else 0)
        tally, entropy = Tally.start(plane.units, objects), entropy_of(plane.stream_key, seed)
        if not short.pack_short(plane.family, plan, entropy, self._workspace, placed, tally, pores):
            return None
        return Packed(plane.summary(tally), plane.into_columns(placed) | {"phi": pores} if keep else {})

    def _step_by_step(self, seed: int, objects: int, keep: bool, report: Report) -> Packed:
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

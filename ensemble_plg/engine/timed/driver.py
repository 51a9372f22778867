"""Drives the loop through a packing of the plane, in which objects grow side by side."""

from dataclasses import dataclass

import numpy as np

from ..common.driving import LARGEST_CALL, Pace, Packed, Report, no_room_left
from ..common.tally import Tally, add_up
from ..machine.cache import compile_once
from ..machine.pages import doubled
from ..plane.grid.builder import GridBuilder
from ..plane.seeds.batch import SeedBatch
from ..plane.setting import Placed, Plane, Start
from .law import MEASURES, Births, Law
from .loop import FINISHED, NEEDS_CLAIMS, NEEDS_POOL, NEEDS_RECORDS, NO_PORE, PAUSED, History, advance
from .sowing import STAGES, Sowing, sow
from .state import Growers

_SITES_A_CELL = 32  # at the most, on average. Each plan looks at all the growers in its cells


class TimedPacker:
    def __init__(self, plane: Plane, sowing: Sowing | None = None) -> None:
        """`sowing` takes the place of the model's sites, and may be replaced between packings."""
        model, case = plane.model, plane.case
        self.plane = plane
        self.pace = Pace()
        ground = plane.unit**2  # as a share of the box
        measures = np.empty(len(case.figures), MEASURES)
        measures["circumradius"] = [figure.circumradius for figure in case.figures]
        measures["area"], measures["cap"] = plane.units.areas / ground, plane.caps
        measures["speed"] = [part.speed for part in case.parts]
        # At a rate of 0, the next seed falls at an infinite time.
        self.law = Law((model.seed_rate or 0.0) / ground, model.growth_power, model.growth_spread, plane.unit, measures)
        compile_once(f"{plane.family_name}-timed", {"timed": lambda: self._advance(self._example(), 0)})
        self.sowing = sowing or (Sowing.of(plane) if model.sites else None)
        if self.sowing:
            compile_once(f"{plane.family_name}-sites", {"sites": lambda: self._sow(self._example(), 0, 0)})

    @property
    def _site_count(self) -> int:
        return len(self.sowing.x) if self.sowing else 0

    def _example(self) -> "_Growth":
        builder = self.plane.empty_grid(0)
        history = _history(Tally.start(self.plane.units, 1), keep=False)
        return _Growth(builder, SeedBatch.start(0, 0), Births.empty(), Growers.none(len(builder.grid.cells)), history)

    def _advance(self, growth: "_Growth", pause: int) -> int:
        plane, builder = self.plane, growth.builder
        state = growth.batch, growth.births, growth.growers, growth.history
        return advance(plane.family, self.law, plane.rule, builder.grid, builder.open_area, *state, pause)

    def _sow(self, growth: "_Growth", step: int, stop: int) -> int:
        assert self.sowing is not None
        state = growth.batch, growth.births, growth.growers, growth.history
        return sow(self.plane.family, self.law, self.plane.rule, growth.builder.grid, *state, self.sowing, step, stop)

    def _grid_for_sites(self, objects: int) -> GridBuilder:
        plane, sites = self.plane, self._site_count
        builder, finest = plane.empty_grid(max(objects, sites)), (sites / _SITES_A_CELL) ** 0.5 / plane.unit
        while builder.grid.side < finest:
            is_last = 2 * builder.grid.side >= finest
            builder.refine(sites if is_last else 0, plane.unit**2)
        return builder

    def _begin_on_sites(self, batch: SeedBatch, history: History, objects: int, awaited: int) -> "_Growth":
        builder, sites = self._grid_for_sites(objects), self._site_count
        growth = _Growth(builder, batch, Births.empty(), Growers.none(len(builder.grid.cells), sites + 1), history)
        counts, step, steps = growth.growers.counts[0], 0, len(STAGES) * sites
        counts["awaited"], counts["growers_used"] = awaited, sites
        while step < steps:
            step = self._sow(growth, step, stop := min(steps, step + len(STAGES) * LARGEST_CALL))
            if step < stop:
                growth.make_room(NEEDS_POOL)
        return growth

    def _begin_with_starting_objects(self, batch: SeedBatch, history: History, objects: int) -> "_Growth":
        builder, start, _, _ = self.plane.start(batch, objects)
        history.placed.begin_with(start)
        growth = _Growth(builder, batch, Births.empty(), Growers.none(len(builder.grid.cells)), history)
        counts = growth.growers.counts[0]
        counts["born"], counts["awaited"] = len(start.r), max(0, objects - len(start.r))
        counts["stopped_area"] = self.plane.starting_area(start)
        return growth

    def grow_sites(self, batch: SeedBatch, objects: int) -> Start:
        """All of them to their end, with no seeds falling."""
        plane, sites = self.plane, self._site_count
        history = _history(Tally.start(plane.units, sites), keep=True)
        growth = self._begin_on_sites(batch, history, objects, awaited=sites)
        while (outcome := self._advance(growth, -1)) != FINISHED:
            growth.make_room(outcome)
        batch.discard()
        return Start(growth.builder, history.placed, history.speed, float(growth.growers.counts[0]["last_stop"]))

    def pack(self, seed: int, objects: int, keep: bool, report: Report) -> Packed:
        plane, tally = self.plane, Tally.start(self.plane.units, objects)
        batch, history = SeedBatch.start(plane.stream_key, seed), _history(tally, keep, self._site_count)
        if self.sowing:
            growth = self._begin_on_sites(batch, history, objects, awaited=objects)
        else:
            growth = self._begin_with_starting_objects(batch, history, objects)
        builder, counts = growth.builder, growth.growers.counts[0]
        n = int(counts["born"])
        counts["point"] = np.searchsorted(tally.stored_n, n, "right")
        history.pores_then[:] = 1 - counts["stopped_area"]

        stop = plane.next_split(builder.grid.side, n, 1 - counts["stopped_area"])
        outcome = PAUSED
        while outcome != FINISHED:
            if n == stop:
                phi = float(1 - counts["stopped_area"])
                stop = plane.next_split(2 * builder.grid.side, n, phi)
                plane.refine(builder, max(0, min(stop, objects) - n) + int(counts["growing"]), phi)
                growth.growers = growth.growers._replace(first_claims=np.empty(len(builder.grid.cells), np.int32))
                growth.batch.discard()
                # Seeds have no memory, so those that have not yet fallen can be drawn anew.
                counts["clock"] = counts["last_birth"]
                continue
            if growth.history.first + len(growth.history.placed.r) < min(objects, n + LARGEST_CALL):
                growth.history = _moved_on(growth.history, tally, growth.growers)
            outcome = self._advance(growth, min(stop, n + self.pace.objects))
            if outcome == NO_PORE:
                raise no_room_left(int(counts["born"]))
            growth.make_room(outcome)
            self.pace.note(int(counts["born"]) - n)
            n = int(counts["born"])
            report(objects - int(counts["awaited"]))

        history, pores = growth.history, np.empty(objects if keep else 0)
        add_up(tally, history.placed.r, history.placed.species, pores)
        summary = plane.summary(tally) | {"time": history.times, "phi_then": history.pores_then}
        if not keep:
            return Packed(summary, {})
        columns = plane.into_columns(history.placed) | {"phi": pores, "born": history.born, "speed": history.speed}
        return Packed(summary, columns)


@dataclass
class _Growth:
    """One packing under way."""

    builder: GridBuilder
    batch: SeedBatch
    births: Births
    growers: Growers
    history: History

    def make_room(self, outcome: int) -> None:
        """For what the loop has run out of, if anything."""
        growers = self.growers
        if outcome == NEEDS_POOL:
            self.builder.enlarge_pool()
        elif outcome == NEEDS_RECORDS:
            records, schedule, turns = map(doubled, (growers.records, growers.schedule, growers.turns))
            self.growers = growers._replace(records=records, schedule=schedule, turns=turns)
        elif outcome == NEEDS_CLAIMS:
            self.growers = growers._replace(claims=doubled(growers.claims))


def _history(tally: Tally, keep: bool, sites: int = 0) -> History:
    """The starting objects stand at time 0, and have no speed."""
    objects, points = int(tally.stored_n[-1]), len(tally.stored_n)
    kept = objects if keep else 0
    held = Placed.empty(objects if keep else min(objects, sites + 2 * LARGEST_CALL), tally.units.is_mixed)
    placed = held if keep else Placed.empty(0)._replace(r=held.r, species=held.species)
    return History(placed, 0, np.zeros(kept), np.zeros(kept), tally.stored_n, np.zeros(points), np.empty(points))


def _moved_on(history: History, tally: Tally, growers: Growers) -> History:
    """Sizes are summed in order of birth, so each is held only until all earlier objects have stopped."""
    born = int(growers.counts[0]["born"])
    growing = growers.schedule["grower"][: growers.counts[0]["growing"]]
    oldest = int(growers.records["n"][growing].min(initial=born))
    stopped = history.placed.part(0, oldest - history.first)
    add_up(tally, stopped.r, stopped.species, np.empty(0))
    waiting = history.placed.part(oldest - history.first, born - oldest)
    held = Placed.empty(min(int(tally.stored_n[-1]) - oldest, 2 * (born - oldest + LARGEST_CALL)), tally.units.is_mixed)
    held.begin_with(waiting)
    return history._replace(placed=history.placed._replace(r=held.r, species=held.species), first=oldest)

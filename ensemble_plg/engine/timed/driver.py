"""Drives the loop through a packing of the plane, in which objects grow side by side."""

import numpy as np

from ..common.driving import LARGEST_CALL, Pace, Packed, Report
from ..common.tally import Tally, add_up
from ..machine.cache import compile_once
from ..machine.pages import doubled
from ..plane.grid.builder import GridBuilder
from ..plane.seeds.batch import SeedBatch
from ..plane.setting import Placed, Plane
from .law import MEASURES, Births, Law
from .loop import FINISHED, NEEDS_CLAIMS, NEEDS_POOL, NEEDS_RECORDS, PAUSED, History, advance
from .state import Growers


class TimedPacker:
    def __init__(self, plane: Plane) -> None:
        model, figures = plane.model, plane.case.figures
        assert model.seed_rate is not None
        self.plane = plane
        self.pace = Pace()
        ground = plane.unit**2  # as a share of the box
        measures = np.empty(len(figures), MEASURES)
        measures["circumradius"] = [figure.circumradius for figure in figures]
        measures["area"], measures["cap"] = plane.units.areas / ground, plane.caps
        self.law = Law(model.seed_rate / ground, model.growth_power, model.growth_spread, plane.unit, measures)
        compile_once(f"{plane.family_name}-timed", {"timed": self._compile_advancing})

    def _compile_advancing(self) -> None:
        builder = self.plane.empty_grid(0)
        history = _history(Tally.start(self.plane.units, 1), keep=False)
        self._advance(builder, SeedBatch.start(0, 0), Births.empty(), Growers.none(len(builder.grid.cells)), history, 0)

    def _advance(
        self, builder: GridBuilder, batch: SeedBatch, births: Births, growers: Growers, history: History, pause: int
    ) -> int:
        family, rule = self.plane.family, self.plane.rule
        return advance(family, self.law, rule, builder.grid, builder.open_area, batch, births, growers, history, pause)

    def pack(self, seed: int, objects: int, keep: bool, report: Report) -> Packed:
        plane = self.plane
        batch, births = SeedBatch.start(plane.stream_key, seed), Births.empty()
        tally = Tally.start(plane.units, objects)
        history = _history(tally, keep)
        builder, start = plane.start(batch, objects)
        history.placed.begin_with(start)
        n = len(start.r)
        growers = Growers.none(len(builder.grid.cells))
        counts = growers.counts[0]
        counts["born"], counts["awaited"] = n, max(0, objects - n)
        counts["point"] = np.searchsorted(tally.stored_n, n, "right")
        counts["stopped_area"] = plane.starting_area(start)
        history.pores_then[:] = 1 - counts["stopped_area"]

        stop = plane.next_split(builder.grid.side, n, 1 - counts["stopped_area"])
        outcome = PAUSED
        while outcome != FINISHED:
            if n == stop:
                phi = float(1 - counts["stopped_area"])
                stop = plane.next_split(2 * builder.grid.side, n, phi)
                plane.refine(builder, max(0, min(stop, objects) - n) + int(counts["growing"]), phi)
                growers = growers._replace(first_claims=np.empty(len(builder.grid.cells), np.int32))
                batch.discard()
                # Seeds have no memory, so those that have not yet fallen can be drawn anew.
                counts["clock"] = counts["last_birth"]
                continue
            if history.first + len(history.placed.r) < min(objects, n + LARGEST_CALL):
                history = _moved_on(history, tally, growers)
            outcome = self._advance(builder, batch, births, growers, history, min(stop, n + self.pace.objects))
            if outcome == NEEDS_POOL:
                builder.enlarge_pool()
            elif outcome == NEEDS_RECORDS:
                growers = growers._replace(records=doubled(growers.records), schedule=doubled(growers.schedule))
            elif outcome == NEEDS_CLAIMS:
                growers = growers._replace(claims=doubled(growers.claims))
            self.pace.note(int(counts["born"]) - n)
            n = int(counts["born"])
            report(objects - int(counts["awaited"]))

        pores = np.empty(objects if keep else 0)
        add_up(tally, history.placed.r, history.placed.species, pores)
        summary = tally.summary() | {"time": history.times, "phi_then": history.pores_then}
        if not keep:
            return Packed(summary, {})
        columns = plane.into_columns(history.placed) | {"phi": pores, "born": history.born, "speed": history.speed}
        return Packed(summary, columns)


def _history(tally: Tally, keep: bool) -> History:
    """The starting objects stand at time 0, and have no speed."""
    objects, points = int(tally.stored_n[-1]), len(tally.stored_n)
    kept = objects if keep else 0
    held = Placed.empty(objects if keep else min(objects, 2 * LARGEST_CALL), tally.units.is_mixed)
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

"""Drives the kernels through a packing of the plane, in which objects grow side by side."""

import numpy as np

from ...model import Model
from ...shapes import Case
from ..common.driving import LARGEST_CALL, Packed, Report
from ..plane.grid.builder import GridBuilder
from .law import Births, Law
from .state import Growers
from ..instant.loop import Placed
from ..machine.cache import compile_once
from ..machine.pages import doubled
from ..instant.driver import InstantPacker
from ..plane.seeds.batch import SeedBatch
from ..common.tally import Tally, add_up
from .loop import FINISHED, NEEDS_CLAIMS, NEEDS_POOL, NEEDS_RECORDS, History, advance


class TimedPacker(InstantPacker):
    """It starts as instant growth does, and keeps the objects that have stopped in the same grid."""

    def __init__(self, case: Case, model: Model) -> None:
        super().__init__(case, model)
        assert model.seed_rate is not None
        self.law = Law(
            model.seed_rate, model.growth_power, model.growth_spread, self.figure.circumradius, self.figure.area
        )
        compile_once(f"{type(self.family).__name__}-timed", {"timed": self._compile_advancing})

    def _compile_advancing(self) -> None:
        builder, history = GridBuilder(self.family, 0), _history(Tally.start(self.figure, 1), keep=False)
        self._advance(builder, SeedBatch.start(0, 0), Births.empty(), Growers.none(len(builder.grid.cells)), history, 0)

    def _advance(
        self, builder: GridBuilder, batch: SeedBatch, births: Births, growers: Growers, history: History, pause: int
    ) -> int:
        return advance(
            self.family, self.law, self.growing, builder.grid, builder.open_area, batch, births, growers, history, pause
        )

    def pack(self, seed: int, objects: int, keep: bool, report: Report) -> Packed:
        batch, births, tally = SeedBatch.start(self.stream_key, seed), Births.empty(), Tally.start(self.figure, objects)
        history = _history(tally, keep)
        builder, n = self.start(batch, objects, history.placed)
        growers = Growers.none(len(builder.grid.cells))
        counts = growers.counts[0]
        counts["born"], counts["awaited"] = n, max(0, objects - n)
        counts["point"] = np.searchsorted(tally.stored_n, n, "right")
        counts["stopped_area"] = n * self.figure.area * self.model.initial_size**2
        history.pores_then[:] = 1 - counts["stopped_area"]

        stop, outcome = self.next_split(builder.grid.side, n, 1 - counts["stopped_area"]), None
        while outcome != FINISHED:
            if n == stop:
                phi = float(1 - counts["stopped_area"])
                stop = self.next_split(2 * builder.grid.side, n, phi)
                builder.refine(max(0, min(stop, objects) - n) + int(counts["growing"]), phi)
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
                growers = growers.with_more_records()
            elif outcome == NEEDS_CLAIMS:
                growers = growers._replace(claims=doubled(growers.claims))
            self.pace.note(int(counts["born"]) - n)
            n = int(counts["born"])
            report(objects - int(counts["awaited"]))

        add_up(tally, history.placed.r, pores := np.empty(objects * keep))
        summary = tally.summary() | {"time": history.times, "phi_then": history.pores_then}
        if not keep:
            return Packed(summary, {})
        return Packed(summary, self.columns(history.placed, pores) | {"born": history.born, "speed": history.speed})


def _history(tally: Tally, keep: bool) -> History:
    """The starting objects stand at time 0, and have no speed."""
    objects, points = int(tally.stored_n[-1]), len(tally.stored_n)
    placed = Placed.empty(objects * keep)._replace(r=np.empty(objects if keep else min(objects, 2 * LARGEST_CALL)))
    born, speed = np.zeros((2, objects * keep))
    return History(placed, 0, born, speed, tally.stored_n, np.zeros(points), np.empty(points))


def _moved_on(history: History, tally: Tally, growers: Growers) -> History:
    """Sizes are summed in order of birth, so each is held only until all earlier objects have stopped."""
    born, growing = int(growers.counts[0]["born"]), growers.schedule["grower"][: growers.counts[0]["growing"]]
    oldest = int(growers.records["n"][growing].min(initial=born))
    add_up(tally, history.placed.r[: oldest - history.first], np.empty(0))
    sizes = np.empty(min(int(tally.stored_n[-1]) - oldest, 2 * (born - oldest + LARGEST_CALL)))
    sizes[: born - oldest] = history.placed.r[oldest - history.first : born - history.first]
    return history._replace(placed=history.placed._replace(r=sizes), first=oldest)

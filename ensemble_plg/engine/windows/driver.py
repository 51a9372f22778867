"""Grows the sites of a window together with its surroundings, as sites within walls that are too far to be felt."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...model import Model
from ...shapes import Case
from ..common.driving import Columns, Packed, Report
from ..common.tally import Tally, Units, add_up
from ..instant.loop import grow
from ..plane.seeds.batch import SeedBatch
from ..plane.setting import Plane
from ..timed.driver import TimedPacker
from ..timed.sowing import Sowing
from .belt import belt_about, fractions

BELT_SPACINGS = 3.0  # for disks, at the least. docs/methods.md shows that twice as many change nothing
_MOST_STRETCH_AT_RANDOM = 2.0  # needles at random angles cross each other within a few spacings, however thin


class WindowPacker:
    def __init__(self, case: Case, model: Model, spacings: float = BELT_SPACINGS) -> None:
        assert model.window and model.sites
        self._units, self._stream_key = Units.of(case.figures, case.mixture is not None), model.stream_key(case)
        self._places, self._species = model.sites.in_frame(model.region, model.window), model.sites.species_in(case)
        self._belt = belt_about(model.window, model.region, len(model.sites), spacings * _stretch(case, model))
        self._largest = np.array(model.largest_sizes(case))
        self._to_the_window = self._belt.walls.scale / model.window.scale
        within_walls = replace(model, window=None, region=self._belt.walls)
        self._plane = Plane(case, within_walls, partial(grow, turning=None), self._stream_key)
        self._timed: TimedPacker | None = None

    def whole_stand(self, seed: int) -> Columns:
        """The window's own objects, and then the surroundings."""
        bits = np.random.PCG64(np.random.SeedSequence([self._stream_key, seed], spawn_key=[1]))
        others = self._belt.drawn(bits)
        like = (fractions(bits, len(others)) * len(self._species)).astype(np.int64)  # each takes a stem's species
        places, species = np.vstack([self._places, others]), np.append(self._species, self._species[like])
        sowing = Sowing.at(self._plane, self._belt.within_walls(places), species)
        self._timed = self._timed or TimedPacker(self._plane, sowing)
        self._timed.sowing = sowing
        grown = self._timed.grow_sites(SeedBatch.start(self._stream_key, seed), len(places))
        assert grown.speeds is not None
        largest = self._largest[grown.placed.species if self._units.is_mixed else 0]
        r = grown.placed.r * self._to_the_window
        r = np.where(r > largest * (1 - 1e-14), largest, r)  # the change of frame rounds
        own = {"x": places[:, 0], "y": places[:, 1], "r": r, "born": np.zeros(len(r)), "speed": grown.speeds}
        return self._plane.into_columns(grown.placed) | own

    def pack(self, seed: int, objects: int, keep: bool, report: Report) -> Packed:
        columns = {name: values[:objects].copy() for name, values in self.whole_stand(seed).items()}
        tally, parts = Tally.start(self._units, objects), columns.get("part", columns.get("species", np.empty(0)))
        columns["phi"] = np.empty(objects)
        add_up(tally, columns["r"], parts.astype(np.int32), columns["phi"])
        report(objects)
        return Packed(self._plane.summary(tally), columns if keep else {})


def _stretch(case: Case, model: Model) -> float:
    """How much farther its objects reach than disks of their area."""
    stretch = max(figure.circumradius * math.sqrt(math.pi / figure.area) for figure in case.figures)
    return round(stretch if model.orientation == "aligned" else min(stretch, _MOST_STRETCH_AT_RANDOM), 6)

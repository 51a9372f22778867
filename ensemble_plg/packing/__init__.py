"""One packing, object by object."""

from __future__ import annotations  # so that help() shows the names of types

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arguments.aliases import Count, Number
from ..arguments.checks import number_within, whole_number
from ..errors import InputError, warn
from ..model.summary_axes import AXES
from ..shapes import Figure
from ..shapes.case import distinct_names
from .objects import Objects

if TYPE_CHECKING:
    import pandas as pd

# Some of a packing's objects: a number, a slice, several numbers or a mask.
Selection: TypeAlias = int | slice | Sequence[int] | np.ndarray

_OF_EACH = ("x", "y", "theta", "r", "phi", "born", "speed", "drawn_species")
_OUR_COLUMNS = {*AXES, *"n theta r area phi born speed species species_name outline stopped_by fid geom".split()}
_FEW = 0.01  # of the objects


@dataclass(frozen=True, eq=False, repr=False)
class Packing(Objects):
    """Objects in the order placed: centre (x, y), angle `theta`, size `r`, and the pore area `phi` after each.

    At finite speed, `born` and `speed` hold each one's time of birth and its g; starting objects have 0 for both.
    Objects that grow at once after sites have a speed of 0, and are born when the last site has stopped.
    `r` is the final size, so an object may have been stopped by a later one that the packing does not hold.
    For spheres, `centres` has all the coordinates, `phi` is a volume and `theta` is 0.
    In a mixture, `species` says which shape each object has.

    In a `window`, or else in a `region`, positions and sizes are in its coordinates, and `phi` is 1 less the objects'
    areas over its own. If the coordinates are degrees, sizes are in metres. `theta` turns anticlockwise as the map is
    seen, even where y runs downwards. Contacts and distances are those of the packing's own objects.
    """

    def first(self, n: Count) -> Packing:
        """The first n objects: bit for bit the packing that `objects=n` gives."""
        n = whole_number(n, "n", 1, len(self))
        arrays = {name: each[:n].copy() for name, each in vars(self).items() if name in _OF_EACH and each is not None}
        further = tuple(axis[:n].copy() for axis in self.further_axes)
        return replace(self, further_axes=further, **arrays)

    @cached_property
    def surroundings(self) -> Packing | None:
        """The objects that grew outside the window, and in its holes; None without a window. Their `phi` is NaN."""
        if not self.window or self.role != "member":
            return None
        from ..engine.windows.driver import WindowPacker

        stand = WindowPacker(self.case, self.model).whole_stand(self.seed)
        whole = Packing.of(self.case, self.model, self.seed, stand | {"phi": np.full(len(stand["r"]), np.nan)})
        arrays = {name: each for name, each in vars(whole).items() if name in _OF_EACH and each is not None}
        return replace(whole, role="surroundings", **{name: arrays[name][self.model.site_count :] for name in arrays})

    def sizes_at(self, time: Number) -> np.ndarray:
        """Each object's size at that time of growth at finite speed; 0 before its birth.

        After the last one's birth, others would be born that the packing does not hold. A warning then says so.
        """
        if self.born is None or self.speed is None:
            raise InputError("needs a seed rate or sites, since otherwise a packing has no time", "time")
        ages = np.maximum(number_within(0, math.inf, time, "time") - self.born, 0)
        if self.role == "member" and ages[-1] > 0 and (self.model.seed_rate or len(self) < self.model.site_count):
            warn(
                f"objects born after t = {self.born[-1]:.3g} are not in this packing, so at t = {float(time):.3g} "
                "it has too few, and too little cover; ask for more objects"
            )
        return np.where(
            self.speed > 0,
            np.minimum(self.speed * ages**self.model.growth_power, self.r),
            self.r * (float(time) >= self.born),
        )

    def on_later_objects(self) -> str:
        """A sentence, where many may seem to have stopped for no reason; or else nothing."""
        if self.role == "member" and len(self) < (sites := self.model.site_count):
            return f"these are {len(self):,} of the {sites:,} sites, so some were stopped by others that are left out"
        if self.born is None or self.model.seed_rate is None:
            return ""
        growing = np.count_nonzero(self.sizes_at(self.born[-1]) < self.r)
        if growing <= _FEW * len(self):
            return ""
        return (
            f"{growing:,} of these {len(self):,} objects were still growing at the last one's birth. They have their "
            "final sizes, so some were stopped by later objects that are not among them, and touch nothing here"
        )

    def __repr__(self) -> str:
        if self.role != "member":
            return f"<Packing of the {self.role}, {len(self):,} objects>"
        return f"<Packing of {len(self):,} × {self.case}, seed {self.seed}, phi = {self.phi[-1]:.6g}>"

    def vertices(self, which: Selection = slice(None), every: int = 1) -> np.ndarray:
        """Outer boundaries over (object, vertex, xy), not wrapped into the box. A curve gets 128 vertices.

        Of a mixture, `which` must be objects of one species, such as `packing.species == 0`.
        """
        species = np.unique(self.parts[which]).tolist() or [0]
        if len(species) > 1:
            raise InputError("species differ in their number of vertices; select one, or use polygons()", "which")
        return self.placed(self.case.figures[species[0]].vertices[::every], which)

    def placed(self, points: np.ndarray, which: Selection = slice(None)) -> np.ndarray:
        """Where points of the figure at r = 1 lie on each object, over (object, point, xy)."""
        if self.dimension > 2:
            raise InputError(f"a {self.case} is no polygon; its centres and r say all")
        u, v = points.T
        x, y, theta, r = (np.atleast_1d(values[which])[:, None] for values in (self.x, self.y, self.theta, self.r))
        c, s = r * np.cos(theta), r * np.sin(theta)
        if frame := self.model.frame:
            return frame.displaced(np.stack([x, y], axis=-1), np.stack([u * c - v * s, u * s + v * c], axis=-1))
        return np.stack([x + u * c - v * s, y + u * s + v * c], axis=-1)

    def by_species(self, objects: np.ndarray) -> Iterator[tuple[Figure, np.ndarray]]:
        """Each figure that occurs among the objects of these numbers, with the indices in that list that have it."""
        species = self.parts[objects]
        order = np.argsort(species, kind="stable")
        present, starts = np.unique(species[order], return_index=True)
        for number, places in zip(present, np.split(order, starts[1:]), strict=False):
            yield self.case.figures[number], places

    def polygons(self, which: Selection = slice(None)) -> np.ndarray:
        """An array of Shapely polygons, with their holes, not wrapped into the box. A curve gets 128 vertices."""
        import shapely

        objects = np.atleast_1d(np.arange(len(self))[which])
        polygons = np.full(len(objects), shapely.Polygon(), object)  # as it stays for a stem with no radius
        known = np.flatnonzero(~np.isnan(self.r[objects]))
        for figure, among_known in self.by_species(objects[known]):
            places = known[among_known]
            outer, *holes = (shapely.linearrings(self.placed(ring, objects[places])) for ring in figure.rings)
            polygons[places] = shapely.polygons(outer, np.stack(holes, axis=-1) if holes else None)
        return polygons

    @cached_property
    def stopped_by(self) -> np.ndarray:
        """For each object, the index in `x` of the one that stopped it; the earliest, where several tie.

        −1 is none, as for a starting object or one at its largest size; −2 is a wall; and −3 is an object that the
        packing does not hold: a later one at finite speed, or one of a window's surroundings. Two that met as both were
        growing have stopped each other.
        """
        if self.role == "survey":
            raise InputError("a survey does not say which stem stopped which; contacts() gives those that overlap")
        from .contacts import stoppers

        return stoppers(self)

    def contacts(self, slack: Number = 1e-9) -> np.ndarray:
        """The pairs that would overlap if the later were 1 + slack times as large, over (pair, 2), the earlier first.

        They are indices into `x`. Those that touch but for rounding are always among them. Walls are not.
        """
        from .contacts import contacts

        return contacts(self, slack)

    def distance(self, points: ArrayLike) -> np.ndarray:
        """From each point to the nearest object or wall; 0 inside an object, or outside the region.

        The last axis of `points` holds their coordinates, as `centres` does. The result is in the units of `r`.
        """
        from .contacts import distances

        return distances(self, points)

    def to_dataframe(self, contacts: bool = False) -> pd.DataFrame:
        """A row for each object, by `n`, which counts from 1: its position, size and area, and `phi` after it.

        Sites bring the columns of their table. One that is named like a column of ours gets the prefix `site_`.
        `contacts` adds the column `stopped_by`, which counts from 0, so the stopper's `n` is one more.
        """
        import pandas as pd

        if remark := self.on_later_objects():
            warn(remark)
        columns = dict(zip(AXES, [self.x, self.y, *self.further_axes], strict=False))
        if self.dimension == 2:
            columns |= {"theta": self.theta, "r": self.r, "area": self.areas, "phi": self.phi}
        else:
            columns |= {"r": self.r, "volume": self.areas, "phi": self.phi}
        if self.born is not None and self.speed is not None:
            columns |= {"born": self.born, "speed": self.speed}
        if self.case.mixture:
            names = np.array(distinct_names([str(each) for each in self.case.species]), object)
            columns |= {"species": self.species, "species_name": names[self.species]}
        if self.case.has_groups:
            columns["outline"] = np.array([str(part.case) for part in self.case.parts], object)[self.parts]
        if contacts:
            columns["stopped_by"] = self.stopped_by
        table = pd.DataFrame(columns, pd.RangeIndex(1, len(self) + 1, name="n"))
        return table.join(self._of_its_sites()) if self.model.sites and self.role != "surroundings" else table

    def _of_its_sites(self) -> pd.DataFrame:
        assert self.model.sites
        table, names = self.model.sites.table, {}
        for axis, values in zip("xy", self.model.sites.points.T, strict=True):
            table = table.drop(columns=[name for name in table if name.lower() == axis and all(table[name] == values)])
        taken = set(_OUR_COLUMNS)  # in any case, as a GeoPackage compares them
        for heading in sorted(table, key=lambda heading: heading.lower() in _OUR_COLUMNS):
            names[heading] = heading
            while names[heading].lower() in taken:
                names[heading] = f"site_{names[heading]}"
            taken.add(names[heading].lower())
        return table.rename(columns=names).set_axis(table.index + 1)

"""Unlike figures in one packing. Each species is an ellipse, as a disk is, or a polygon, as a union of bars is.

The species are data, so one compiled code serves every mixture. `contact` chooses a formula by the two kinds.
"""

from typing import NamedTuple, Self

import numpy as np

from ..machine.compiler import Record, inline
from ..machine.lanes import Lanes, gather, greater, lesser, sqrt
from .body import MARGIN, Body, in_frame, relative_axis
from .curves_and_sides import polygon_reaches_ellipse
from .ellipses import Ellipses, ellipse_contact
from .mixed_pairs import hull_contains, pair_of
from .mixed_tables import ELLIPSE, POLYGON, Tables


class Mixed(NamedTuple):
    thickness: float  # of the stoutest species
    tables: Tables
    caps: np.ndarray  # the largest r of each species
    chain_bounds: np.ndarray  # scratch, also for the bounds of one chain's sides
    scratch: np.ndarray  # for whoever sorts lower bounds
    picks: tuple  # for whoever screens a batch

    @classmethod
    def of(cls, tables: Tables, caps: np.ndarray, scratch: np.ndarray, picks: tuple) -> Self:
        thickness = float(np.minimum(tables.boxes_x, tables.boxes_y).max() / 1.5)
        most_bounds = (tables.forms["circles"] + 2 * tables.forms["sides_a_chain"]).max()
        return cls(thickness, tables, caps, np.zeros(most_bounds), scratch, picks)

    def lower_bound(self, old: Body, new: Body) -> Lanes:
        """The contact size of the circumcircles or of the boxes, whichever is more."""
        old_reach, old_x, old_y = _bounds_of(self.tables, _known_species(self.tables, old.species), old.r)
        form = self.tables.forms[new.species]
        c, s = relative_axis(old, new)
        c, s = abs(c), abs(s)
        u, v = in_frame(old, new.x, new.y)
        circles = (sqrt(u * u + v * v) - old_reach) * form.per_circumradius
        narrow, wide = form.box_x * c + form.box_y * s, form.box_x * s + form.box_y * c
        old_sides = greater((abs(u) - old_x) / narrow, (abs(v) - old_y) / wide)
        u, v = in_frame(new, old.x, old.y)
        across, along = abs(u) - (old_x * c + old_y * s), abs(v) - (old_x * s + old_y * c)
        new_sides = greater(across * form.per_box_x, along * form.per_box_y)
        return greater(circles, greater(old_sides, new_sides))

    def contact(self, old: Body, new: Body) -> float:
        old_form, new_form = self.tables.forms[old.species], self.tables.forms[new.species]
        if old_form.kind == POLYGON:
            return pair_of(self.tables, self.chain_bounds, old_form, new_form).contact(old, new)
        if new_form.kind == POLYGON:
            polygon = pair_of(self.tables, self.chain_bounds, new_form, new_form)
            return polygon_reaches_ellipse(polygon.sides, polygon.chains, old_form.aspect, old, new)
        if old_form.aspect == 1 and new_form.aspect == 1:
            return sqrt((new.x - old.x) ** 2 + (new.y - old.y) ** 2) - old.r
        ratio = new_form.aspect / old_form.aspect
        return ellipse_contact(_ellipse(self, old_form), _ellipse(self, new_form), ratio, old, new)

    def contains(self, old: Body, x: float, y: float) -> bool:
        form = self.tables.forms[old.species]
        if form.kind == ELLIPSE:
            return _ellipse(self, form).contains(old, x, y)
        polygon = pair_of(self.tables, self.chain_bounds, form, form)
        return hull_contains(polygon, old, x, y) if form.is_simple else polygon.contains(old, x, y)

    def extent(self, body: Body) -> tuple[float, float]:
        reach, box_x, box_y = _bounds_of(self.tables, body.species, 1.0)
        c, s = abs(body.c), abs(body.s)
        return lesser(box_x * c + box_y * s, reach), lesser(box_x * s + box_y * c, reach)

    def clearance(self, old: Body, x: Lanes, y: Lanes, half: float) -> Lanes:
        reach, box_x, box_y = _bounds_of(self.tables, _known_species(self.tables, old.species), old.r)
        u, v = in_frame(old, x, y)
        by_box = greater(abs(u) - box_x, abs(v) - box_y) - half * (abs(old.c) + abs(old.s))
        dx, dy = abs(x - old.x) - half, abs(y - old.y) - half
        c, s = abs(old.c), abs(old.s)
        by_axes = greater(dx - lesser(box_x * c + box_y * s, reach), dy - lesser(box_x * s + box_y * c, reach))
        return greater(by_box, by_axes)

    def covers(self, old: Body, x: float, y: float, half: float) -> tuple[int, bool]:
        form = self.tables.forms[old.species]
        if form.kind == ELLIPSE:
            ellipse = _ellipse(self, form)
            return ellipse.covers(old, x, y, half) if ellipse.clearance(old, x, y, half + MARGIN) < 0 else (0, False)
        return pair_of(self.tables, self.chain_bounds, form, form).covers(old, x, y, half)


@inline
def _ellipse(mixed: Mixed, form: Record) -> Ellipses:
    return Ellipses(form.box_x, form.aspect, mixed.scratch)


@inline
def _known_species(tables: Tables, species: Lanes) -> Lanes:
    """An empty slot of a block may hold any number, or NaN, which must not lead out of the tables."""
    return lesser(greater(species, 0.0), len(tables.forms) - 1)


@inline
def _bounds_of(tables: Tables, species: Lanes, r: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The circumradius and the half-sides of the box, at this size."""
    box_x, box_y = gather(tables.boxes_x, species), gather(tables.boxes_y, species)
    return gather(tables.circumradii, species) * r, box_x * r, box_y * r

"""A family is a kind of shape together with a way to search among its objects. Kernels are compiled for each."""

from typing import NamedTuple

import numpy as np

from ...shapes import Bars, Ellipse, Figure, Mixture
from ..contact.bars import BarUnions, Rectangles
from ..contact.body import Body
from ..contact.disks import Disks
from ..contact.ellipses import Ellipses
from ..contact.mixed import Mixed
from ..contact.mixed_tables import tables_of
from ..contact.outlines import Outlines
from ..contact.polygons import Polygons
from ..machine.compiler import as_int
from ..machine.lanes import Lanes
from .grid.blocks import DISK_FIELDS, MIXED_FIELDS, TURNED_FIELDS
from .grid.cells import PoreGrid
from .grid.nearest import (
    BOUNDS_AT_ONCE,
    bound_by_formula,
    hides_inside,
    nearest_by_bounds,
    nearest_of_all,
    touch_by_formula,
    touch_from_outside,
)
from .seeds.batch import SeedBatch
from .seeds.pairing import visit_by_pairs
from .seeds.picking import Picks
from .seeds.sifting import Lists, visit_by_sifting
from .seeds.species import draw_by_shares
from .seeds.visiting import Round, ScreeningFamily, visit_by_blocks, visit_by_cells


# Polygons and mixtures hold their `picks` as plain tuples, since `contact/` lies below the seeds; mypy cannot follow.
def family_of(figure: Figure, are_aligned: bool) -> ScreeningFamily:
    match figure:
        case Ellipse(aspect=1) | Bars():
            return ClosedForms.of(figure)  # type: ignore[return-value]  # it leaves `contact` to its members
        case Ellipse(aspect=aspect):
            return EllipseFamily(1 / aspect, aspect, np.zeros(BOUNDS_AT_ONCE))
    kind = PolygonFamily if figure.is_star_shaped else OutlineFamily
    return kind.of(figure, np.zeros(BOUNDS_AT_ONCE), Picks.empty(), Lists.empty(are_aligned))  # type: ignore[return-value]


def mixed_family(mixture: Mixture, caps: np.ndarray) -> ScreeningFamily:
    return MixedFamily.of(tables_of(mixture), caps, np.zeros(BOUNDS_AT_ONCE), Picks.empty())  # type: ignore[return-value]


class _Defaults:
    def fields(self) -> int:
        return as_int(TURNED_FIELDS)

    def looks_twice(self) -> bool:
        return False

    def draw_species(self, batch: SeedBatch, count: int) -> None:
        pass

    def may_hide(self, old: Body, x: float, y: float) -> bool:
        return False

    def is_closed_form(self) -> bool:
        return False

    def common_factor(self, old: Body, new: Body) -> float:
        return np.nan


class _ByFormula(_Defaults):
    """For a shape whose `contact` works in lanes."""

    nearest = nearest_of_all
    touch = touch_by_formula
    lower_bound = bound_by_formula
    visit = visit_by_blocks


class _ByBounds(_Defaults):
    """For a `CostlyShape`."""

    nearest = nearest_by_bounds
    touch = touch_from_outside
    may_hide = hides_inside
    visit = visit_by_cells


class _BySifting(_ByBounds):
    """For a polygon."""

    visit = visit_by_sifting


class DiskFamily(Disks, _ByFormula):
    def fields(self) -> int:
        return as_int(DISK_FIELDS)


class RectangleFamily(Rectangles, _ByFormula):
    pass


class UnionFamily(BarUnions, _ByFormula):
    pass


class EllipseFamily(Ellipses, _ByBounds):
    pass


class PolygonFamily(Polygons, _BySifting):
    pass


class OutlineFamily(Outlines, _BySifting):
    pass


class MixedFamily(Mixed, _ByBounds):
    draw_species = draw_by_shares
    visit = visit_by_pairs

    def fields(self) -> int:
        return as_int(MIXED_FIELDS)


class _Choice(NamedTuple):
    bars: int  # none in a disk
    thickness: float
    disks: DiskFamily
    rectangles: RectangleFamily
    unions: UnionFamily


class ClosedForms(_Choice, _Defaults):
    """The paper's shapes as one family, so that a first run compiles once for all three kinds."""

    @classmethod
    def of(cls, figure: Figure) -> "ClosedForms":
        bars, aspect = (figure.count, figure.aspect) if isinstance(figure, Bars) else (0, 1.0)
        rectangles = RectangleFamily(1 / aspect, aspect, figure.circumradius)
        return cls(bars, 1 / aspect, DiskFamily(), rectangles, UnionFamily.of(bars, aspect, figure))

    def fields(self) -> int:
        return TURNED_FIELDS if self.bars else DISK_FIELDS

    def looks_twice(self) -> bool:
        return self.bars > 1

    def nearest(self, pool: np.ndarray, first: int, count: int, new: Body) -> float:
        if self.bars == 1:
            return self.rectangles.nearest(pool, first, count, new)
        if self.bars == 0:
            return self.disks.nearest(pool, first, count, new)
        return self.unions.nearest(pool, first, count, new)

    def touch(self, old: Body, new: Body) -> float:
        if self.bars == 1:
            return self.rectangles.contact(old, new)
        return self.unions.touch(old, new) if self.bars else self.disks.contact(old, new)

    def lower_bound(self, old: Body, new: Body) -> Lanes:
        if self.bars == 1:
            return self.rectangles.lower_bound(old, new)
        return self.unions.lower_bound(old, new) if self.bars else self.disks.lower_bound(old, new)

    def is_closed_form(self) -> bool:
        return True

    def common_factor(self, old: Body, new: Body) -> float:
        if self.bars == 1:
            return self.rectangles.common_factor(old, new)
        return self.unions.common_factor(old, new) if self.bars else self.disks.common_factor(old, new)

    def visit(self, grid: PoreGrid, batch: SeedBatch, work: Round) -> None:
        if self.bars == 1:
            self.rectangles.visit(grid, batch, work)
        elif self.bars == 0:
            self.disks.visit(grid, batch, work)
        else:
            self.unions.visit(grid, batch, work)

    def extent(self, body: Body) -> tuple[float, float]:
        if self.bars == 1:
            return self.rectangles.extent(body)
        return self.unions.extent(body) if self.bars else self.disks.extent(body)

    def clearance(self, old: Body, x: Lanes, y: Lanes, half: float) -> Lanes:
        if self.bars == 1:
            return self.rectangles.clearance(old, x, y, half)
        return self.unions.clearance(old, x, y, half) if self.bars else self.disks.clearance(old, x, y, half)

    def covers(self, old: Body, x: float, y: float, half: float) -> tuple[int, bool]:
        if self.bars == 1:
            return self.rectangles.covers(old, x, y, half)
        return self.unions.covers(old, x, y, half) if self.bars else self.disks.covers(old, x, y, half)

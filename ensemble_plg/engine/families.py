"""The paper's shapes as one family. Kernels are compiled for each family, so this thirds the first run's wait."""

from typing import NamedTuple

import numpy as np

from ..shapes import Bars, Figure
from ..shapes.trig import cos_sin
from .contact.bars import BarUnions, Rectangles
from .contact.disks import Disks
from .contact.shape import Body
from .grid.cells import Grid
from .machine.lanes import WIDTH, Lanes
from .seeds.drawing import Queue
from .seeds.visiting import Round
from .strategies import Defaults


class _Choice(NamedTuple):
    bars: int  # none in a disk
    thickness: float
    disks: Disks
    rectangles: Rectangles
    unions: BarUnions


class ClosedForms(_Choice, Defaults):
    @classmethod
    def of(cls, figure: Figure) -> "ClosedForms":
        bars, aspect = (figure.count, figure.aspect) if isinstance(figure, Bars) else (0, 1.0)
        sizes = 1 / aspect, aspect, figure.circumradius
        unions = BarUnions(*sizes, bars, *cos_sin(1 / figure.symmetry), np.zeros(6 * bars * WIDTH))
        return cls(bars, 1 / aspect, Disks(), Rectangles(*sizes), unions)

    def fields(self) -> int:
        return 5 if self.bars else 3

    def looks_twice(self) -> bool:
        return self.bars > 1

    def nearest(self, pool: np.ndarray, first: int, count: int, new: Body) -> float:
        if self.bars == 1:
            return self.rectangles.nearest(pool, first, count, new)
        if self.bars == 0:
            return self.disks.nearest(pool, first, count, new)
        return self.unions.nearest(pool, first, count, new)

    def visit(self, grid: Grid, queue: Queue, work: Round) -> None:
        if self.bars == 1:
            self.rectangles.visit(grid, queue, work)
        elif self.bars == 0:
            self.disks.visit(grid, queue, work)
        else:
            self.unions.visit(grid, queue, work)

    def extent(self, c: float, s: float) -> tuple[float, float]:
        if self.bars == 1:
            return self.rectangles.extent(c, s)
        return self.unions.extent(c, s) if self.bars else self.disks.extent(c, s)

    def clearance(self, old: Body, x: Lanes, y: Lanes, half: float) -> Lanes:
        if self.bars == 1:
            return self.rectangles.clearance(old, x, y, half)
        return self.unions.clearance(old, x, y, half) if self.bars else self.disks.clearance(old, x, y, half)

    def covers(self, old: Body, x: float, y: float, half: float) -> int:
        if self.bars == 1:
            return self.rectangles.covers(old, x, y, half)
        return self.unions.covers(old, x, y, half) if self.bars else self.disks.covers(old, x, y, half)

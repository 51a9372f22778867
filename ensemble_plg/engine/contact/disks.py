"""Disks."""

from typing import NamedTuple

from ..machine.lanes import WIDTH, Lanes, greater, sqrt
from .body import MARGIN, Body
from .tiles import TILES, row_heights, tiles_between


class Disks(NamedTuple):
    circumradius: float = 1.0
    thickness: float = 1.0

    def contact(self, old: Body, new: Body) -> Lanes:
        dx, dy = new.x - old.x, new.y - old.y
        return sqrt(dx * dx + dy * dy) - old.r

    def common_factor(self, old: Body, new: Body) -> float:
        dx, dy = new.x - old.x, new.y - old.y
        return sqrt(dx * dx + dy * dy) / (old.r + new.r)

    def extent(self, body: Body) -> tuple[float, float]:
        return 1.0, 1.0

    def clearance(self, old: Body, x: Lanes, y: Lanes, half: float) -> Lanes:
        dx, dy = greater(abs(x - old.x) - half, 0.0), greater(abs(y - old.y) - half, 0.0)
        return dx * dx + dy * dy - old.r * old.r

    def covers(self, old: Body, x: float, y: float, half: float) -> tuple[int, bool]:
        pad = half / TILES + MARGIN
        covered = 0
        for row in (0, WIDTH):
            dy = abs(row_heights(half, row) + (y - old.y)) + pad
            half_chord = sqrt(greater((old.r - dy) * (old.r + dy), 0.0)) - pad
            covered |= tiles_between(half, row, (old.x - x) - half_chord, (old.x - x) + half_chord)
        return covered, True

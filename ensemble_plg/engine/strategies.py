"""The two ways to find the nearest object. A family inherits one, beside the named tuple of its numbers."""

from .contact.shape import Body, nearest_by_bounds, nearest_of_all
from .machine.compiler import as_int
from .seeds.visiting import visit_by_blocks, visit_by_cells


class Defaults:
    def fields(self) -> int:
        return as_int(5)

    def reaches(self, old: Body, x: float, y: float, half: float) -> bool:
        return True

    def looks_twice(self) -> bool:
        return False


class ByFormula(Defaults):
    """For a family whose `contact` is a formula that works in lanes."""

    nearest = nearest_of_all
    visit = visit_by_blocks


class ByBounds(Defaults):
    """For a family whose `contact` is costly. It also needs `lower_bound`, `contains` and the scratch `bounds`."""

    nearest = nearest_by_bounds
    visit = visit_by_cells

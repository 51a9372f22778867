"""How large an object can grow."""

from ...common.pool import first_slot
from ...contact.body import Body, resized
from ...machine.compiler import as_int, routine
from ..walls.link import size_within
from .cells import NO_CELL, PoreGrid, find_cell, image_for, span_of
from .nearest import Family


@routine
def largest_size(family: Family, grid: PoreGrid, new: Body) -> float:
    """The size, at most `new.r`, at which `new` first touches an object or a wall; not positive inside an object.

    Searches rings of cells about its own, until the object at the best size so far lies within them.
    """
    wide, high = family.extent(new)
    i0, j0 = int(new.x * grid.side), int(new.y * grid.side)
    best, ring = new.r, 0
    while best > 0:
        span = span_of(grid.side, new.x, new.y, best * wide, best * high)
        if max(i0 - span.left, span.right - i0, j0 - span.low, span.high - j0) < ring:
            break
        for j in range(max(span.low, j0 - ring), min(span.high, j0 + ring) + 1):
            for i in range(max(span.left, i0 - ring), min(span.right, i0 + ring) + 1):
                number = find_cell(grid, i, j) if max(abs(i - i0), abs(j - j0)) == ring else NO_CELL
                if number >= 0:
                    cell = grid.cells[number]
                    image = image_for(cell, i, j, grid.side, resized(new, best))
                    best = family.nearest(grid.pool.floats, first_slot(cell), as_int(cell.count), image)
        if ring == 0:  # by now the size is small, as a rule, and few walls are within reach
            best = size_within(grid, new, best)
        ring += 1
    return best

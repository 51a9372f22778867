"""How kernels reach the walls: through `grid.walls`, which holds the addresses of their code and then their data.

So the kernels of the periodic box serve every region too, and the walls are compiled once for all shapes.
"""

from typing import NamedTuple

from ...contact.body import Body, resized
from ...machine.apart import caller_for
from ...machine.compiler import inline
from ..grid.cells import PoreGrid
from ..seeds.batch import SeedBatch
from .tables import Walls

SCREEN, SIZE, MAY_MEET, PARKED = range(4)  # places in the link

SCREENING_EXAMPLE = SeedBatch.start(0, 0), 0, 0.0
BODY_EXAMPLE = Body(0.0, 0.0, 0.0, 0.0, 0.0, 0)
_call_with_batch, _call_with_body = caller_for(*SCREENING_EXAMPLE), caller_for(BODY_EXAMPLE)


class Parked(NamedTuple):
    grid: PoreGrid  # only its directory is kept up to date
    walls: Walls


@inline
def screen_by_walls(grid: PoreGrid, batch: SeedBatch, count: int, least_size: float) -> None:
    """Reject the seeds that miss the ground, and bound the others by the walls in their cell and the eight around."""
    if len(grid.walls):
        _call_with_batch(grid.walls, PARKED, grid.walls[SCREEN], (batch, count, least_size))


@inline
def size_within(grid: PoreGrid, new: Body, size: float) -> float:
    """The size at which `new`, which has passed the screening, first touches a wall; or `size`, if that is less."""
    if not len(grid.walls):
        return size
    return _call_with_body(grid.walls, PARKED, grid.walls[SIZE], (resized(new, size),))


@inline
def may_meet_walls(grid: PoreGrid, new: Body) -> bool:
    """At any angle, and up to its size."""
    if not len(grid.walls):
        return False
    return _call_with_body(grid.walls, PARKED, grid.walls[MAY_MEET], (new,)) != 0

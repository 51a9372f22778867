"""Each cell is 8 × 8 tiles, one bit a tile, row by row. Seeds are drawn only in tiles that are not covered."""

from ..machine.compiler import inline
from ..machine.lanes import Lanes, choose, greater, lanes, lesser, runs_of_bits

TILES = 8
ALL_TILES = -1  # every bit is set


@inline
def row_heights(half: float, first_row: int) -> Lanes:
    """Of four rows' centres, above the centre of a cell whose side is 2 × half."""
    return (lanes(0.5, 1.5, 2.5, 3.5) + (first_row - TILES / 2)) * (2 * half / TILES)


@inline
def tiles_between(half: float, first_row: int, left: Lanes, right: Lanes) -> int:
    """In four rows, the tiles whose centres lie between `left` and `right` of the cell's centre."""
    per_tile, middle = TILES / (2 * half), (TILES + 1) / 2
    start = lesser(greater(left * per_tile + middle, 0.0), TILES)
    stop = lesser(greater(right * per_tile + middle, start), TILES)
    return runs_of_bits(start, stop) << (TILES * first_row)


@inline
def solve_for_x(slope: Lanes) -> Lanes:
    """1 / slope, finite even for a side that is level."""
    return 1.0 / choose(1e-30, abs(slope), slope, 1e-30)

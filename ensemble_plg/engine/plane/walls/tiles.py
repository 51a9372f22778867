"""Which of a cell's tiles the walls cross. Within a cell, lengths are in tiles from its lower left corner."""

from typing import NamedTuple

from ...contact.tiles import TILES
from ...contact.walls import Side
from ...machine.compiler import inline
from ...machine.lanes import WIDTH, Lanes, choose, greater, lanes, lesser, runs_of_bits, spread, sqrt
from .tables import FLOATS_A_NODE, Tree

# A wall this near counts as crossing. It is far above rounding, even that of map coordinates, so a wall that runs along
# the tiles' edges closes the same tiles wherever the region came from.
_PAD = 1e-3

_FIRST_COLUMN = 0x0101010101010101
_BUT_FIRST_COLUMN = ~_FIRST_COLUMN
_BUT_LAST_COLUMN = 0x7F7F7F7F7F7F7F7F
_BUT_LAST_ROW = 0x00FFFFFFFFFFFFFF


class Tiling(NamedTuple):
    """Of one cell: its lower left corner, from the middle of the box, and the tiles in a unit of length."""

    left: float
    low: float
    per_length: float


@inline
def _rows_from(first_row: int) -> Lanes:
    """The lower edges of four rows."""
    return lanes(0.0, 1.0, 2.0, 3.0) + first_row


@inline
def _tiles_met(first_row: int, low: float, high: float, left: Lanes, right: Lanes) -> int:
    """Of four rows, in those that meet the heights from `low` to `high`, the tiles that meet a range of their own."""
    start = lesser(greater(left, 0.0), TILES)
    stop = lesser(greater(right + 1.0, start), TILES)
    rows = _rows_from(first_row)
    stop = choose(greater(rows - high, low - (rows + 1.0)), 0.0, stop, start)
    return runs_of_bits(start, stop) << (TILES * first_row)


@inline
def _tiles_on_side(cell: Tiling, side: Side) -> int:
    x, end_x = (side.x - cell.left) * cell.per_length, (side.end_x - cell.left) * cell.per_length
    y, end_y = (side.y - cell.low) * cell.per_length, (side.end_y - cell.low) * cell.per_length
    low, high = lesser(y, end_y), greater(y, end_y)
    is_level, lean = high - low < _PAD, (end_x - x) / (end_y - y)
    tiles = 0
    for row in (0, WIDTH):
        enters = spread(x) if is_level else x + (greater(_rows_from(row) - _PAD, low) - y) * lean
        leaves = spread(end_x) if is_level else x + (lesser(_rows_from(row) + (1 + _PAD), high) - y) * lean
        tiles |= _tiles_met(row, low - _PAD, high + _PAD, lesser(enters, leaves) - _PAD, greater(enters, leaves) + _PAD)
    return tiles


@inline
def _tiles_under_box(cell: Tiling, tree: Tree, at: int) -> int:
    """They include the tiles of every side in it."""
    x, y = (tree.boxes[at] - cell.left) * cell.per_length, (tree.boxes[at + WIDTH] - cell.low) * cell.per_length
    wide = tree.boxes[at + 2 * WIDTH] * cell.per_length + 2 * _PAD
    high = tree.boxes[at + 3 * WIDTH] * cell.per_length + 2 * _PAD
    tiles = 0
    for row in (0, WIDTH):
        tiles |= _tiles_met(row, y - high, y + high, spread(x - wide), spread(x + wide))
    return tiles


@inline
def tiles_crossed(tree: Tree, depth: int, cell: Tiling) -> int:
    """A walk that passes over every box which could add no tile, so a ragged wall costs little more than a smooth."""
    crossed = 0
    while depth:
        depth -= 1
        node = tree.pending[depth]
        if node >= tree.first_leaf:
            crossed |= _tiles_on_side(cell, tree.sides[node - tree.first_leaf])
            continue
        for k in range(WIDTH):
            if _tiles_under_box(cell, tree, node * FLOATS_A_NODE + k) & ~crossed:
                tree.pending[depth] = WIDTH * node + 1 + k
                depth += 1
    return crossed


@inline
def patch_of(tile: int, uncrossed: int) -> int:
    """The tiles that can be reached from this one without crossing a wall. All of them are ground, or none is."""
    patch, before = 1 << tile, 0
    while patch != before:
        before = patch
        sideways = ((patch << 1) & _BUT_FIRST_COLUMN) | ((patch >> 1) & _BUT_LAST_COLUMN)
        up_and_down = (patch << TILES) | ((patch >> TILES) & _BUT_LAST_ROW)
        patch |= (sideways | up_and_down) & uncrossed
    return patch


@inline
def tiles_in_circle(cell: Tiling, radius: float) -> int:
    """Those that may meet a disk about the middle of the box."""
    x, y, radius = -cell.left * cell.per_length, -cell.low * cell.per_length, radius * cell.per_length + _PAD
    tiles = 0
    for row in (0, WIDTH):
        dy = greater(abs(_rows_from(row) + (0.5 - y)) - 0.5, 0.0)
        half_chord = sqrt(greater((radius - dy) * (radius + dy), 0.0))
        tiles |= _tiles_met(row, y - radius, y + radius, x - half_chord, x + half_chord)
    return tiles

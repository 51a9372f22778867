"""Every integer that packs several things is made and opened here."""

from ...machine.bits import two_in_one
from ...machine.compiler import inline

# A visit: a seed of the batch is to be tried against the copies in a cell.
visit_to, cell_visited, visitor = two_in_one(32)

# A trial: a seed is to be tried against the block of copies that starts at a slot of the pool.
trial_of, slot_tried, seed_tried = two_in_one(16)

# A task: a pair of a seed and a copy is to be tried against a node of the copy's sieve.
task_of, node_of_task, pair_of_task = two_in_one(16)

# The number of a bound, of which each trial or task has four.
_, owner_of_bound, lane_of_bound = two_in_one(2)

# A tile of the grid: its cell, and its bit among that cell's 8 × 8, which go row by row.
_, cell_of_tile, bit_of_tile = two_in_one(6)
_, row_of_bit, column_of_bit = two_in_one(3)

# A word of the directory serves 32 places on the curve: the number of their first cell, and which of them have one.
WORD_CELLS = 32
directory_word, first_cell_in, places_in = two_in_one(WORD_CELLS)
place_in_word, word_of_place, bit_of_place = two_in_one(5)

# The key of a word in a region's directory: its row and its column.
key_of_word, _, _ = two_in_one(32)

# A corner: which of a cell's four quarters.
_, row_of_corner, column_of_corner = two_in_one(1)

# A neighbour: the row and the column, each from 0 to 2, of a cell in the 3 × 3 block about a seed's own.
_, row_of_neighbour, column_of_neighbour = two_in_one(2)
NEIGHBOURS = 12  # three rows of four codes
_HOME = 5  # row 1, column 1


@inline
def neighbours_reached(exits: int) -> int:
    """A bit for each neighbour, from a bit for each side of the cell that is passed: left, right, down, up."""
    left, right, down, up = exits & 1, (exits >> 1) & 1, (exits >> 2) & 1, (exits >> 3) & 1
    columns = left | (1 << 1) | (right << 2)
    rows = down | (1 << 4) | (up << 8)
    return (columns * rows) ^ (1 << _HOME)  # the product repeats the columns' bits in each of the rows

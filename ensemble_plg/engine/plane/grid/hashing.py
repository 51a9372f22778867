"""The directory of a region's grid. A region may fill very little of the box, so only the words in use are held.

A word serves 8 × 4 cells. It stands at an even index of a hash table, and its key comes after it.
"""

import numpy as np

from ...machine.bits import high_product
from ...machine.compiler import inline
from .codes import key_of_word, place_in_word

WORD_COLUMNS, WORD_ROWS = 8, 4
_SCATTER = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio
_ENTRIES_A_WORD = 4  # so few searches go past their first entry


def table_for_quarters(parents: np.ndarray) -> np.ndarray:
    """An empty one, with room for all the quarters of these cells."""
    columns, rows = parents["i"] // (WORD_COLUMNS // 2), parents["j"] // (WORD_ROWS // 2)
    words = 1 + np.count_nonzero(np.diff(columns) | np.diff(rows))  # along the curve, a word's cells come in a row
    return np.zeros(2 * _ENTRIES_A_WORD * words, np.int64)


@inline
def place_in_table(table: np.ndarray, interleaved: np.ndarray, i: int, j: int) -> int:
    """The index of the cell's word, and its bit. A search leaves its key at an empty word, for `list_cell`."""
    key = key_of_word(j // WORD_ROWS, i // WORD_COLUMNS)
    at = 2 * high_product(np.uint64(key) * _SCATTER, len(table) >> 1)
    while (table[at + 1] != key) & (table[at] != 0):
        at = at + 2 if at + 2 < len(table) else 0
    table[at + 1] = key
    return place_in_word(at, interleaved[i % WORD_COLUMNS] | (interleaved[j % WORD_ROWS] << 1))

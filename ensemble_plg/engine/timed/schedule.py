"""Which plan is due next: a binary heap, in which turn k is due no later than turns 2k + 1 and 2k + 2."""

import numpy as np

from ..machine.compiler import as_int, inline, routine
from ..machine.lanes import prefetch
from .state import Growers


@inline
def _put(growers: Growers, turn: int, due: float, number: int) -> None:
    growers.schedule[turn].due, growers.schedule[turn].grower = due, number
    growers.turns[number] = turn


@routine
def reschedule(growers: Growers, number: int, due: float) -> None:
    """Move a grower from its turn to where it belongs. One whose turn lies past the heap keeps it."""
    heap, size = growers.schedule, growers.counts[0].growing
    turn = as_int(growers.turns[number])
    while 0 < turn < size and due < heap[(turn - 1) // 2].due:
        parent = (turn - 1) // 2
        _put(growers, turn, heap[parent].due, heap[parent].grower)
        turn = parent
    while 2 * turn + 1 < size:
        for later in (7, 11, 14):  # three levels down, which in a large crowd is out of the cache
            prefetch(heap, 8 * turn + later)
        left, right = 2 * turn + 1, min(2 * turn + 2, size - 1)
        child = left + (heap[right].due < heap[left].due)  # the earlier; a branch would miss half the time
        if not heap[child].due < due:
            break
        _put(growers, turn, heap[child].due, heap[child].grower)
        turn = child
    _put(growers, turn, due, number)


@inline
def schedule_last(growers: Growers, number: int) -> None:
    _put(growers, growers.counts[0].growing, np.inf, number)
    growers.counts[0].growing += 1


@inline
def unschedule(growers: Growers, number: int) -> None:
    counts = growers.counts[0]
    counts.growing -= 1
    last = growers.schedule[counts.growing]
    if last.grower != number:
        growers.turns[last.grower] = growers.turns[number]
        reschedule(growers, last.grower, last.due)

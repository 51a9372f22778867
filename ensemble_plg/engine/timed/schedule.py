"""Which plan is due next."""

import numpy as np

from ..machine.compiler import as_int, inline, routine
from .state import Growers


@inline
def _put(growers: Growers, turn: int, due: float, number: int) -> None:
    growers.schedule[turn].due, growers.schedule[turn].grower = due, number
    growers.records[number].turn = turn


@routine
def reschedule(growers: Growers, number: int, due: float) -> None:
    """Move a grower from its turn to where it belongs."""
    heap, turn, size = growers.schedule, as_int(growers.records[number].turn), growers.counts[0].growing
    while turn and due < heap[(turn - 1) >> 1].due:
        _put(growers, turn, heap[(turn - 1) >> 1].due, heap[(turn - 1) >> 1].grower)
        turn = (turn - 1) >> 1
    while 2 * turn + 1 < size:
        child = 2 * turn + 1 + (heap[min(2 * turn + 2, size - 1)].due < heap[2 * turn + 1].due)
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
        growers.records[last.grower].turn = growers.records[number].turn
        reschedule(growers, last.grower, last.due)

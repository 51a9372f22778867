"""The model: draw a seed in the pore, grow it until it touches, add it to the packing."""

from typing import NamedTuple

import numpy as np

from .contact.shape import Body, Family
from .grid.cells import Grid, enter
from .grid.search import largest_size
from .machine.bare import bare
from .machine.compiler import kernel
from .seeds.drawing import Queue, draw_seeds
from .seeds.screening import enter_screened, next_survivor, screen, still_holds
from .turning import Turning, best_angle

PLACED = np.dtype([(name, "f8") for name in ("x", "y", "turns", "r", "phi")])


class Rule(NamedTuple):
    least: float  # a seed that cannot grow to this size is rejected
    most: float  # growth stops here
    most_turns: float  # angles are uniform up to this share of a turn
    last_batch: int  # give up after this batch of seeds


@kernel
def grow(family: Family, turning: Turning | None, rule: Rule, grid: Grid, queue: Queue, placed: np.ndarray) -> int:
    """Add objects to the grid until `placed` is full, and return how many.

    Stops early when the pool needs enlarging or the batches run out; a further call goes on from there.
    """
    family, grid, queue, placed = bare(family), bare(grid), bare(queue), bare(placed)
    cursor = queue.cursor[0]
    done = 0
    while done < len(placed):
        # Draw: points in the pore, each with an angle, and the size it could reach as things stand.
        if cursor.next == cursor.end:
            if cursor.batch == rule.last_batch:
                break
            drawn = draw_seeds(grid, queue, rule.most, rule.most_turns)
            cursor.next, cursor.end = 0, screen(family, grid, queue, drawn, rule.least)
            cursor.batch += 1
            continue

        # Grow and add, in the order drawn. The screened size is final unless a newcomer may be in the way.
        seed = next_survivor(grid, queue)
        new, turns = Body(seed.x, seed.y, seed.size, seed.c, seed.s), seed.turns
        if turning is None and still_holds(grid, seed, cursor.batch):
            enter_screened(grid, seed, family.fields(), new, cursor.batch)
        else:
            if turning is None:
                new = Body(new.x, new.y, largest_size(family, grid, new), new.c, new.s)
            else:
                new, turns = best_angle(family, bare(turning), grid, new, turns, rule.most)
            if new.r < rule.least:
                cursor.next += 1
                continue
            if not enter(family, grid, new, cursor.batch):
                break

        record = placed[done]
        record.x, record.y, record.turns, record.r = new.x, new.y, turns, new.r
        done += 1
        cursor.next += 1
    return done

"""The model for spheres: draw a seed in the box, reject it if it is covered, grow it until it touches, add it."""

from typing import NamedTuple

import numpy as np

from ..common.driving import Rule
from ..common.pool import can_allocate
from ..machine.bare import bare
from ..machine.compiler import as_int, kernel
from .cells import Space, append, list_cells
from .screening import Seeds, draw_and_screen, finish_visit, is_within


class Spheres(NamedTuple):
    r: np.ndarray
    centres: np.ndarray  # one after another; or empty, if they are not wanted


@kernel
def grow_spheres(rule: Rule, space: Space, seeds: Seeds, placed: Spheres, enough: int) -> int:
    """Add spheres until `placed` is full, or until a batch ends with `enough` of them; and return how many.

    Stops early when the pool needs enlarging or the batches run out; a further call goes on from there.
    """
    space, seeds, placed = bare(space), bare(seeds), bare(placed)
    cursor, visits, points = seeds.cursor[0], seeds.visits, seeds.points
    done = 0
    while done < len(placed.r):
        if cursor.next == cursor.end:
            if done >= enough or cursor.number == rule.last_batch:
                break
            draw_and_screen(space, seeds, rule.most)
            continue

        # Allow for the newcomers of this batch, and look farther for as long as the size may pass the reach.
        seed = seeds.survivors[cursor.next]
        size, reach, first, end = seed.size, seed.reach, seed.first, seed.end
        while True:
            for visit in range(first, end):
                size = finish_visit(space, visits[visit], points, seed.at, size)
            if size <= reach:
                break
            reach = min(size, 2 * reach)
            first = cursor.visits  # past those of the batch
            visits[first].cell, visits[first].gap, visits[first].seen = seed.home, 0.0, 0
            end = list_cells(space, points, seed.at, reach, visits, first)

        if size >= rule.least:
            if not can_allocate(space.pool, end - first):
                break
            for visit in range(first, end):
                cell = space.cells[visits[visit].cell]
                if cell.room and is_within(visits[visit], size):
                    append(space, cell, points, as_int(seed.at), size)
            if len(placed.centres):
                for k in range(space.dimension):
                    placed.centres[done * space.dimension + k] = points[seed.at + k]
            placed.r[done] = size
            done += 1
        cursor.next += 1
    return done

"""The model: draw a seed in the pore, grow it until it touches, add it to the packing."""

from ..common.driving import Rule
from ..machine.bare import bare
from ..machine.compiler import kernel
from ..plane.grid.cells import PoreGrid, enter
from ..plane.grid.search import largest_size
from ..plane.seeds.batch import SeedBatch, batch_number, body_of, is_used_up, put_seed_back, take_seed
from ..plane.seeds.drawing import draw_seeds
from ..plane.seeds.screening import allow_for_newcomers, enter_screened, screen
from ..plane.seeds.visiting import ScreeningFamily
from ..plane.setting import Placed
from .turning.search import best_angle
from .turning.state import Turning


@kernel
def grow(
    family: ScreeningFamily, rule: Rule, grid: PoreGrid, batch: SeedBatch, placed: Placed, turning: Turning | None
) -> int:
    """Add objects to the grid until `placed` is full, and return how many.

    Stops early when the pool needs enlarging or the batches run out; a further call goes on from there.
    """
    family, grid, batch, placed = bare(family), bare(grid), bare(batch), bare(placed)
    done = 0
    while done < len(placed.r):
        # Draw: points in the pore, each with an angle and a species, and the size it could reach as things stand.
        if is_used_up(batch):
            if batch_number(batch) == rule.last_batch:
                break
            drawn = draw_seeds(grid, batch, rule.most, rule.most_turns)
            family.draw_species(batch, drawn)
            screen(family, grid, batch, drawn, rule.least)
            continue

        # Grow and add, in the order drawn. As a rule, only newcomers to its cells can lower the screened size.
        seed = take_seed(grid, batch)
        is_final = turning is None and allow_for_newcomers(family, grid, seed, batch_number(batch))
        size = seed.size if is_final else largest_size(family, grid, body_of(seed, seed.size))
        if size < rule.least:
            continue
        new, turns = body_of(seed, size), seed.turns
        if is_final:
            enter_screened(grid, seed, family.fields(), new, batch_number(batch))
        else:
            if turning is not None:
                new, turns = best_angle(family, bare(turning), grid, new, turns)
            if not enter(family, grid, new, batch_number(batch)):
                put_seed_back(batch)
                break

        placed.x[done], placed.y[done], placed.turns[done], placed.r[done] = new.x, new.y, turns, new.r
        if len(placed.species):
            placed.species[done] = new.species
        done += 1
    return done

"""The species of a mixture's seeds."""

from ...common.stream import fill_random, fraction
from ...contact.mixed import Mixed
from ...machine.compiler import as_int
from ...machine.lanes import lesser, load, store
from .batch import SeedBatch


def draw_by_shares(self: Mixed, batch: SeedBatch, count: int) -> None:
    """Each from a random word of its own, whatever the seed's place and angle. The species' cap bounds its size."""
    draws, tables = batch.draws, self.tables
    fill_random(draws.stream, draws.words, count)
    for k in range(count):
        drawn = fraction(draws.words[k])
        species = as_int(tables.first_species[int(drawn * len(tables.first_species))])
        while tables.shares_so_far[species] <= drawn:
            species += 1
        seed = batch.seeds[k]
        seed.species = species
        store(seed.sizes, 0, lesser(load(seed.sizes, 0), self.caps[species]))

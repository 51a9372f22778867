"""Growers in the cells of the grid: each claims those under its planned body, in lists that are linked both ways."""

from ..machine.compiler import inline, routine
from ..plane.grid.cells import PoreGrid, Span, find_cell, span_of
from ..plane.grid.nearest import Family
from ..plane.seeds.batch import body_of
from .state import NONE, Grower, Growers


@inline
def span_planned(family: Family, grid: PoreGrid, grower: Grower) -> Span:
    wide, high = family.extent(body_of(grower, grower.limit))
    return span_of(grid.side, grower.x, grower.y, grower.limit * wide, grower.limit * high)


@inline
def can_claim(growers: Growers, span: Span) -> bool:
    cells = (span.right - span.left + 1) * (span.high - span.low + 1)
    return growers.counts[0].claims_used + cells <= len(growers.claims)


@routine
def claim(grid: PoreGrid, growers: Growers, number: int, span: Span) -> None:
    counts, grower = growers.counts[0], growers.records[number]
    for j in range(span.low, span.high + 1):
        for i in range(span.left, span.right + 1):
            cell = find_cell(grid, i, j)
            if cell < 0:
                continue
            own = counts.free_claim
            if own == NONE:
                own = counts.claims_used
                counts.claims_used += 1
            else:
                counts.free_claim = growers.claims[own].sibling
            link, first = growers.claims[own], growers.first_claims[cell]
            link.grower, link.cell, link.before, link.after, link.sibling = number, cell, NONE, first, grower.claims
            if first != NONE:
                growers.claims[first].before = own
            growers.first_claims[cell] = grower.claims = own


@inline
def give_up_claims(growers: Growers, grower: Grower) -> None:
    counts = growers.counts[0]
    while grower.claims != NONE:
        own = grower.claims
        link = growers.claims[own]
        if link.before == NONE:
            growers.first_claims[link.cell] = link.after
        else:
            growers.claims[link.before].after = link.after
        if link.after != NONE:
            growers.claims[link.after].before = link.before
        grower.claims = link.sibling
        link.sibling, counts.free_claim = counts.free_claim, own  # it heads the chain of free ones


@inline
def claim_anew(family: Family, grid: PoreGrid, growers: Growers) -> bool:
    """For a grid whose cells have changed. False if there is too little room for claims."""
    counts = growers.counts[0]
    counts.claims_used, counts.free_claim = 0, NONE
    for cell in range(len(grid.cells)):
        growers.first_claims[cell] = NONE
    for number in range(counts.growers_used):
        grower = growers.records[number]
        if grower.n != NONE:
            grower.claims = NONE
            span = span_planned(family, grid, grower)
            if not can_claim(growers, span):
                return False
            claim(grid, growers, number, span)
    return True

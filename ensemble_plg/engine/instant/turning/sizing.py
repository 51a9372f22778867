"""A seed's size at one angle, from its surroundings. It is right but for rounding, and it notes what stopped it."""

from ...contact.body import Body, resized, rotate
from ...contact.curves_and_sides import ellipse_reaches_side, nearest_on_side
from ...contact.ellipses import Ellipses, common_normal, farthest_point, size_along
from ...contact.mixed_pairs import least_gauge_of_hull
from ...contact.mixed_tables import ELLIPSE, Tables
from ...contact.sectors import box_gauge, gauge, sector_of
from ...contact.walls import hull_of
from ...machine.bits import lowest_bit, without_lowest
from ...machine.compiler import as_int, inline, inline_pruned
from ...machine.lanes import WIDTH, below, lane, lesser, load, store
from ...machine.ranking import first_lanes, take_least
from ...plane.grid.nearest import BOUNDS_AT_ONCE, CostlyFamily
from .stoppers import Stoppers, note_corner_on_side, note_point_on_ellipse, note_point_on_side
from .surroundings import Surroundings, four_neighbours, neighbour

NOTHING = -1


@inline
def size_at_sides(tables: Tables, around: Surroundings, new: Body) -> tuple[float, int]:
    """At most `new.r`; and the side that stops it, if any does."""
    form = tables.forms[new.species]
    hull = hull_of(form, tables.pieces.sectors, tables.pieces.first_sector)
    size, stopper = new.r, as_int(NOTHING)
    for first in range(0, around.found[0].sides, WIDTH):
        x, y = rotate(load(around.x, first), load(around.y, first), new.c, -new.s)
        dx, dy = rotate(load(around.dx, first), load(around.dy, first), new.c, -new.s)
        # The seed's box must reach the side along both of its axes, and along the side's normal.
        facing, breadth = y * dx - x * dy, abs(dy) * form.box_x + abs(dx) * form.box_y
        by_axes = box_gauge(hull, abs(x + dx * 0.5) - abs(dx * 0.5), abs(y + dy * 0.5) - abs(dy * 0.5))
        in_reach = below(0.0, facing) & below(by_axes, size) & below(facing, breadth * size)
        while in_reach:
            k = lowest_bit(in_reach)
            side = lane(x, k), lane(y, k), lane(dx, k), lane(dy, k)
            if form.kind == ELLIPSE:
                contact = ellipse_reaches_side(form.aspect, *side)
            else:
                contact = least_gauge_of_hull(hull, *side)
            if contact < size:
                size, stopper = contact, first + k
            in_reach = without_lowest(in_reach) & below(by_axes, size) & below(facing, breadth * size)
    return size, stopper


@inline
def note_side(tables: Tables, around: Surroundings, stoppers: Stoppers, side: int, new: Body) -> None:
    """Find where the seed, at its size, touches this side."""
    form = tables.forms[new.species]
    start, step = (around.x[side], around.y[side]), (around.dx[side], around.dy[side])
    x, y = rotate(*start, new.c, -new.s)
    dx, dy = rotate(*step, new.c, -new.s)
    if form.kind == ELLIPSE:
        share = nearest_on_side(x * form.aspect, y, dx * form.aspect, dy)
        note_point_on_ellipse(stoppers, (start[0] + share * step[0], start[1] + share * step[1]), form.aspect)
        return

    # As in `Polygons.least_gauge`, walk anticlockwise from the side's end to its start.
    hull = hull_of(form, tables.pieces.sectors, tables.pieces.first_sector)
    sector = end_sector = leading = sector_of(hull, x + dx, y + dy)
    reach = 1e-300
    while hull.sectors[sector + 1].x * y > hull.sectors[sector + 1].y * x:
        sector += 1
        corner = hull.sectors[sector]
        if corner.y * dx - corner.x * dy > reach:
            reach, leading = corner.y * dx - corner.x * dy, sector
    at_start, at_end = gauge(hull, sector, x, y), gauge(hull, end_sector, x + dx, y + dy)
    if (y * dx - x * dy) / reach < min(at_start, at_end):
        note_corner_on_side(stoppers, (hull.sectors[leading].x, hull.sectors[leading].y), start, step)
    elif at_start < at_end:
        note_point_on_side(stoppers, start, hull.sectors[sector], hull.sectors[sector + 1])
    else:
        end = start[0] + step[0], start[1] + step[1]
        note_point_on_side(stoppers, end, hull.sectors[end_sector], hull.sectors[end_sector + 1])


@inline_pruned
def size_at_curves(
    has_curves: bool | None, family: CostlyFamily, tables: Tables, around: Surroundings, stoppers: Stoppers, new: Body
) -> float:
    """At the neighbours that are ellipses, and at most `new.r`. A point that stops an ellipse is noted."""
    if has_curves is None:
        return new.r
    new = Body(0.0, 0.0, new.r, new.c, new.s, new.species)
    form, count = tables.forms[new.species], around.found[0].neighbours
    size, stopper, normal = new.r, as_int(NOTHING), (0.0, 0.0)
    bounds = family.scratch
    for first in range(0, count, BOUNDS_AT_ONCE):
        some = min(BOUNDS_AT_ONCE, count - first)
        for k in range(0, some, WIDTH):
            store(bounds, k, first_lanes(some - k, family.lower_bound(four_neighbours(around, first + k), new)))
        while True:
            k = take_least(bounds, some, size)
            if k < 0:
                break
            old = neighbour(around, first + k)
            if tables.forms[old.species].kind != ELLIPSE:
                continue
            if form.kind != ELLIPSE:
                size = lesser(family.contact(old, resized(new, size)), size)
                continue
            ours, theirs = _ellipse(family, tables, new), _ellipse(family, tables, old)
            shared = common_normal(theirs, ours, ours.aspect / theirs.aspect, old, new)
            contact = size_along(theirs, ours, old, new, *shared)
            if contact < size:
                size, stopper, normal = contact, first + k, shared
    if stopper != NOTHING:
        old, towards_seed = neighbour(around, stopper), rotate(-normal[0], -normal[1], new.c, new.s)
        note_point_on_ellipse(stoppers, farthest_point(_ellipse(family, tables, old), old, *towards_seed), form.aspect)
    return size


@inline
def _ellipse(family: CostlyFamily, tables: Tables, body: Body) -> Ellipses:
    form = tables.forms[body.species]
    return Ellipses(form.box_x, form.aspect, family.scratch)

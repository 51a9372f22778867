"""Walks down the tree of sides. Each starts from the `depth` nodes that are on the stack.

Places are measured from the middle of the box.
"""

from ...contact.body import MARGIN, Body, in_frame, resized
from ...contact.walls import Gauges, Side, leftwards, size_at_side
from ...machine.bits import count_bits, lowest_bit, without_lowest
from ...machine.compiler import Record, as_int, inline, routine
from ...machine.lanes import WIDTH, Lanes, below, greater, least, load, sqrt, store
from .tables import FLOATS_A_NODE, MIDDLE, MOST_NODES, Nearby, Tree

# Shares of a cell's side. They are no round numbers, so no wall passes through a mark, and the mark of the whole box
# lies outside every region.
_MARK_X, _MARK_Y = 0.2360679774997897, 0.4142135623730951


@inline
def mark_of(side: int, i: int, j: int) -> tuple[float, float]:
    """The point of a cell of which it is known whether it is ground."""
    return (i + _MARK_X) / side - MIDDLE, (j + _MARK_Y) / side - MIDDLE


@inline
def stack_nodes(tree: Tree, nearby: Nearby, cell: int) -> int:
    """Start a walk through the sides near this cell. Returns the depth."""
    depth = as_int(nearby.counts[cell])
    for k in range(depth):
        tree.pending[k] = nearby.records[cell].nodes[k]
    return depth


@inline
def _boxes_in(tree: Tree, node: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    boxes, at = tree.boxes, node * FLOATS_A_NODE
    return load(boxes, at), load(boxes, at + WIDTH), load(boxes, at + 2 * WIDTH), load(boxes, at + 3 * WIDTH)


@inline
def _stack_children(tree: Tree, depth: int, node: int, children: int) -> int:
    """Those whose bits are set. Returns the depth."""
    while children:
        tree.pending[depth] = WIDTH * node + 1 + lowest_bit(children)
        depth += 1
        children = without_lowest(children)
    return depth


@inline
def _size_bounds(tree: Tree, node: int, form: Record, new: Body) -> Lanes:
    """At most the size at which `new` reaches each of four boxes: by its circumcircle, and by its own box."""
    x, y, wide, high = _boxes_in(tree, node)
    dx, dy = greater(abs(x - new.x) - wide, 0.0), greater(abs(y - new.y) - high, 0.0)
    u, v = in_frame(new, x, y)
    across = (abs(u) - (wide * abs(new.c) + high * abs(new.s))) / form.box_x
    along = (abs(v) - (wide * abs(new.s) + high * abs(new.c))) / form.box_y
    return greater(sqrt(dx * dx + dy * dy) / form.circumradius, greater(across, along))


@inline
def size_at_sides(tree: Tree, depth: int, gauges: Gauges, new: Body) -> float:
    """The size, at most `new.r`, at which `new` first reaches a side."""
    best, in_hand = new.r, len(tree.pending)
    for k in range(depth):
        tree.bounds[k] = 0.0
    while depth:
        depth -= 1
        node = tree.pending[depth]
        if not tree.bounds[depth] < best:
            continue
        if node >= tree.first_leaf:
            best = size_at_side(gauges, tree.sides[node - tree.first_leaf], resized(new, best))
            continue
        bounds = _size_bounds(tree, node, gauges.forms[new.species], new)
        store(tree.bounds, in_hand, bounds)
        in_reach, farther = below(bounds, best), below(least(bounds), bounds)
        for children in (in_reach & farther, in_reach & ~farther):  # the nearest goes on top, as it prunes the most
            while children:
                k = lowest_bit(children)
                tree.pending[depth], tree.bounds[depth] = WIDTH * node + 1 + k, tree.bounds[in_hand + k]
                depth += 1
                children = without_lowest(children)
    return best


@routine
def changes_ground(tree: Tree, depth: int, x: float, y: float, to_x: float, to_y: float) -> bool:
    """Whether the line between two points crosses an odd number of sides, so that just one of them is ground."""
    dx, dy = to_x - x, to_y - y
    is_odd = False
    while depth:
        depth -= 1
        node = tree.pending[depth]
        if node >= tree.first_leaf:
            side = tree.sides[node - tree.first_leaf]
            start_is_left = dx * (side.y - y) > dy * (side.x - x)
            end_is_left = dx * (side.end_y - y) > dy * (side.end_x - x)
            parts_the_points = (leftwards(side, x, y) > 0) != (leftwards(side, to_x, to_y) > 0)
            is_odd ^= (start_is_left != end_is_left) & parts_the_points
            continue
        box_x, box_y, wide, high = _boxes_in(tree, node)
        box_x, box_y = box_x - (x + dx / 2), box_y - (y + dy / 2)
        off_axes = greater(abs(box_x) - wide - abs(dx) / 2, abs(box_y) - high - abs(dy) / 2)
        off_line = abs(box_x * dy - box_y * dx) - (wide * abs(dy) + high * abs(dx))
        depth = _stack_children(tree, depth, node, below(greater(off_axes, off_line), MARGIN))
    return is_odd


@inline
def _meets_square(side: Side, x: float, y: float, half: float) -> bool:
    wide, high = abs(side.end_x - side.x), abs(side.end_y - side.y)
    off_axes = greater(abs(side.x + side.end_x - 2 * x) - wide, abs(side.y + side.end_y - 2 * y) - high)
    return (off_axes <= 2 * half) & (abs(leftwards(side, x, y)) <= half * (wide + high))


@inline
def list_nodes(tree: Tree, depth: int, near: Record, x: float, y: float, half: float) -> int:
    """Note in `near` a few nodes, as low in the tree as may be, that hold every side in a square. Returns how many."""
    count = 0
    while depth:
        depth -= 1
        node = tree.pending[depth]
        if node >= tree.first_leaf:
            if not _meets_square(tree.sides[node - tree.first_leaf], x, y, half):
                continue
        else:
            box_x, box_y, wide, high = _boxes_in(tree, node)
            children = below(greater(abs(box_x - x) - wide, abs(box_y - y) - high), half)
            if count + depth + count_bits(children) <= MOST_NODES:
                depth = _stack_children(tree, depth, node, children)
                continue
        near.nodes[count] = node
        count += 1
    return count

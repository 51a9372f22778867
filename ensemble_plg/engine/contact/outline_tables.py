"""What is worked out once for an outline with bays or holes, so that a pair of them is quick."""

from typing import NamedTuple, Self

import numpy as np

from ...shapes.geometry import cross, edges_of, length
from ..machine.compiler import inline
from ..machine.lanes import WIDTH, Lanes, load
from .body import Body, rotate
from .circle_gauges import least_in_circles
from .sectors import bearings, spans
from .sides import circles_around

LEAVES = 1 << 30  # a node from here up is a leaf, whose four sides begin at its number less this
_SAME_BEARING = 1e-12
_STRIPS_A_SIDE, _MOST_LISTINGS_A_SIDE = 2, 16
_STACK = 64  # three a level, and 5000 sides make six levels

# Four sides: x and y at the lower end, y at the upper end, and dx/dy.
STRIP_BLOCK = np.dtype([(name, "f8", WIDTH) for name in ("x", "y", "top", "lean")])


class Tree(NamedTuple):
    """Circles about runs of sides. The four children of a circle stand side by side, from the root's at 0 on."""

    x: np.ndarray
    y: np.ndarray
    radius: np.ndarray  # NaN where there is no child, which so loses every comparison
    child: np.ndarray  # the node within each circle: the first of four more circles, or a leaf
    pending: np.ndarray  # scratch: a stack of nodes
    bounds: np.ndarray  # scratch: their lower bounds; and past those, the bounds of the four circles in hand

    @classmethod
    def of(cls, starts: np.ndarray, steps: np.ndarray) -> Self:
        ends = np.stack([starts, starts + steps], axis=1).reshape(-1, 2 * WIDTH, 2)  # of each leaf
        runs = [np.arange(len(ends))]  # the leaves under each node; the loop adds to them as it goes
        circles, children = [], []
        for run in runs:
            for leaves in np.array_split(run, WIDTH):
                circles.append(circles_around(ends[leaves].reshape(-1, 2)) if len(leaves) else [0, 0, np.nan])
                if len(leaves) > 1:
                    children.append(WIDTH * len(runs))
                    runs.append(leaves)
                else:
                    children.append(LEAVES + WIDTH * leaves[0] if len(leaves) else LEAVES)
        x, y, radius = np.array(circles).T.copy()
        return cls(x, y, radius, np.array(children, np.int64), np.zeros(_STACK, np.int64), np.zeros(_STACK + WIDTH))


class Strips(NamedTuple):
    """Level strips across the outline, each with the sides that meet it, for counting those beside a point."""

    per_height: float
    firsts: np.ndarray  # in `blocks`
    blocks: np.ndarray  # STRIP_BLOCK records

    @classmethod
    def of(cls, rings: list[np.ndarray], box_y: float) -> Self:
        ends = np.stack([np.vstack(rings), np.vstack([np.roll(ring, -1, axis=0) for ring in rings])])
        ends = ends[:, ends[0, :, 1] != ends[1, :, 1]]
        low, high = np.where((ends[0, :, 1] < ends[1, :, 1])[:, None], ends, ends[::-1])
        climb = (high - low)[:, 1].sum() / (2 * box_y)
        count = max(1, int(_STRIPS_A_SIDE * len(low) * min(1, _MOST_LISTINGS_A_SIDE / _STRIPS_A_SIDE / climb)))
        per_height = count / (2 * box_y)
        first, last = (((end[:, 1] + box_y) * per_height).astype(np.int64) for end in (low, high))
        side, strip = spans(first, last - first + 1)
        side = side[np.argsort(strip, kind="stable")]
        listed = np.bincount(strip, minlength=count + 2)
        firsts = np.concatenate([[0], np.cumsum(-(-listed // WIDTH))])
        _, places = spans(WIDTH * firsts[:-1], listed)
        blocks = np.zeros(firsts[-1], STRIP_BLOCK)  # a side from 0 up to 0 is beside no point
        lean = (high - low)[:, 0] / (high - low)[:, 1]
        for name, values in [("x", low[:, 0]), ("y", low[:, 1]), ("top", high[:, 1]), ("lean", lean)]:
            blocks[name][np.divmod(places, WIDTH)] = values[side]
        return cls(per_height, firsts, blocks)


def star_hull(ring: np.ndarray, box: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """All points between the origin and the ring: each sector's first corner, and the number of its side.

    Where a bay hides sides, the hull jumps along a ray; the corner is then the jump's outer end.
    """
    bearing = bearings(ring, box)
    bearing[bearing > 4 - _SAME_BEARING] -= 4
    order = np.argsort(bearing, kind="stable")
    ray = np.empty(len(ring), np.int64)
    ray[order] = np.cumsum(np.diff(bearing[order], prepend=bearing.min()) > _SAME_BEARING)
    rays, edges = ray.max() + 1, edges_of(ring)
    by_reach = np.lexsort((length(ring), ray))
    outermost = ring[by_reach[np.searchsorted(ray[by_reach], np.arange(rays), side="right") - 1]]

    # Sides do not cross, so between two rays the same one is the farthest throughout.
    directions = outermost / length(outermost / box)[:, None]
    between = directions + np.roll(directions, -1, axis=0)
    goes_anticlockwise = cross(ring, edges) > 0
    side, gap = spans(ray, np.where(goes_anticlockwise, (np.roll(ray, -1) - ray) % rays, 0))
    gap %= rays
    by_distance = np.lexsort((cross(ring, edges)[side] / cross(between[gap], edges[side]), gap))
    farthest = side[by_distance[np.searchsorted(gap[by_distance], np.arange(rays), side="right") - 1]]
    is_new = farthest != np.roll(farthest, 1)
    return outermost[is_new], farthest[is_new]


@inline
def circle_bounds(tree: Tree, table: np.ndarray, circumradius: float, old: Body, first: int) -> Lanes:
    """At most the contact size with anything in each of four circles of `old`, which is `seen_from` the new one."""
    x, y = rotate(load(tree.x, first), load(tree.y, first), old.c, old.s)
    return least_in_circles(table, circumradius, x + old.x, y + old.y, load(tree.radius, first) * old.r)

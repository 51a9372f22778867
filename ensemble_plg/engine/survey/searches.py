"""Searches among finished objects. Every figure is a species of a mixture here, so one compiled code serves all."""

from typing import NamedTuple

import numpy as np

from ..contact.body import MARGIN, Body, resized
from ..contact.mixed import Mixed
from ..machine.bare import bare
from ..machine.bits import lowest_bit, without_lowest
from ..machine.compiler import as_int, inline, kernel, routine
from ..machine.lanes import WIDTH, below, least, load, spread, sqrt, store
from ..plane.grid.cells import NO_CELL
from ..plane.walls.stopping import size_at_walls
from ..plane.walls.tables import MIDDLE, Walls
from .tree import Tree, gaps_along, nearest_image

_MOST_REACH = 1e4  # boxes. A needle that is so long is as wide as the box, and so meets the nearest images


class Objects(NamedTuple):
    """In the order of the tree. `centres` and `halves` have a value for each object and axis."""

    centres: np.ndarray
    halves: np.ndarray  # of the box about it
    r: np.ndarray
    c: np.ndarray
    s: np.ndarray
    species: np.ndarray
    numbers: np.ndarray  # by birth


class Stack(NamedTuple):
    nodes: np.ndarray
    bounds: np.ndarray  # for each of those; and past them, the bounds of the four slots in hand
    near: np.ndarray  # objects that are yet to be tried


@inline
def _body(objects: Objects, k: int, x: float, y: float) -> Body:
    return Body(x, y, objects.r[k], objects.c[k], objects.s[k], as_int(objects.species[k]))


@inline
def _size_at(
    family: Mixed, tree: Tree, objects: Objects, k: int, centres: np.ndarray, at: int, new: Body, enough: float
) -> float:
    """The size, at most `new.r`, at which `new` touches any image of object k. The first below `enough` will do.

    Its centre is in `centres` from `at` on; its own x and y are 0.
    """
    own = k * tree.dimension
    if tree.dimension > 2:
        squared = 0.0
        for axis in range(tree.dimension):
            squared += nearest_image(tree, objects.centres[own + axis] - centres[at + axis]) ** 2
        return min(sqrt(squared) - objects.r[k], new.r)
    x, y = (
        nearest_image(tree, objects.centres[own] - centres[at]),
        nearest_image(tree, objects.centres[own + 1] - centres[at + 1]),
    )
    wide, high = family.extent(new)
    best = new.r
    for i in range(_images_within(tree, objects.halves[own] + best * wide)):
        for j in range(_images_within(tree, objects.halves[own + 1] + best * high)):
            old = _body(objects, k, _image(x, i), _image(y, j))
            bound = family.lower_bound(old, new)
            if bound < best:
                is_inside = bound <= 0 and family.contains(old, 0.0, 0.0)
                best = 0.0 if is_inside else min(best, family.contact(old, resized(new, best)))
                if best < enough:
                    return best
    return best


@inline
def _images_within(tree: Tree, reach: float) -> int:
    """Along one axis. The image of rank k lies at least k/2 away."""
    return 1 + as_int(2 * min(reach + MARGIN, _MOST_REACH) * tree.per_period)


@inline
def _image(nearest: float, rank: int) -> float:
    """The offsets of the images along an axis, by rising distance."""
    steps = (rank + 1) // 2 * (1 if rank % 2 else -1)
    return nearest - steps if nearest > 0 else nearest + steps


@routine
def _list_near(tree: Tree, objects: Objects, stack: Stack, depth: int, k: int, swelling: float) -> tuple[int, int]:
    """Go on down the tree, for earlier objects whose boxes meet object k's. Returns the depth, and how many there are.

    Each slot is written to the end of both lists, which move on only if it is to stay: a branch would often be missed.
    """
    at, number, listed = k * tree.dimension, float(objects.numbers[k]), 0
    x, y = objects.centres[at], objects.centres[at + 1]
    wide, high = objects.halves[at] * swelling, objects.halves[at + 1] * swelling
    while depth and listed + WIDTH <= len(stack.near):
        depth -= 1
        node = stack.nodes[depth]
        near = below(load(tree.nodes[node].earliest, 0), number)
        near &= below(gaps_along(tree, node, 0, x), wide) & below(gaps_along(tree, node, 1, y), high)
        for axis in range(2, tree.dimension):  # of a sphere
            near &= below(gaps_along(tree, node, axis, objects.centres[at + axis]), wide)
        for slot in range(WIDTH):
            child, is_near = as_int(tree.nodes[node].child[slot]), (near >> slot) & 1
            stack.nodes[depth], stack.near[listed] = child, ~child
            depth += is_near & (child > 0)
            listed += is_near & (child < 0)
    return depth, listed


@kernel
def list_pairs(
    family: Mixed, tree: Tree, objects: Objects, stack: Stack, laters: np.ndarray, sizes: np.ndarray, pairs: np.ndarray
) -> tuple[int, int]:
    """The earlier objects that each of `laters` reaches below its size in `sizes`, as birth numbers in `pairs`.

    Returns how many of `laters` there was room for, and how many pairs they have.
    """
    family, tree, objects, stack = bare(family), bare(tree), bare(objects), bare(stack)
    laters, sizes, pairs, found = bare(laters), bare(sizes), bare(pairs), 0
    for done in range(len(laters)):
        k, size, before = laters[done], sizes[done], found
        new, at, swelling = resized(_body(objects, k, 0.0, 0.0), size), k * tree.dimension, size / objects.r[k]
        stack.nodes[0], depth = 0, 1
        while depth:
            depth, listed = _list_near(tree, objects, stack, depth, k, swelling)
            for other in range(listed):
                if _size_at(family, tree, objects, stack.near[other], objects.centres, at, new, size) < size:
                    if 2 * found == len(pairs):
                        return done, before
                    pairs[2 * found], pairs[2 * found + 1] = objects.numbers[stack.near[other]], objects.numbers[k]
                    found += 1
    return len(laters), found


@kernel
def lower_to_objects(
    family: Mixed, tree: Tree, objects: Objects, stack: Stack, points: np.ndarray, disk: int, distances: np.ndarray
) -> None:
    """Each point's distance to that of the nearest object: the size of the species `disk`, if it grew there."""
    family, tree, objects, stack = bare(family), bare(tree), bare(objects), bare(stack)
    points, distances, in_hand = bare(points), bare(distances), len(stack.nodes)
    for k in range(len(distances)):
        best, at = distances[k], k * tree.dimension
        stack.nodes[0], stack.bounds[0], depth = 0, 0.0, 1
        while depth and best > 0:
            depth -= 1
            node = stack.nodes[depth]
            if not stack.bounds[depth] < best * best:
                continue
            if node < 0:
                best = _size_at(family, tree, objects, ~node, points, at, Body(0.0, 0.0, best, 1.0, 0.0, disk), 0.0)
                continue
            squares = spread(0.0)
            for axis in range(tree.dimension):
                gaps = gaps_along(tree, node, axis, points[at + axis])
                squares = squares + gaps * gaps
            store(stack.bounds, in_hand, squares)
            near, farther = below(squares, best * best), below(least(squares), squares)
            slots = (near & farther) | ((near & ~farther) << WIDTH)  # the nearest goes on top, as it prunes the most
            while slots:
                slot, slots = lowest_bit(slots) % WIDTH, without_lowest(slots)
                stack.nodes[depth], stack.bounds[depth] = tree.nodes[node].child[slot], stack.bounds[in_hand + slot]
                depth += 1
        distances[k] = max(best, 0.0)


@kernel
def lower_to_walls(walls: Walls, objects: Objects) -> None:
    """Each one's r, to the size at which it first reaches a wall."""
    walls, objects = bare(walls), bare(objects)
    for k in range(len(objects.r)):
        new = _body(objects, k, objects.centres[2 * k] + MIDDLE, objects.centres[2 * k + 1] + MIDDLE)
        objects.r[k] = size_at_walls(walls, as_int(NO_CELL), new)


@kernel
def fill_halves(family: Mixed, objects: Objects, dimension: int) -> None:
    family, objects = bare(family), bare(objects)
    for k in range(len(objects.r)):
        wide, high = family.extent(_body(objects, k, 0.0, 0.0))
        for axis in range(dimension):
            objects.halves[k * dimension + axis] = objects.r[k] * (high if axis == 1 else wide)

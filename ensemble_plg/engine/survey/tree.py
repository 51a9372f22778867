"""A tree of boxes about the objects, in any dimension. A node has four slots, each for a node or an object."""

from typing import NamedTuple

import numpy as np

from ..contact.body import MARGIN
from ..machine.bare import bare
from ..machine.compiler import as_int, inline, kernel
from ..machine.lanes import WIDTH, Lanes, greater, load, nearest_whole

_KEY_BITS = 48
STACK = 512  # three a level; a level uses up a bit of the key, or else halves a run of equal keys

# `child` is a node; or, below 0, the complement of an object's place. `earliest` is the least birth number under it.
NODE = np.dtype([("child", "i4", WIDTH), ("earliest", "f8", WIDTH)])


class Tree(NamedTuple):
    dimension: int
    per_period: float  # 1 in the periodic box, and 0 within walls
    nodes: np.ndarray
    boxes: np.ndarray  # for each node and axis: lanes of the slots' middles, and lanes of their half-widths

    @classmethod
    def of(
        cls, keys: np.ndarray, centres: np.ndarray, halves: np.ndarray, numbers: np.ndarray, is_periodic: bool
    ) -> "Tree":
        """The objects are in the order of their `keys`. `centres` and `halves` are over (object, axis)."""
        count, dimension = centres.shape
        most = max(count, 1)  # nodes. Pages that stay unused are never touched
        tree = cls(dimension, float(is_periodic), np.empty(most, NODE), np.empty(most * dimension * 2 * WIDTH))
        used = _branch(tree.nodes, keys, np.empty((STACK, 3), np.int64).ravel(), np.empty(WIDTH + 1, np.int64))
        _enclose(tree, used, centres.ravel(), halves.ravel(), numbers)
        return tree


def keys_of(points: np.ndarray) -> np.ndarray:
    """Along a Z-curve, so that points with near keys lie near each other."""
    keys = np.empty(len(points), np.int64)
    low, high = points.min(initial=0), points.max(initial=1)
    _interleave(np.ascontiguousarray(points).ravel(), points.shape[1], low, 0.999 / (high - low), keys)
    return keys


@kernel
def _interleave(points: np.ndarray, dimension: int, low: float, per_width: float, keys: np.ndarray) -> None:
    points, keys, bits = bare(points), bare(keys), _KEY_BITS // dimension
    for k in range(len(keys)):
        key = 0
        for axis in range(dimension):
            step = as_int((points[k * dimension + axis] - low) * per_width * (1 << bits))
            for bit in range(bits):
                key |= ((step >> bit) & 1) << (bit * dimension + axis)
        keys[k] = key


@inline
def _split(keys: np.ndarray, start: int, stop: int) -> int:
    """Where the highest bit that differs within this run turns to 1."""
    low, high = start, stop - 1
    if keys[low] == keys[high]:
        return (start + stop) // 2
    while high - low > 1:
        middle = (low + high) // 2
        if (keys[start] ^ keys[middle]) < (keys[middle] ^ keys[stop - 1]):  # it shares that bit with the first
            low = middle
        else:
            high = middle
    return high


@kernel
def _branch(nodes: np.ndarray, keys: np.ndarray, pending: np.ndarray, cuts: np.ndarray) -> int:
    """Give each node its children, which come after it. Returns how many nodes there are."""
    nodes, keys, pending, cuts = bare(nodes), bare(keys), bare(pending), bare(cuts)
    pending[0], pending[1], pending[2] = 0, 0, len(keys)
    depth = used = 1
    while depth:
        depth -= 1
        node, cuts[0], cuts[1] = nodes[pending[3 * depth]], pending[3 * depth + 1], pending[3 * depth + 2]
        parts = 1
        while parts < min(WIDTH, cuts[parts] - cuts[0]):  # halve the longest part
            longest = 0
            for part in range(1, parts):
                longest = part if cuts[part + 1] - cuts[part] > cuts[longest + 1] - cuts[longest] else longest
            for part in range(parts, longest, -1):
                cuts[part + 1] = cuts[part]
            cuts[longest + 1] = _split(keys, cuts[longest], cuts[longest + 2])
            parts += 1
        for slot in range(WIDTH):
            node.child[slot] = 0  # the root is nobody's child, so this is an empty slot
            if slot < parts and cuts[slot + 1] - cuts[slot] == 1:
                node.child[slot] = ~cuts[slot]
            elif slot < parts:
                node.child[slot] = used
                pending[3 * depth], pending[3 * depth + 1], pending[3 * depth + 2] = used, cuts[slot], cuts[slot + 1]
                depth, used = depth + 1, used + 1
    return used


@inline
def _box_at(tree: Tree, node: int, axis: int) -> int:
    return (node * tree.dimension + axis) * 2 * WIDTH


@kernel
def _enclose(tree: Tree, used: int, centres: np.ndarray, halves: np.ndarray, numbers: np.ndarray) -> None:
    """From the last node up, so that its children's boxes are known."""
    tree, centres, halves, numbers = bare(tree), bare(centres), bare(halves), bare(numbers)
    for number in range(used - 1, -1, -1):
        node = tree.nodes[number]
        for slot in range(WIDTH):
            child = as_int(node.child[slot])
            node.earliest[slot] = numbers[~child] if child < 0 else np.inf
            for own in range(WIDTH if child > 0 else 0):
                node.earliest[slot] = min(node.earliest[slot], tree.nodes[child].earliest[own])
            for axis in range(tree.dimension):
                middle, half = 0.0, -np.inf  # nothing is near an empty slot
                if child < 0:
                    middle, half = centres[~child * tree.dimension + axis], halves[~child * tree.dimension + axis]
                elif child > 0:
                    middle, half = _about(tree.boxes, _box_at(tree, child, axis))
                at = _box_at(tree, number, axis) + slot
                tree.boxes[at], tree.boxes[at + WIDTH] = middle, half + MARGIN


@inline
def _about(boxes: np.ndarray, at: int) -> tuple[float, float]:
    low, high = np.inf, -np.inf
    for slot in range(at, at + WIDTH):
        low, high = min(low, boxes[slot] - boxes[slot + WIDTH]), max(high, boxes[slot] + boxes[slot + WIDTH])
    return (low + high) / 2, (high - low) / 2


@inline
def nearest_image(tree: Tree, offset: Lanes) -> Lanes:
    return offset - nearest_whole(offset) * tree.per_period


@inline
def gaps_along(tree: Tree, node: int, axis: int, place: float) -> Lanes:
    """From a place to the box of each slot; 0 within it."""
    at = _box_at(tree, node, axis)
    return greater(abs(nearest_image(tree, load(tree.boxes, at) - place)) - load(tree.boxes, at + WIDTH), 0.0)

"""What is worked out once for a region: its place in the box, and a tree of boxes about its sides."""

import math
from typing import NamedTuple, Self
from weakref import WeakKeyDictionary

import numpy as np

from ....shapes import Region
from ....shapes.geometry import length
from ...contact.body import MARGIN
from ...contact.tiles import ALL_TILES
from ...contact.walls import SIDE, Gauges
from ...machine.lanes import WIDTH

MIDDLE = 0.5  # of the box. Walls are measured from there, which is exact for them and for seeds
MOST_NODES = 8  # that a cell lists
ROOT = 0
FLOATS_A_NODE = 4 * WIDTH  # of its four children's boxes: the centres' x and y, the half-widths and the half-heights

# A region lies this near the middle, so no object in it comes to the cap, or has an image that is nearer than itself.
_MOST_REACH = 0.249
_NOWHERE = 1e30  # the centre of a box with no sides in it
_ORDER_BITS = 24  # along each axis
_STACK = 64  # a cell's nodes, and three more for each level; a million sides make ten levels

NEAR = np.dtype(
    [
        ("nodes", "i4", MOST_NODES),  # under these are all the sides that meet the cell or one of the eight around it
        ("crossed_tiles", "i8"),  # an open tile that no side crosses is ground throughout
        ("mark_is_ground", "i8"),  # of one point in the cell; see `mark_of`
    ]
)


class Nearby(NamedTuple):
    """For each cell of a grid."""

    counts: np.ndarray  # of its nodes. Most cells have none, and are ground throughout
    records: np.ndarray  # NEAR records, which are written only for the others


class Tree(NamedTuple):
    """Node k has the children 4k + 1 to 4k + 4. The nodes from `first_leaf` on are the sides."""

    first_leaf: int
    boxes: np.ndarray
    sides: np.ndarray  # SIDE records
    pending: np.ndarray  # scratch: a stack of nodes
    bounds: np.ndarray  # scratch: their lower bounds; and past those, the bounds of the four boxes in hand


class Walls(NamedTuple):
    radius: float  # of a wall that is a true circle, in which case the tree is not used; or else 0
    tree: Tree
    gauges: Gauges
    nearby: Nearby  # of the grid that holds these walls

    @classmethod
    def of(cls, region: Region, gauges: Gauges) -> Self:
        """For one thread, and for a grid of a single cell, which lists the whole tree."""
        unit, boxes, sides = _tables_of(region)
        tree = Tree(len(boxes) // FLOATS_A_NODE, boxes, sides, np.zeros(_STACK, np.int64), np.zeros(_STACK + WIDTH))
        radius = unit / math.sqrt(math.pi) if region.kind == "disk" else 0.0
        whole_box = np.zeros(1, NEAR)
        whole_box["nodes"], whole_box["crossed_tiles"], whole_box["mark_is_ground"] = ROOT, ALL_TILES, False
        return cls(radius, tree, gauges, Nearby(np.ones(1, np.int8), whole_box))


class _Tables(NamedTuple):
    """Nothing writes to these, so threads share them."""

    unit: float
    boxes: np.ndarray
    sides: np.ndarray


_built: WeakKeyDictionary[Region, _Tables] = WeakKeyDictionary()


def unit_in_box(region: Region) -> float:
    """The model's unit of length, as a share of the box's side. It is a power of two, so scaling by it is exact."""
    return _tables_of(region).unit


def _tables_of(region: Region) -> _Tables:
    """They are kept for as long as the region is, and serve any that equals it."""
    if (tables := _built.get(region)) is None:
        sides = _sides_of(region.walls)
        reach, unit = length(sides[:, :2]).max(), 1.0
        while reach * unit > _MOST_REACH:
            unit /= 2
        sides = _along_a_z_curve(sides * unit)
        tables = _built[region] = _Tables(unit, _boxes_about(sides), sides.view(SIDE).ravel())
    return tables


def _sides_of(rings: list[np.ndarray]) -> np.ndarray:
    """A row for each, with its start and its end."""
    corners, counts = np.vstack(rings), np.array([len(ring) for ring in rings])
    following, ends = np.arange(1, len(corners) + 1), np.cumsum(counts)
    following[ends - 1] = ends - counts
    return np.hstack([corners, corners[following]])


def _along_a_z_curve(sides: np.ndarray) -> np.ndarray:
    """In this order, a run of sides lies close together, whichever rings they belong to."""
    steps = (((sides[:, :2] + sides[:, 2:]) / 2 + MIDDLE) * 2**_ORDER_BITS).astype(np.int64)
    i, j = np.ascontiguousarray(steps.T)
    places = np.zeros(len(sides), np.int64)
    for bit in range(_ORDER_BITS):
        places |= ((i & (1 << bit)) << bit) | ((j & (1 << bit)) << (bit + 1))
    return sides[np.argsort(places, kind="stable")]


def _boxes_about(sides: np.ndarray) -> np.ndarray:
    """Level by level from the sides up. The last level is filled up with empty boxes."""
    leaves = WIDTH
    while leaves < len(sides):
        leaves *= WIDTH
    lows, highs = np.full((leaves, 2), np.inf), np.full((leaves, 2), -np.inf)
    lows[: len(sides)] = np.minimum(sides[:, :2], sides[:, 2:])
    highs[: len(sides)] = np.maximum(sides[:, :2], sides[:, 2:])
    levels = []
    while len(lows) > 1:
        used = lows[:, 0] <= highs[:, 0]
        boxes = np.full((len(lows), 4), [_NOWHERE, _NOWHERE, 0, 0])
        boxes[used, :2] = (highs[used] + lows[used]) / 2
        boxes[used, 2:] = (highs[used] - lows[used]) / 2 + MARGIN
        levels.append(boxes.reshape(-1, WIDTH, 4).transpose(0, 2, 1).ravel())
        lows, highs = lows.reshape(-1, WIDTH, 2).min(axis=1), highs.reshape(-1, WIDTH, 2).max(axis=1)
    return np.concatenate(levels[::-1])

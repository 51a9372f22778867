"""Drives the searches. All places and sizes that come in or go out are in the model's frame."""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np

from ...shapes import Case, Ellipse, Region
from ..contact.mixed import Mixed
from ..contact.mixed_tables import Tables, tables_for
from ..contact.walls import Gauges
from ..machine.cache import compile_once
from ..machine.lanes import WIDTH
from ..plane.walls.tables import Walls, unit_in_box
from .searches import Objects, Stack, fill_halves, list_pairs, lower_to_objects, lower_to_walls
from .tree import STACK, Tree, keys_of

_AT_ONCE = 1 << 15  # between these, Python sees Ctrl-C
_NEAR_AT_ONCE = 64
_FARTHEST = 2.0  # beyond any distance in the box


@lru_cache(maxsize=4)
def _tables_with_a_disk(case: Case) -> Tables:
    """The disk comes last. Spheres need no tables, and get a disk's."""
    figures = [*(case.figures if case.dimension == 2 else [Ellipse(1)]), Ellipse(1)]
    return tables_for(figures, (1 / len(figures),) * len(figures))


class Survey:
    """Of at least one object."""

    def __init__(
        self,
        case: Case,
        region: Region | None,
        centres: np.ndarray,
        theta: np.ndarray,
        r: np.ndarray,
        species: np.ndarray,
        is_periodic: bool,
    ) -> None:
        self._is_periodic = is_periodic
        self._region, self._given = region, (centres, theta, r, species)
        self._family = Mixed.of(_tables_with_a_disk(case), np.empty(0), np.empty(0), ())
        self._stack = Stack(np.empty(STACK, np.int64), np.empty(STACK + WIDTH), np.empty(_NEAR_AT_ONCE, np.int64))
        compile_once("survey", {"pairs": self._compile_pairs, "distances": self._compile_distances})

    def _example(self) -> tuple[Tree, Objects]:
        return self._indexed(np.zeros((1, 2)), np.zeros(1), np.ones(1), np.zeros(1, np.int32))

    def _compile_pairs(self) -> None:
        list_pairs(
            self._family, *self._example(), self._stack, np.empty(0, np.int64), np.empty(0), np.empty(0, np.int64)
        )

    def _compile_distances(self) -> None:
        lower_to_objects(self._family, *self._example(), self._stack, np.empty(0), 0, np.empty(0))

    def _objects(
        self, centres: np.ndarray, theta: np.ndarray, r: np.ndarray, species: np.ndarray, numbers: np.ndarray
    ) -> Objects:
        """It takes the arrays over."""
        return Objects(
            centres.ravel(),
            np.empty(centres.size),
            r,
            np.cos(theta),
            np.sin(theta),
            species.astype(np.int32, copy=False),
            numbers,
        )

    def _indexed(
        self, centres: np.ndarray, theta: np.ndarray, r: np.ndarray, species: np.ndarray
    ) -> tuple[Tree, Objects]:
        keys = keys_of(centres)
        order = np.argsort(keys)
        objects = self._objects(centres.take(order, axis=0), theta[order], r[order], species[order], order)
        fill_halves(self._family, objects, centres.shape[1])
        centres, halves = objects.centres.reshape(centres.shape), objects.halves.reshape(centres.shape)
        return Tree.of(keys[order], centres, halves, order, self._is_periodic), objects

    @cached_property
    def _index(self) -> tuple[Tree, Objects]:
        return self._indexed(*self._given)

    def pairs(self, sizes: np.ndarray, every: int = 1) -> Iterator[np.ndarray]:
        """In portions over (pair, 2): an earlier object, and a later one that reaches it below its size in `sizes`.

        Only `every` so many are tried as the later.
        """
        tree, objects = self._index
        laters = np.arange(0, len(sizes), every)
        sizes, room, done = sizes[objects.numbers[laters]], np.empty(16 * _AT_ONCE, np.int64), 0
        while done < len(laters):
            part = slice(done, done + _AT_ONCE)
            count, found = list_pairs(self._family, tree, objects, self._stack, laters[part], sizes[part], room)
            yield room[: 2 * found].reshape(-1, 2).copy()
            room, done = room if count else np.empty(4 * len(room), np.int64), done + count

    def distances(self, points: np.ndarray) -> np.ndarray:
        """To the nearest object or wall, from points over (point, axis) that lie within the walls."""
        disk, order = (
            len(self._family.tables.forms) - 1,
            np.argsort(keys_of(points % 1 if self._is_periodic else points)),
        )
        is_open = not (self._is_periodic or self._region)
        farthest = _FARTHEST * (1 + abs(points).max(initial=0) + abs(self._given[0]).max() if is_open else 1)
        points, distances = points.take(order, axis=0), np.full(len(points), farthest)
        for start in range(0, len(points), _AT_ONCE):
            some, own = points[start : start + _AT_ONCE], distances[start : start + _AT_ONCE]
            if self._region:
                own[:] = self._at_walls(some, np.zeros(len(some)), own, np.full(len(some), disk)).clip(min=0)
            lower_to_objects(self._family, *self._index, self._stack, some.ravel(), disk, own)
        distances[order] = distances.copy()
        return distances

    def sizes_at_walls(self, which: np.ndarray, most: np.ndarray) -> np.ndarray:
        """At which these objects would reach a wall, or the `most` for each."""
        centres, theta, _, species = self._given
        return self._at_walls(centres[which], theta[which], most, species[which])

    def _at_walls(self, centres: np.ndarray, theta: np.ndarray, most: np.ndarray, species: np.ndarray) -> np.ndarray:
        assert self._region
        unit, walls = unit_in_box(self._region), Walls.of(self._region, Gauges.of(self._family.tables))
        objects = self._objects(centres * unit, theta, most * unit, species, np.empty(0, np.int64))
        compile_once("survey-walls", {"walls": lambda: lower_to_walls(walls, objects._replace(r=np.empty(0)))})
        lower_to_walls(walls, objects)
        return objects.r / unit
